package estimator

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// The states of the refined Steps 1 and 2. Rs and the pair stand where the joint
// filter has them, and these two in place of its SoC and capacity.
const (
	stateTransient = stateSoC // what is left of the filter's start
	stateSlope     = stateG   // volts lost for each unit of filtered charge
)

// refined takes the same three steps as sequential, and mends what they lose.
// On the filtered signals, Steps 1 and 2 fit
//
//	v = −Rs·i − Rt·w − slope·charge + transient
//
// The slope term is the change in OCV that biases Eq. 20, and with the transient
// in the model there is no need to wait for it to die. Step 3 is the joint
// filter, started from the mean and covariance that those steps leave, and from
// the mean voltage that their filter took out. It then runs on through any later
// tones. A nearly empty cell goes to Step 3 at once: no straight line will do for
// the knee of its OCV.
type refined struct {
	c      *Config
	clock  clock
	step   Step
	filter highPass
	est    Estimate

	k           kalman
	pair        pairBlock
	w           plant.Lag // the pair's, of the filtered current
	filteredSoC float64
	level       level

	tracking bool
	step3    joint
}

func (e *refined) start(c *Config) {
	*e = refined{c: c, est: c.Initial.Prior(), step3: e.step3, k: kalman{n: statePairs}}
	e.step3.start(c)
	e.k.reset(stateRs, e.est.RsOhm.Mean, square(e.est.RsOhm.Sigma))
	e.pair = newPairBlock(&e.k, plant.RC{RtOhm: c.Initial.RtOhm, TauS: c.Initial.TauS}, &c.Initial)
}

func (e *refined) update(s Sample) *Estimate {
	if e.tracking {
		return e.step3.update(s)
	}
	if !e.clock.started && e.c.Model.onKnee(s.VoltageV) {
		e.tracking = true
		return e.step3.update(s)
	}
	dtS := e.clock.tick(&s)
	drop := e.c.socDrop(s.MeanCurrentA, dtS)
	e.est.SoC.Mean = clamp(e.est.SoC.Mean-drop, 0, 1)
	e.level.fall += drop
	step, _ := e.c.Schedule.At(s.TimeS)
	switch entering := step != e.step; {
	case step == Step3:
		e.handOver()
		return e.step3.update(s)
	case step == Between:
	case entering:
		e.enter(step, &s)
	default:
		e.regress(&s, dtS, drop)
		e.level.add(&s, dtS)
	}
	e.step = step
	return &e.est
}

func (e *refined) enter(step Step, s *Sample) {
	k, stage := &e.k, e.c.Schedule.Step2
	if step == Step1 {
		stage = e.c.Schedule.Step1
	}
	e.filter.start(stage.HighPassHz, s)
	e.filteredSoC, e.level = 0, level{}
	// The filter starts from one noisy sample, and a pair that is not at rest.
	k.reset(stateTransient, 0, e.c.noiseVariance(k.x[stateRs])+square(e.est.RsOhm.Mean*e.c.restlessA()))
	k.reset(statePairs+pairCurrent, 0, square(e.c.restlessA()))
	slopeV := e.c.Model.typicalSlopeV()
	k.reset(stateSlope, slopeV, square(3*slopeV))
}

func (e *refined) regress(s *Sample, dtS, drop float64) {
	k, f := &e.k, e.filter.next(s, dtS)
	pole := e.filter.pole
	e.filteredSoC = pole*e.filteredSoC + (1+pole)/2*drop
	k.x[stateTransient] *= pole
	k.mix(stateTransient, pole, stateSlope, 0)
	// The slope follows the OCV's curve as charge moves: by about this share of
	// itself in a tenth of the capacity.
	const bend = 0.1
	k.p[stateSlope][stateSlope] += square(bend*k.x[stateSlope]) * math.Abs(drop) * 10
	e.w.Value = k.x[statePairs+pairCurrent]
	e.w.SetRatio(dtS / e.pair.tauS.value)
	e.w.Advance(f.MeanCurrentA)
	e.pair.predict(k, &e.w)

	h := k.gradient()
	h[stateTransient], h[stateSlope], h[stateRs] = 1, -e.filteredSoC, -f.CurrentA
	dropV, variance := e.pair.measure(k, h)
	modelV := k.x[stateTransient] - k.x[stateSlope]*e.filteredSoC - k.x[stateRs]*f.CurrentA - dropV
	k.observe(h, f.VoltageV-modelV, e.c.noiseVariance(k.x[stateRs])+variance)
	k.x[stateRs] = near(k.x[stateRs], e.c.Initial.RsOhm)
	e.pair.constrain(k)

	e.est.RsOhm = k.value(stateRs)
	if e.step == Step2 { // a fast tone shows only the ratio of Rt to τ
		e.pair.report(k, &e.est)
	}
}

func (e *refined) handOver() {
	to, l := &e.step3, &e.level
	e.inherit(stateRs, statePairs+pairLogOhm, statePairs+pairLogTau)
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
		to.discharge(l.fall - l.sumFall/l.count)
	}
	for _, b := range to.pairs {
		to.k.reset(b.at+pairCurrent, 0, square(e.c.restlessA()))
	}
	to.handBack()
	e.tracking = true
}

// inherit copies states, with their covariance, into Step 3's filter.
func (e *refined) inherit(states ...int) {
	to := &e.step3.k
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
	e.inherit(stateSlope, stateRs, statePairs+pairLogOhm, statePairs+pairLogTau)
	to.x[stateG] /= ocvSlopeV
	to.mix(stateG, 1/ocvSlopeV, stateSoC, 0)
	to.observe(&vector{stateG: 1}, 1-to.x[stateG], square(e.c.Initial.CapacitySpread))
	to.x[stateG] = near(to.x[stateG], 1)
	e.step3.pairs[0].constrain(to)
}

// level is the mean of a step's samples: the part that the high-pass filter drops.
type level struct {
	fall float64 // in SoC since the step began, at the guessed capacity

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
	to.handBack()
	to.correct(&mean, to.c.noiseVariance(k.x[stateRs])/l.count+extraVariance)
}
