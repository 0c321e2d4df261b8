package estimator

import "math"

// sequential is the algorithm of Song et al., section 3.2. Each step takes the
// results of the one before as exact; only the sigmas allow that they are not.
type sequential struct {
	c      *Config
	clock  clock
	step   Step
	filter highPass
	est    Estimate

	theta params
	rs    kalman // Step 1: Rs
	rc    kalman // Step 2: Rt and ln τ
	// The current through Rt in Eq. 21, and its derivative in ln τ.
	i2, di2 float64
	// How Step 2's two results move with an error in Rs, and with the change in
	// OCV that Eq. 20 leaves out.
	rcPerRs, rcPerOCV [2]float64
	typicalSlopeV     float64
	filteredSoC       float64 // the fall in SoC that the filtered current makes

	tracking  bool // Step 3 has begun
	states    stateFilter
	gVariance float64
	gPer      params // how g moves with an error in each fixed parameter
}

func newSequential(c *Config) *sequential {
	e := &sequential{c: c, est: c.Initial.Prior(), gVariance: square(c.Initial.CapacitySpread)}
	e.theta = params{paramG: 1, paramRs: c.Initial.RsOhm, paramRt: c.Initial.RtOhm}
	e.rs.n, e.rc.n = 1, 2
	e.typicalSlopeV = c.Model.typicalSlopeV()
	e.rs.reset(0, e.est.RsOhm.Mean, square(e.est.RsOhm.Sigma))
	e.rc.reset(0, e.est.RtOhm.Mean, square(e.est.RtOhm.Sigma))
	e.rc.reset(1, 0, square(c.Initial.TauSpread))
	return e
}

func (e *sequential) Update(s Sample) Estimate {
	dtS := e.clock.tick(&s)
	schedule := &e.c.Schedule
	step, elapsedS := schedule.At(s.TimeS)
	entering := step != e.step
	e.step = step
	e.rs.wander(0, e.c.ResistanceDrift, dtS)
	e.rc.wander(0, e.c.ResistanceDrift, dtS)

	switch {
	case step == Step1 && entering:
		e.filter.start(schedule.Step1.HighPassHz, &s)
	case step == Step1:
		e.findRs(e.filter.next(&s, dtS))
	case step == Step2 && entering:
		e.filter.start(schedule.Step2.HighPassHz, &s)
		e.i2, e.di2, e.filteredSoC = 0, 0, 0
	case step == Step2:
		e.findRC(e.filter.next(&s, dtS), dtS, elapsedS >= schedule.HoldS)
	case step == Step3 && !e.tracking:
		e.tracking = true
		// The pair may still hold charge from the current before Step 3.
		e.states.start(e.c, e.est.SoC, e.theta[paramRt]*e.c.restlessA())
	}
	if e.tracking {
		e.track(&s, dtS)
	} else {
		e.est.SoC.Mean = clamp(e.est.SoC.Mean-e.c.socDrop(s.MeanCurrentA, dtS), 0, 1)
	}
	return e.est
}

// findRs is Step 1, Eq. 19: v = −Rs·i on the filtered signals.
func (e *sequential) findRs(f *Sample) {
	k := &e.rs
	k.observe(&vector{-f.CurrentA}, f.VoltageV+k.x[0]*f.CurrentA, e.c.noiseVariance(k.x[0]))
	e.theta[paramRs] = near(k.x[0], e.c.Initial.RsOhm)
	e.est.RsOhm = Value{e.theta[paramRs], sigma(k.p[0][0])}
}

// Eq. 20 takes the state of charge as constant. A sample counts half once the
// filtered current has moved it by this much, as a hard drive does.
const negligibleSoC = 0.006

