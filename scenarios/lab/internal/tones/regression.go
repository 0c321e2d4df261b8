package tones

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// regression is least squares on columns in a given order. It makes each orthogonal to those before it, so
// that what a later one explains is what all the earlier ones could not.
type regression struct {
	columns [][]float64 // each of unit length
	lengths []float64
	// lower is the Cholesky factor of their products.
	lower mat.TriDense
}

// newRegression takes the columns over. It returns nil if they hold a value that is not finite.
func newRegression(columns [][]float64) *regression {
	// The ridge lets columns repeat each other, as slow exponentials and a parabola do.
	const ridge = 1e-11
	r, products := &regression{columns: columns}, mat.NewSymDense(len(columns), nil)
	for j, c := range columns {
		length := max(floats.Norm(c, 2), math.SmallestNonzeroFloat32)
		floats.Scale(1/length, c)
		r.lengths = append(r.lengths, length)
		for i := range j {
			products.SetSym(i, j, floats.Dot(columns[i], c))
		}
		products.SetSym(j, j, 1+ridge)
	}
	var factor mat.Cholesky
	if !factor.Factorize(products) {
		return nil
	}
	factor.LTo(&r.lower)
	return r
}

// parts returns y's part along what is new in each column. Under white noise they are independent, and have its variance.
func (r *regression) parts(y []float64) []float64 {
	parts := make([]float64, len(r.columns))
	for j, c := range r.columns {
		parts[j] = floats.Dot(c, y)
	}
	blas64.Trsv(blas.NoTrans, r.lower.RawTriangular(), blas64.Vector{N: len(parts), Data: parts, Inc: 1})
	return parts
}

// isNew reports whether a column is more than a repeat of those before it.
func (r *regression) isNew(j int) bool { return r.lower.At(j, j) > 0.01 }

// pair returns the coefficients of the columns j and j+1 as one number, when no later column is fitted.
// Their variances add up to gain times the noise's.
func (r *regression) pair(parts []float64, j int) (coefficients complex128, gain float64) {
	first, cross, second := r.lower.At(j, j)*r.lengths[j], r.lower.At(j+1, j)*r.lengths[j+1], r.lower.At(j+1, j+1)*r.lengths[j+1]
	b := parts[j+1] / second
	return complex((parts[j]-cross*b)/first, b), (1+square(cross/second))/square(first) + 1/square(second)
}
