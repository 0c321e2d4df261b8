package song

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
)

// sequential is the algorithm of Song et al., section 3.2. Each step takes the
// results of the one before as exact; only the sigmas allow that they are not.
type sequential struct {
	c        *problem.Config
	clock    problem.Clock
	schedule Schedule
	step     Step
	filter   highPass
	est      problem.Estimate

	theta             params
	rsOhm, rsVariance float64 // Step 1
	// Step 2: the covariance of Rt and ln τ.
	rc [2][2]float64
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

// NewSequential returns the algorithm, for a cell of one pair.
func NewSequential(c *problem.Config, schedule Schedule) problem.Filter {
	e := &sequential{c: c, schedule: schedule, est: c.Prior(), gVariance: square(c.CapacitySpread)}
	e.theta = params{paramG: 1, paramRs: c.Cell.RsOhm, paramRt: c.Cell.Pairs[0].RtOhm}
	e.typicalSlopeV = ocvline.TypicalSlopeV(c.Cell.OCV)
	e.rsVariance, e.rc[0][0], e.rc[1][1] = square(e.est.RsOhm.Sigma), square(e.est.RtOhm.Sigma), square(c.TauSpread)
	e.rsOhm = c.Cell.RsOhm
	return e
}

func (*sequential) Posterior(*problem.Posterior) bool { return false }

func (e *sequential) Update(s *problem.Sample) *problem.Estimate {
	dtS := e.clock.Tick(s)
	schedule := &e.schedule
	step, elapsedS := schedule.At(s.TimeS)
	entering := step != e.step
	e.step = step
	e.rsVariance += problem.DriftVariance(e.rsOhm, e.c.ResistanceDrift, dtS)
	e.rc[0][0] += problem.DriftVariance(e.theta[paramRt], e.c.ResistanceDrift, dtS)

	switch {
	case step == Step1 && entering:
		e.filter.start(schedule.Step1HighPassHz, s)
	case step == Step1:
		e.findRs(e.filter.next(s, dtS))
	case step == Step2 && entering:
		e.filter.start(schedule.Step2HighPassHz, s)
		e.i2, e.di2, e.filteredSoC = 0, 0, 0
	case step == Step2:
		e.findRC(e.filter.next(s, dtS), dtS, elapsedS >= schedule.HoldS)
	case step == Step3 && !e.tracking:
		e.tracking = true
		// The pair may still hold charge from the current before Step 3.
		e.states.start(e.c, e.est.SoC, e.theta[paramRt]*e.c.UnknownA())
	}
	if e.tracking {
		e.track(s, dtS)
	} else {
		e.est.SoC.Mean = problem.Clamp(e.est.SoC.Mean-e.c.SoCDrop(s.MeanCurrentA, dtS), 0, 1)
	}
	return &e.est
}

// findRs is Step 1, Eq. 19: v = −Rs·i on the filtered signals.
func (e *sequential) findRs(f *problem.Sample) {
	noise := e.c.NoiseVariance(e.rsOhm)
	variance := square(f.CurrentA)*e.rsVariance + noise
	e.rsOhm -= e.rsVariance * f.CurrentA * (f.VoltageV + e.rsOhm*f.CurrentA) / variance
	e.rsVariance *= noise / variance
	e.theta[paramRs] = problem.Near(e.rsOhm, e.c.Cell.RsOhm)
	e.est.RsOhm = problem.Value{Mean: e.theta[paramRs], Sigma: problem.Sigma(e.rsVariance)}
}

// findRC is Step 2, Eq. 21: v = −Rs·i − Rt·i2 on the filtered signals.
func (e *sequential) findRC(f *problem.Sample, dtS float64, settled bool) {
	e.i2, e.di2 = bilinearLag(e.i2, e.di2, f.MeanCurrentA, e.est.TauS.Mean, dtS)
	e.filteredSoC += e.c.SoCDrop(f.MeanCurrentA, dtS)
	if !settled {
		return
	}
	p, rsOhm, rtOhm, logTau := &e.rc, e.theta[paramRs], e.theta[paramRt], e.theta[paramLogTau]
	h := [2]float64{-e.i2, -rtOhm * e.di2}
	noise := e.c.NoiseVariance(rsOhm)*(1+square(e.filteredSoC/negligibleSoC)) +
		pairCurvature(rtOhm, p[0][0], square(e.di2)*p[1][1], p[1][1])
	ph := [2]float64{p[0][0]*h[0] + p[0][1]*h[1], p[1][0]*h[0] + p[1][1]*h[1]}
	s, residualV := h[0]*ph[0]+h[1]*ph[1]+noise, f.VoltageV+rsOhm*f.CurrentA+rtOhm*e.i2
	residualPerRs := f.CurrentA - h[0]*e.rcPerRs[0] - h[1]*e.rcPerRs[1]
	residualPerOCV := e.typicalSlopeV*e.filteredSoC - h[0]*e.rcPerOCV[0] - h[1]*e.rcPerOCV[1]
	for j := range e.rcPerRs {
		p[j][0], p[j][1] = p[j][0]-ph[j]*ph[0]/s, p[j][1]-ph[j]*ph[1]/s
		e.rcPerOCV[j] += ph[j] / s * residualPerOCV
		e.rcPerRs[j] += ph[j] / s * residualPerRs
	}

	e.theta[paramRt] = problem.Near(rtOhm+ph[0]/s*residualV, e.c.Cell.Pairs[0].RtOhm)
	e.theta[paramLogTau] = problem.Clamp(logTau+ph[1]/s*residualV, -problem.MaxLogTau, problem.MaxLogTau)
	e.i2 += e.di2 * (e.theta[paramLogTau] - logTau)
	tauS := e.c.Cell.Pairs[0].TauS * math.Exp(e.theta[paramLogTau])
	e.est.RtOhm = problem.Value{Mean: e.theta[paramRt], Sigma: problem.Sigma(e.inherited(&params{paramRt: 1}))}
	e.est.TauS = problem.Value{Mean: tauS, Sigma: tauS * problem.Sigma(e.inherited(&params{paramLogTau: 1}))}
}

// bilinearLag advances the i2 of Eq. 21, with the interval's mean current for
// the mean of its two samples, and the derivative of i2 in ln τ.
func bilinearLag(i2, di2, meanA, tauS, dtS float64) (next, nextDerivative float64) {
	b := 2 * dtS / (dtS + 2*tauS)
	return i2 + b*(meanA-i2), (1-b)*di2 - b*(1-b/2)*(meanA-i2)
}

// track is Step 3: the dual EKF of Eqs. 13 to 17, with capacity its one parameter.
func (e *sequential) track(s *problem.Sample, dtS float64) {
	f := &e.states
	f.predict(&e.theta, e.est.TauS.Mean, s.MeanCurrentA, 0, dtS)
	e.gVariance += problem.DriftVariance(e.theta[paramG], e.c.CapacityDrift, dtS)
	f.cc += pairSlack * square(e.est.RtOhm.Sigma*s.MeanCurrentA) * dtS / e.est.TauS.Mean
	in := f.update(&e.theta, s, s.CurrentA, 0)

	slope := in.gradient[paramG]
	gain := e.gVariance * slope / (slope*slope*e.gVariance + in.variance)
	g := problem.Near(e.theta[paramG]+gain*in.residualV, 1)
	f.follow(paramG, g-e.theta[paramG])
	e.theta[paramG] = g
	e.gVariance *= 1 - gain*slope

	var socPer params
	for j := paramRs; j < numParams; j++ {
		e.gPer[j] -= gain * (in.gradient[j] + slope*e.gPer[j])
		socPer[j] = f.dSoC[j] + f.dSoC[paramG]*e.gPer[j]
	}
	e.est.SoC = problem.Value{Mean: f.soc, Sigma: problem.Sigma(f.zz + square(f.dSoC[paramG])*e.gVariance + e.inherited(&socPer))}
	e.est.CapacityAh = e.c.Capacity(g, e.gVariance+e.inherited(&e.gPer))
	e.est.VoltageV = f.voltageV(e.theta[paramRs], s.CurrentA)
}

// inherited is the variance that Steps 1 and 2 leave in a quantity with the
// given derivatives in Rs, Rt and ln τ.
func (e *sequential) inherited(per *params) float64 {
	rt, tau := per[paramRt], per[paramLogTau]
	rs := per[paramRs] + rt*e.rcPerRs[0] + tau*e.rcPerRs[1]
	p := &e.rc
	return square(rt*e.rcPerOCV[0]+tau*e.rcPerOCV[1]) + rs*rs*e.rsVariance + rt*rt*p[0][0] + 2*rt*tau*p[0][1] + tau*tau*p[1][1]
}