// findRC is Step 2, Eq. 21: v = −Rs·i − Rt·i2 on the filtered signals.
func (e *sequential) findRC(f *Sample, dtS float64, settled bool) {
	e.i2, e.di2 = bilinearLag(e.i2, e.di2, f.MeanCurrentA, e.est.TauS.Mean, dtS)
	e.filteredSoC += e.c.socDrop(f.MeanCurrentA, dtS)
	if !settled {
		return
	}
	k := &e.rc
	rsOhm, rtOhm, logTau := e.theta[paramRs], k.x[0], k.x[1]
	h := vector{-e.i2, -rtOhm * e.di2}
	noise := e.c.noiseVariance(rsOhm)*(1+square(e.filteredSoC/negligibleSoC)) +
		pairCurvature(rtOhm, k.p[0][0], square(e.di2)*k.p[1][1], k.p[1][1])
	ph := &k.ph
	s := k.project(&h, ph) + noise
	k.correct(ph, f.VoltageV+rsOhm*f.CurrentA+rtOhm*e.i2, s)
	residualPerRs := f.CurrentA - h[0]*e.rcPerRs[0] - h[1]*e.rcPerRs[1]
	residualPerOCV := e.typicalSlopeV*e.filteredSoC - h[0]*e.rcPerOCV[0] - h[1]*e.rcPerOCV[1]
	for j := range e.rcPerRs {
		e.rcPerOCV[j] += ph[j] / s * residualPerOCV
		e.rcPerRs[j] += ph[j] / s * residualPerRs
	}

	k.x[0], k.x[1] = near(k.x[0], e.c.Initial.RtOhm), clamp(k.x[1], -maxLogTau, maxLogTau)
	e.i2 += e.di2 * (k.x[1] - logTau)
	e.theta[paramRt], e.theta[paramLogTau] = k.x[0], k.x[1]
	tauS := e.c.Initial.TauS * math.Exp(k.x[1])
	e.est.RtOhm = Value{k.x[0], sigma(e.inherited(&params{paramRt: 1}))}
	e.est.TauS = Value{tauS, tauS * sigma(e.inherited(&params{paramLogTau: 1}))}
}

// bilinearLag advances the i2 of Eq. 21, with the interval's mean current for
// the mean of its two samples, and the derivative of i2 in ln τ.
func bilinearLag(i2, di2, meanA, tauS, dtS float64) (next, nextDerivative float64) {
	b := 2 * dtS / (dtS + 2*tauS)
	return i2 + b*(meanA-i2), (1-b)*di2 - b*(1-b/2)*(meanA-i2)
}

// track is Step 3: the dual EKF of Eqs. 13 to 17, with capacity its one parameter.
func (e *sequential) track(s *Sample, dtS float64) {
	f := &e.states
	f.predict(&e.theta, e.est.TauS.Mean, s.MeanCurrentA, 0, dtS)
	e.gVariance += driftVariance(e.theta[paramG], e.c.CapacityDrift, dtS)
	// The process noise of Eq. 15 lets vC absorb the error that Step 2 left in
	// the pair, which would otherwise pass for an error in capacity.
	const pairSlack = 8
	f.cc += pairSlack * square(e.est.RtOhm.Sigma*s.MeanCurrentA) * dtS / e.est.TauS.Mean
	in := f.update(&e.theta, s, s.CurrentA, 0)

	slope := in.gradient[paramG]
	gain := e.gVariance * slope / (slope*slope*e.gVariance + in.variance)
	g := near(e.theta[paramG]+gain*in.residualV, 1)
	f.follow(paramG, g-e.theta[paramG])
	e.theta[paramG] = g
	e.gVariance *= 1 - gain*slope

	var socPer params
	for j := paramRs; j < numParams; j++ {
		e.gPer[j] -= gain * (in.gradient[j] + slope*e.gPer[j])
		socPer[j] = f.dSoC[j] + f.dSoC[paramG]*e.gPer[j]
	}
	e.est.SoC = Value{f.soc, sigma(f.zz + square(f.dSoC[paramG])*e.gVariance + e.inherited(&socPer))}
	e.est.CapacityAh = e.c.capacity(g, e.gVariance+e.inherited(&e.gPer))
	e.est.VoltageV = f.voltageV(e.theta[paramRs], s.CurrentA)
}

// inherited is the variance that Steps 1 and 2 leave in a quantity with the
// given derivatives in Rs, Rt and ln τ.
func (e *sequential) inherited(per *params) float64 {
	rt, tau := per[paramRt], per[paramLogTau]
	rs := per[paramRs] + rt*e.rcPerRs[0] + tau*e.rcPerRs[1]
	p := &e.rc.p
	return square(rt*e.rcPerOCV[0]+tau*e.rcPerOCV[1]) + rs*rs*e.rs.p[0][0] + rt*rt*p[0][0] + 2*rt*tau*p[0][1] + tau*tau*p[1][1]
}
