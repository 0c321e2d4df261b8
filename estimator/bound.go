package estimator

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

// Bound is the Cramér–Rao bound: the least standard deviation that any unbiased
// estimator can reach from a given current, when the first state of charge, the
// capacity, Rs and every RC pair are all unknown. Their dependence on SoC and
// temperature, diffusion and hysteresis are in the model, and taken as known. For
// white noise σ and a gradient g of the voltage in the unknowns, the covariance is at least
//
//	(Σ g·gᵀ/σ²)⁻¹
type Bound struct {
	circuit     *replay.Circuit
	clock       clock
	information *replay.Information
	gradient    replay.Unknowns
	// The sums are in units of the noise at the stated Rs.
	varianceV2, currentShare float64
	varies                   bool
}

// NewBound starts the bound for a cell at rest at a state of charge.
func NewBound(cell plant.Cell, soc float64, sensors plant.Sensors) *Bound {
	noiseV, noiseA := sensors.Sigmas()
	b := &Bound{
		circuit:     replay.NewCircuit(&replay.Shape{Cell: cell}, new(replay.Of(&cell, soc))),
		information: replay.NewInformation(circuitPlaces(len(cell.Pairs))),
		varianceV2:  square(noiseV) + square(cell.RsOhm*noiseA),
	}
	if b.varies = cell.Varies() && noiseA > 0; b.varies {
		b.currentShare = square(cell.RsOhm*noiseA) / b.varianceV2
	}
	return b
}

// circuitPlaces lists the unknowns of a plain circuit, each at its own place.
func circuitPlaces(pairs int) []int {
	places := make([]int, replay.Rt(pairs))
	for k := range places {
		places[k] = k
	}
	return places
}

// Match makes the bound that of an estimator: if it is given the extra pairs as
// known, they stop being unknowns. Call it before the first sample.
func (b *Bound) Match(c *Config) {
	if len(c.knownPairs()) > 0 {
		b.information = replay.NewInformation(circuitPlaces(1))
	}
}

// Add takes the time, and the true currents and temperature, of the next sample.
func (b *Bound) Add(s Sample) {
	row, weight := replay.Row{}, 1.0
	b.clock.row(&s, &row)
	if b.circuit.NextWith(&row, &b.gradient); b.varies {
		weight = 1 / math.Sqrt(1+b.currentShare*(square(b.circuit.Factors.Rs)-1))
	}
	b.information.Add(&b.gradient, weight)
}

// Best returns the true values, each with the bound as its Sigma. That is +Inf
// for a quantity that the current leaves undetermined at any level of noise.
func (b *Bound) Best() Estimate {
	// Per volt of noise. It only keeps the matrix invertible.
	const noPrior = 1e7
	information := b.information.Matrix()
	for i := range information.SymmetricDim() {
		information.SetSym(i, i, information.At(i, i)+1/square(noPrior))
	}
	e := describe(b.circuit, replay.Invert(information))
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
		v.Sigma *= math.Sqrt(b.varianceV2)
	}
	return e
}
