package song

import (
	"github.com/hessim/hessim/estimator/internal/circuit"
	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
)

// handOver starts Step 3 from what Steps 1 and 2 found.
func (e *refined) handOver() {
	to, l, ocv := &e.step3, &e.level, e.c.Cell.OCV
	k := &to.Kalman
	e.inherit(0)
	if l.count > 1 && l.socVariance() < square(widestSoC) {
		// A first look finds the place on the OCV curve, and so its slope and bend.
		l.inform(to, e.c, 0)
		curve := ocvline.Chord(ocv.At, k.X[to.Charge.SoCAt], l.socVariance()+k.Variance(to.Charge.SoCAt), 0)
		// On a real cell, slow polarisation would pass for part of that slope.
		if e.c.ErrorV > 0 || curve.SlopeV <= flatSlope*ocvline.TypicalSlopeV(ocv) {
			curve.SlopeV = 0
		}
		e.inherit(curve.SlopeV)
		l.inform(to, e.c, curve.Variance)
		to.Discharge(l.fall-l.sumFall/l.count, l.sinceS-l.durationS/2)
	}
	k.Reset(to.Circuit.Pairs[0].CurrentAt, 0, square(e.c.UnknownA()))
	to.Circuit.Current = e.circuit.Current
	to.Apply()
	e.tracking = true
}

// inherit starts Step 3's filter with Rs, the pair and any delay, and their covariance. Given the
// OCV's slope, it reads the fitted slope as that times g, and weighs it against the guess of capacity.
func (e *refined) inherit(ocvSlopeV float64) {
	to, from := &e.step3, &e.circuit
	to.Start(e.c)
	k, c, g := &to.Kalman, &to.Circuit, to.Charge.GAt
	k.X[to.Charge.SoCAt] = e.est.SoC.Mean
	states := [][2]int{
		{c.RsAt, from.RsAt}, {c.DelayAt, from.DelayAt},
		{c.Pairs[0].LogOhmAt, from.Pairs[0].LogOhmAt}, {c.Pairs[0].LogTauAt, from.Pairs[0].LogTauAt}, {g, stateSlope},
	}
	if ocvSlopeV == 0 {
		k.Adopt(&e.k, states[:len(states)-1]...)
	} else {
		k.Adopt(&e.k, states...)
		k.Scale(g, 1/ocvSlopeV)
		clear(e.m.H[:])
		e.m.H[g] = 1
		k.Observe(&e.m, 1-k.X[g], square(e.c.CapacitySpread))
	}
	to.Apply()
}

// level is the mean of a step's samples: the part that the high-pass filter drops.
type level struct {
	fall   float64 // in SoC since the step began, at the guessed capacity
	sinceS float64

	count, durationS                    float64
	sumV, sumA, sumFall, sumFallSquared float64
}

func (l *level) add(s *problem.Sample, dtS float64) {
	l.count, l.durationS = l.count+1, l.durationS+dtS
	l.sumV, l.sumA = l.sumV+s.VoltageV, l.sumA+s.CurrentA
	l.sumFall, l.sumFallSquared = l.sumFall+l.fall, l.sumFallSquared+l.fall*l.fall
}

// socVariance is how widely the step's samples were spread along the OCV curve.
func (l *level) socVariance() float64 {
	return max(l.sumFallSquared/l.count-square(l.sumFall/l.count), 0)
}

// inform gives the filter the mean as one quiet sample, at the step's mean SoC.
func (l *level) inform(to *joint.Filter, c *problem.Config, extraVariance float64) {
	k, pair := &to.Kalman, &to.Circuit.Pairs[0]
	mean := problem.Sample{VoltageV: l.sumV / l.count, CurrentA: l.sumA / l.count}
	// The pair carries the mean current, but for what it held at either end.
	k.Reset(pair.CurrentAt, mean.CurrentA, square(c.UnknownA()*min(pair.TauS.Value/l.durationS, 1)))
	to.Circuit.Current = circuit.Current{LevelA: mean.CurrentA} // a mean has no noise to speak of
	to.Observe(&mean, c.NoiseVariance(k.X[to.Circuit.RsAt])/l.count+extraVariance)
}
