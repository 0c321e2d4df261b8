package estimator

import "cmp"

// handOver starts Step 3 from what Steps 1 and 2 found.
func (e *refined) handOver() {
	to, l := &e.step3, &e.level
	e.inherit(stateRs)
	to.k.x[stateSoC] = e.est.SoC.Mean
	// A step that seems to cover most of the cell shows only that the guess of
	// capacity is far too small, and then its place on the curve means nothing.
	const widestSoC = 0.15
	if l.count > 1 && l.socVariance() < square(widestSoC) {
		// A first look finds the place on the OCV curve, and so its slope and bend.
		before := to.k
		l.inform(to, 0)
		curve := chord(e.c.Model.OCV.At, to.k.x[stateSoC], l.socVariance()+to.k.p[stateSoC][stateSoC], 0)
		to.k = before
		// On a real cell, slow polarisation would pass for part of that slope.
		if e.c.Model.ErrorV == 0 && curve.slopeV > e.c.Model.typicalSlopeV()/10 {
			e.inheritCapacity(curve.slopeV)
		}
		l.inform(to, curve.variance)
		e.move(l.fall-l.sumFall/l.count, l.sinceS-l.durationS/2)
	}
	for _, b := range to.pairs {
		to.k.reset(b.at+pairCurrent, 0, square(e.c.restlessA()))
	}
	to.sensing.instrument, to.sensing.lastA = e.sensing.instrument, e.sensing.lastA
	to.handBack()
	e.tracking = true
}

// move takes Step 3's SoC over a stretch of the log.
func (e *refined) move(fall, durationS float64) {
	to := &e.step3
	to.discharge(fall)
	if at := to.sensing.currentAt; at > 0 {
		perA := e.c.socDrop(1, durationS) * to.k.x[stateG]
		to.k.x[stateSoC] += perA * to.k.x[at]
		to.k.mix(stateSoC, 1, at, perA)
	}
}

// inherit copies Rs, the pair, any delay and one more state, with their covariance, into Step 3's filter.
func (e *refined) inherit(more int) {
	to, states := &e.step3.k, [...]int{more, stateRs, statePairs + pairLogOhm, statePairs + pairLogTau, cmp.Or(e.sensing.delayAt, stateRs)}
	for _, i := range states {
		to.x[i] = e.k.x[i]
		for _, j := range states {
			to.p[i][j] = e.k.p[i][j]
		}
	}
	e.step3.pairs[0].constrain(to)
}

// inheritCapacity reads the fitted slope as the OCV's slope times the factor g,
// and then weighs it against the guess of capacity.
func (e *refined) inheritCapacity(ocvSlopeV float64) {
	to := &e.step3.k
	e.inherit(stateSlope)
	to.x[stateG] /= ocvSlopeV
	to.mix(stateG, 1/ocvSlopeV, stateSoC, 0)
	to.observe(&vector{stateG: 1}, 1-to.x[stateG], square(e.c.Initial.CapacitySpread))
	to.x[stateG] = near(to.x[stateG], 1)
	e.step3.pairs[0].constrain(to)
}

// level is the mean of a step's samples: the part that the high-pass filter drops.
type level struct {
	fall   float64 // in SoC since the step began, at the guessed capacity
	sinceS float64

	count, durationS                    float64
	sumV, sumA, sumFall, sumFallSquared float64
}

func (l *level) add(s *Sample, dtS float64) {
	l.count, l.durationS = l.count+1, l.durationS+dtS
	l.sumV, l.sumA = l.sumV+s.VoltageV, l.sumA+s.CurrentA
	l.sumFall, l.sumFallSquared = l.sumFall+l.fall, l.sumFallSquared+l.fall*l.fall
}

// socVariance is how widely the step's samples were spread along the OCV curve.
func (l *level) socVariance() float64 {
	return max(l.sumFallSquared/l.count-square(l.sumFall/l.count), 0)
}

// inform gives the filter the mean as one quiet sample, at the step's mean SoC.
func (l *level) inform(to *joint, extraVariance float64) {
	k := &to.k
	mean := Sample{VoltageV: l.sumV / l.count, CurrentA: l.sumA / l.count}
	for _, b := range to.pairs {
		// A pair carries the mean current, but for what it held at either end.
		k.reset(b.at+pairCurrent, mean.CurrentA, square(to.c.restlessA()*min(b.tauS.value/l.durationS, 1)))
	}
	to.sensing.instrument, to.sensing.lastA = instrument{levelA: mean.CurrentA}, mean.CurrentA // a mean has no noise to speak of
	to.handBack()
	to.correct(&mean, to.c.noiseVariance(k.x[stateRs])/l.count+extraVariance)
}
