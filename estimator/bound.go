package estimator

import (
	"math"
	"slices"

	"github.com/hessim/hessim/plant"
)

// Bound is the Cramér–Rao bound: the least standard deviation that any unbiased
// estimator can reach from a given current, when the first state of charge, the
// capacity, Rs and every RC pair are all unknown and constant. For white noise σ
// and a gradient g of the voltage in the unknowns, the covariance is at least
//
//	σ²·(Σ g·gᵀ)⁻¹
type Bound struct {
	circuit     circuit
	information information
	gradient    unknowns
	variance    float64
}

// NewBound starts the bound for a cell at rest at a state of charge.
func NewBound(cell plant.Cell, soc float64, sensors plant.Sensors) *Bound {
	u := unknownsOf(soc, cell.CapacityAh, cell.RsOhm, cell.Pairs)
	model := &Model{OCV: cell.OCV, DischargeEfficiency: cell.DischargeEfficiency, ChargeEfficiency: cell.ChargeEfficiency}
	noiseV, noiseA := sensors.Sigmas()
	return &Bound{
		circuit: newCircuit(model, u), information: information{n: len(u)},
		variance: square(noiseV) + square(cell.RsOhm*noiseA),
	}
}

// Match makes the bound that of an estimator: if it is given the extra pairs as
// known, they stop being unknowns. Call it before the first sample.
func (b *Bound) Match(c *Config) {
	if len(c.knownPairs()) > 0 {
		b.information.n = unknownPairs + 2
	}
}

// Add takes the time and the true currents of the next sample.
func (b *Bound) Add(s Sample) {
	b.circuit.next(&s, &b.gradient)
	b.information.add(&b.gradient)
}

// Best returns the true values, each with the bound as its Sigma. That is +Inf
// for a quantity that the current leaves undetermined at any level of noise.
func (b *Bound) Best() Estimate {
	// Per volt of noise. It only keeps the matrix invertible.
	const noPrior = 1e7
	unit := invert(b.information.matrix(slices.Repeat([]float64{noPrior}, b.information.n)))
	e := b.circuit.describe(unit)
	for _, v := range []*Value{&e.SoC, &e.RsOhm, &e.RtOhm, &e.TauS, &e.CapacityAh} {
		scale := v.Mean
		if v == &e.SoC {
			scale = 1
		}
		// At this many times the noise, even 0.1 mV would leave it wholly unknown.
		if !(v.Sigma < scale/minNoiseV) {
			v.Sigma = math.Inf(1)
			continue
		}
		v.Sigma *= math.Sqrt(b.variance)
	}
	return e
}
