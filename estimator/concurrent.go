package estimator

import "math"

// concurrent is the multi-scale EKF of the paper's Experiment 3: the state filter
// runs on every sample, and one filter for all four parameters on a slower clock.
//
// A slow update that looked only at its last sample would throw most of the data
// away. This one sums the information of all the samples since the one before.
type concurrent struct {
	c       *Config
	clock   clock
	states  stateFilter
	est     Estimate
	current instrument

	theta params
	k     kalman // of the change in θ over this slow step

	// Σ h·hᵀ/s and Σ h·residual/s over the slow step so far.
	information [numParams]params
	evidence    params
	waitedS     float64
	totalS      float64
}

func (e *concurrent) start(c *Config) {
	g := &c.Initial
	*e = concurrent{c: c, est: g.Prior(), k: kalman{n: numParams}, current: newInstrument(c.CurrentNoiseA)}
	e.theta = params{paramG: 1, paramRs: g.RsOhm, paramRt: g.RtOhm}
	for j, s := range (params{g.CapacitySpread, e.est.RsOhm.Sigma, e.est.RtOhm.Sigma, g.TauSpread}) {
		e.k.reset(j, 0, s*s)
	}
	e.states.start(c, e.est.SoC, 0)
}

func (e *concurrent) update(s Sample) *Estimate {
	dtS, f, p := e.clock.tick(&s), &e.states, &e.k.p
	f.predict(&e.theta, e.est.TauS.Mean, s.MeanCurrentA, e.current.next(&s), dtS)
	// The state filter's own covariance is that for a known θ. What θ adds to it
	// shows in the second-order terms.
	perLogTauA := f.dRC[paramLogTau] / e.theta[paramRt]
	curvature := pairCurvature(e.theta[paramRt], p[paramRt][paramRt], square(perLogTauA)*p[paramLogTau][paramLogTau], p[paramLogTau][paramLogTau]) +
		persistence*chord(e.c.Model.OCV.At, f.soc, e.socVarianceFromParams(), 0).variance
	in := f.update(&e.theta, &s, e.current.levelA, curvature)
	e.evidence[paramRs] += e.theta[paramRs] * e.current.bias() / in.variance
	for i, h := range in.gradient {
		weight := h / in.variance
		e.evidence[i] += weight * in.residualV
		for j := range in.gradient {
			e.information[i][j] += weight * in.gradient[j]
		}
	}
	e.waitedS, e.totalS = e.waitedS+dtS, e.totalS+dtS
	// The slow clock starts fast, while the guesses are still far off.
	if e.waitedS >= min(e.c.SlowStepS, e.totalS/10)-timeSlackS {
		e.slowUpdate()
	}
	e.est.SoC = Value{f.soc, sigma(f.zz + e.socVarianceFromParams())}
	e.est.VoltageV = f.voltageV(e.theta[paramRs], s.CurrentA)
	return &e.est
}

func (e *concurrent) socVarianceFromParams() (variance float64) {
	for i, a := range e.states.dSoC {
		for j, b := range e.states.dSoC {
			variance += a * b * e.k.p[i][j]
		}
	}
	return max(variance, 0)
}

// slowUpdate factors the summed information, as Cholesky does, into at most four
// measurements of unit variance that tell the filter the same as all the samples.
func (e *concurrent) slowUpdate() {
	k, c := &e.k, e.c
	k.p[paramG][paramG] += driftVariance(e.theta[paramG], c.CapacityDrift, e.waitedS)
	for _, j := range [...]int{paramRs, paramRt} {
		k.p[j][j] += driftVariance(e.theta[j], c.ResistanceDrift, e.waitedS)
	}
	left := e.information
	for j := range numParams {
		if left[j][j] <= 1e-10*e.information[j][j] {
			continue
		}
		var h vector
		root := math.Sqrt(left[j][j])
		y, predicted := e.evidence[j]/root, 0.0
		for i := j; i < numParams; i++ {
			h[i] = left[j][i] / root
			predicted += h[i] * k.x[i]
			e.evidence[i] -= h[i] * y
			for m := j + 1; m <= i; m++ {
				left[m][i] -= h[m] * h[i]
			}
		}
		k.observe(&h, y-predicted, 1)
	}

	next := params{
		paramG:      near(e.theta[paramG]+k.x[paramG], 1),
		paramRs:     near(e.theta[paramRs]+k.x[paramRs], c.Initial.RsOhm),
		paramRt:     near(e.theta[paramRt]+k.x[paramRt], c.Initial.RtOhm),
		paramLogTau: clamp(e.theta[paramLogTau]+k.x[paramLogTau], -maxLogTau, maxLogTau),
	}
	for j := range next {
		e.states.follow(j, next[j]-e.theta[j])
	}
	e.theta, k.x, e.information, e.evidence, e.waitedS = next, vector{}, [numParams]params{}, params{}, 0

	tauS := c.Initial.TauS * math.Exp(next[paramLogTau])
	e.est.RsOhm, e.est.RtOhm = Value{next[paramRs], k.value(paramRs).Sigma}, Value{next[paramRt], k.value(paramRt).Sigma}
	e.est.TauS = Value{tauS, tauS * k.value(paramLogTau).Sigma}
	e.est.CapacityAh = c.capacity(next[paramG], k.p[paramG][paramG])
}
