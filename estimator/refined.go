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
	// The sensors, and their [sensing.signals] through the same filter.
	sensing sensing
	clean   highPass
	level   level

	tracking bool
	step3    joint
}

func (e *refined) start(c *Config) {
	*e = refined{c: c, est: c.Initial.Prior(), step3: e.step3, k: kalman{n: statePairs}}
	e.step3.start(c)
	e.k.reset(stateRs, e.est.RsOhm.Mean, square(e.est.RsOhm.Sigma))
	e.pair = newPairBlock(&e.k, plant.RC{RtOhm: c.Initial.RtOhm, TauS: c.Initial.TauS}, &c.Initial)
	e.sensing.start(c, &e.k)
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
	e.sensing.take(&s, dtS)
	drop := e.c.socDrop(s.MeanCurrentA, dtS)
	e.level.sinceS += dtS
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
	e.clean.start(stage.HighPassHz, e.sensing.signals())
	e.filteredSoC, e.level = 0, level{}
	// The filter starts from one noisy sample, and a pair that is not at rest.
	k.reset(stateTransient, 0, e.c.noiseVariance(k.largest(stateRs))+square(e.est.RsOhm.Mean*e.c.restlessA()))
	k.reset(statePairs+pairCurrent, 0, square(e.c.restlessA()))
	slopeV := e.c.Model.typicalSlopeV()
	k.reset(stateSlope, slopeV, square(3*slopeV))
}

func (e *refined) regress(s *Sample, dtS, drop float64) {
	k, n, startA := &e.k, &e.sensing, e.filter.out.CurrentA
	f, clean := e.filter.next(s, dtS), e.clean.next(n.signals(), dtS)
	pole := e.filter.pole
	n.meanNoiseA = clean.MeanCurrentA
	e.filteredSoC = pole*e.filteredSoC + (1+pole)/2*drop
	k.x[stateTransient] *= pole
	k.mix(stateTransient, pole, stateSlope, 0)
	// The slope follows the OCV's curve as charge moves: by about this share of
	// itself in a tenth of the capacity.
	const bend = 0.1
	k.p[stateSlope][stateSlope] += square(bend*k.x[stateSlope]) * math.Abs(drop) * 10
	e.w.Value = k.x[statePairs+pairCurrent]
	e.w.SetRatio(dtS / e.pair.tauS.value)
	if e.w.Advance(f.MeanCurrentA); s.averaged() {
		sagA := (startA+f.CurrentA)/2 - f.MeanCurrentA
		e.w.Bend(f.CurrentA-startA, sagA)
		k.p[statePairs+pairCurrent][statePairs+pairCurrent] += unseenShape(&e.w, sagA)
	}
	n.followPair(k, 0, &e.pair, &e.w, 1)

	h := k.gradient()
	h[stateTransient], h[stateSlope] = 1, -e.filteredSoC
	lateV := n.ohmic(k, h, 1, clean.CurrentA, clean.VoltageV, (f.CurrentA-startA)*n.perS)
	dropV, variance := e.pair.measure(k, h, n.noiseLags[0])
	modelV := k.x[stateTransient] - k.x[stateSlope]*e.filteredSoC - k.x[stateRs]*f.CurrentA - dropV + lateV
	variance += k.project(h, &k.ph) + e.c.noiseVariance(k.largest(stateRs))
	n.correct(k, f.VoltageV-modelV, variance, 1, (1+pole)/2)
	k.x[stateRs] = near(k.x[stateRs], e.c.Initial.RsOhm)
	e.pair.constrain(k)

	e.est.RsOhm = k.value(stateRs)
	if e.step == Step2 { // a fast tone shows only the ratio of Rt to τ
		e.pair.report(k, &e.est)
	}
}
