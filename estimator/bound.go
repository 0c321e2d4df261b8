package estimator

import (
	"github.com/hessim/hessim/estimator/internal/offline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// Bound is the Cramér–Rao bound: the least standard deviation that any unbiased
// estimator can reach from a given current, when the first state of charge, the
// capacity, Rs and every RC pair are all unknown. Their dependence on SoC and
// temperature, diffusion and hysteresis are in the model, and taken as known. For
// white noise σ and a gradient g of the voltage in the unknowns, the covariance is at least
//
//	(Σ g·gᵀ/σ²)⁻¹
type Bound struct{ sums offline.Bound }

// NewBound starts the bound for a cell at rest at a state of charge.
func NewBound(cell plant.Cell, soc float64, sensors plant.Sensors) *Bound {
	return &Bound{offline.NewBound(cell, soc, sensors)}
}

// Match makes the bound that of an estimator: if it is given the extra pairs as
// known, they stop being unknowns. Call it before the first sample.
func (b *Bound) Match(c *Config) {
	if c.running() != Joint && len(c.Model.ExtraPairs) > 0 {
		b.sums.SetUnknownPairs(1)
	}
}

// Add takes the time, and the true currents and temperature, of the next sample.
func (b *Bound) Add(s Sample) { b.sums.Add((*problem.Sample)(&s)) }

// Best returns the true values, each with the bound as its Sigma. That is +Inf
// for a quantity that the current leaves undetermined at any level of noise.
func (b *Bound) Best() Estimate { return exported(new(b.sums.Best())) }
