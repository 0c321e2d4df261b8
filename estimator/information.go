package estimator

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// information is the upper triangle of Σ g·gᵀ over the first n unknowns.
type information struct {
	n   int
	sum [maxUnknowns]unknowns
}

func (f *information) add(g *unknowns) {
	gs := g[:f.n]
	for i, a := range gs {
		row := f.sum[i][:len(gs)]
		for j := i; j < len(gs); j++ {
			row[j] += a * gs[j]
		}
	}
}

// matrix returns the information plus that of independent priors.
func (f *information) matrix(priorSigmas []float64) *mat.SymDense {
	m := mat.NewSymDense(f.n, nil)
	for i := range f.n {
		for j := i; j < f.n; j++ {
			m.SetSym(i, j, f.sum[i][j])
		}
		m.SetSym(i, i, f.sum[i][i]+1/square(priorSigmas[i]))
	}
	return m
}

// invert inverts a matrix of information. Where the data cannot tell two unknowns
// apart, their variances come out huge, not negative.
func invert(m *mat.SymDense) *mat.SymDense {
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

// describe gives the circuit's parameters and present SoC, with the standard
// deviations that a covariance of its unknowns implies.
func (c *circuit) describe(covariance *mat.SymDense) Estimate {
	relative := func(i int, value float64) Value { return Value{value, value * sigma(covariance.At(i, i))} }
	z, q := unknownSoC, unknownCapacity
	return Estimate{
		SoC:        Value{clamp(c.soc(), 0, 1), sigma(covariance.At(z, z) + c.fall*(2*covariance.At(z, q)+c.fall*covariance.At(q, q)))},
		CapacityAh: relative(q, 1/c.perAh),
		RsOhm:      relative(unknownRs, c.rsOhm),
		RtOhm:      relative(unknownPairs, c.pairs[0].RtOhm),
		TauS:       relative(unknownPairs+1, c.pairs[0].TauS),
	}
}
