package replay

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Information is Σ g·gᵀ over some of the unknowns.
type Information struct {
	places []int
	g      []float64
	sum    []float64 // the upper triangle of a square
}

// NewInformation returns an empty sum over the unknowns at the given places.
func NewInformation(places []int) *Information {
	n := len(places)
	return &Information{places, make([]float64, n), make([]float64, n*n)}
}

// Add takes one gradient, times a weight.
func (f *Information) Add(gradient *Unknowns, weight float64) {
	g := f.g
	for i, place := range f.places {
		g[i] = weight * gradient[place]
	}
	if len(g) == 5 { // a bound on one pair, which nearly every run adds to on every sample
		s, a, b, c, d, e := (*[25]float64)(f.sum), g[0], g[1], g[2], g[3], g[4]
		s[0], s[1], s[2], s[3], s[4] = s[0]+a*a, s[1]+a*b, s[2]+a*c, s[3]+a*d, s[4]+a*e
		s[6], s[7], s[8], s[9] = s[6]+b*b, s[7]+b*c, s[8]+b*d, s[9]+b*e
		s[12], s[13], s[14] = s[12]+c*c, s[13]+c*d, s[14]+c*e
		s[18], s[19], s[24] = s[18]+d*d, s[19]+d*e, s[24]+e*e
		return
	}
	for i, a := range g {
		if a == 0 { // as for most knots and splines
			continue
		}
		rest := g[i:]
		row := f.sum[i*len(g)+i:][:len(rest)]
		for j, b := range rest {
			row[j] += a * b
		}
	}
}

// Matrix returns a copy of the sum.
func (f *Information) Matrix() *mat.SymDense {
	return mat.NewSymDense(len(f.g), append([]float64(nil), f.sum...))
}

// Invert inverts a matrix of information. Where the data cannot tell two unknowns
// apart, their variances come out huge, not negative.
func Invert(m *mat.SymDense) *mat.SymDense {
	n := m.SymmetricDim()
	scale := make([]float64, n)
	for i := range scale {
		scale[i] = 1 / math.Sqrt(m.At(i, i))
	}
	rescale := func(of *mat.SymDense, ridge float64) *mat.SymDense {
		out := mat.NewSymDense(n, nil)
		for i := range n {
			for j := i; j < n; j++ {
				out.SetSym(i, j, of.At(i, j)*scale[i]*scale[j])
			}
			out.SetSym(i, i, out.At(i, i)+ridge)
		}
		return out
	}
	var factor mat.Cholesky
	inverse := mat.NewSymDense(n, nil)
	if !factor.Factorize(rescale(m, 1e-12)) || factor.InverseTo(inverse) != nil {
		for i := range n {
			inverse.SetSym(i, i, math.Inf(1))
		}
	}
	return rescale(inverse, 0)
}
