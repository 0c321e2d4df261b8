package offline

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// Bound is the Cramér–Rao bound: see estimator.Bound.
type Bound struct {
	circuit     *replay.Circuit
	clock       problem.Clock
	information *replay.Information
	gradient    replay.Unknowns
	// The sums are in units of the noise at the stated Rs.
	varianceV2, currentShare float64
}

// NewBound starts the bound for a cell at rest at a state of charge.
func NewBound(cell plant.Cell, soc float64, sensors plant.Sensors) Bound {
	noiseV, noiseA := sensors.Sigmas()
	b := Bound{
		circuit:    replay.NewCircuit(&replay.Shape{Cell: cell}, new(replay.Of(&cell, soc))),
		varianceV2: problem.Square(noiseV) + problem.Square(cell.RsOhm*noiseA),
	}
	b.SetUnknownPairs(len(cell.Pairs))
	if cell.Varies() && noiseA > 0 {
		b.currentShare = problem.Square(cell.RsOhm*noiseA) / b.varianceV2
	}
	return b
}

// SetUnknownPairs takes all pairs after so many as known. Call it before the first sample.
func (b *Bound) SetUnknownPairs(pairs int) {
	places := make([]int, replay.Rt(pairs))
	for k := range places {
		places[k] = k
	}
	b.information = replay.NewInformation(places)
}

// Add takes the time, and the true currents and temperature, of the next sample.
func (b *Bound) Add(s *problem.Sample) {
	row, weight := replay.Row{}, 1.0
	row.Set(s, b.clock.Tick(s))
	b.circuit.NextWith(&row, &b.gradient)
	if b.currentShare > 0 {
		weight = 1 / math.Sqrt(1+b.currentShare*(problem.Square(b.circuit.Factors.Rs)-1))
	}
	b.information.Add(&b.gradient, weight)
}

// Best returns the true values, each with the bound as its Sigma.
func (b *Bound) Best() problem.Estimate {
	// Per volt of noise. It only keeps the matrix invertible.
	const noPrior = 1e7
	information := b.information.Matrix()
	for i := range information.SymmetricDim() {
		information.SetSym(i, i, information.At(i, i)+1/problem.Square(noPrior))
	}
	e := describe(b.circuit, replay.Invert(information))
	for _, v := range []*problem.Value{&e.SoC, &e.RsOhm, &e.RtOhm, &e.TauS, &e.CapacityAh} {
		scale := v.Mean
		if v == &e.SoC {
			scale = 1
		}
		// At this many times the noise, even the best sensor would leave it wholly unknown.
		if !(v.Sigma < scale/tuning.Of.LeastNoiseV) {
			v.Sigma = math.Inf(1)
			continue
		}
		v.Sigma *= math.Sqrt(b.varianceV2)
	}
	return e
}
