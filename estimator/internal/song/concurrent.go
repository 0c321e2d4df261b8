package song

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/circuit"
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// concurrent is the multi-scale EKF of the paper's Experiment 3: the state filter
// runs on every sample, and one filter for all four parameters on a slower clock.
//
// A slow update that looked only at its last sample would throw most of the data
// away. This one sums the information of all the samples since the one before.
type concurrent struct {
	c       *problem.Config
	clock   problem.Clock
	states  stateFilter
	est     problem.Estimate
	current circuit.Current

	theta params
	k     kalman.Filter // of the change in θ over this slow step
	m     kalman.Measurement
	// p is its covariance, which every sample reads.
	p [numParams]params

	// Σ h·hᵀ/s and Σ h·residual/s over the slow step so far.
	information [numParams]params
	evidence    params
	waitedS     float64
	totalS      float64
	slowStepS   float64
}

// NewConcurrent returns the filter, for a cell of one pair, ready to be started.
func NewConcurrent(slowStepS float64) problem.Restartable { return &concurrent{slowStepS: slowStepS} }

func (*concurrent) Posterior(*problem.Posterior) bool { return false }

func (e *concurrent) Start(c *problem.Config) {
	*e = concurrent{c: c, slowStepS: e.slowStepS, est: c.Prior(), current: circuit.NewCurrent(c.CurrentNoiseA)}
	e.theta = params{paramG: 1, paramRs: e.est.RsOhm.Mean, paramRt: e.est.RtOhm.Mean}
	e.k.Clear()
	for j, s := range (params{c.CapacitySpread, e.est.RsOhm.Sigma, e.est.RtOhm.Sigma, c.TauSpread}) {
		e.k.Add(0, s)
		e.p[j][j] = s * s
	}
	e.states.start(c, e.est.SoC, 0)
}

func (e *concurrent) Update(s *problem.Sample) *problem.Estimate {
	dtS, f, p := e.clock.Tick(s), &e.states, &e.p
	e.current.Take(s)
	f.predict(&e.theta, e.est.TauS.Mean, s.MeanCurrentA, e.current.MeanNoiseA, dtS)
	// The state filter's own covariance is that for a known θ. What θ adds to it
	// shows in the second-order terms.
	perLogTauA := f.dRC[paramLogTau] / e.theta[paramRt]
	curvature := pairCurvature(e.theta[paramRt], p[paramRt][paramRt], square(perLogTauA)*p[paramLogTau][paramLogTau], p[paramLogTau][paramLogTau]) +
		tuning.Of.Persistence*ocvline.Chord(e.c.Cell.OCV.At, f.soc, e.socVarianceFromParams(), 0).Variance
	in := f.update(&e.theta, s, e.current.LevelA, curvature)
	e.evidence[paramRs] += e.theta[paramRs] * e.current.Bias() / in.variance
	for i, h := range in.gradient {
		weight := h / in.variance
		e.evidence[i] += weight * in.residualV
		for j := range in.gradient {
			e.information[i][j] += weight * in.gradient[j]
		}
	}
	e.waitedS, e.totalS = e.waitedS+dtS, e.totalS+dtS
	// The slow clock starts fast, while the guesses are still far off.
	if e.waitedS >= min(e.slowStepS, e.totalS/10)-TimeSlackS {
		e.slowUpdate()
	}
	e.est.SoC = problem.Value{Mean: f.soc, Sigma: problem.Sigma(f.zz + e.socVarianceFromParams())}
	e.est.VoltageV = f.voltageV(e.theta[paramRs], s.CurrentA)
	return &e.est
}

func (e *concurrent) socVarianceFromParams() (variance float64) {
	for i, a := range e.states.dSoC {
		for j, b := range e.states.dSoC {
			variance += a * b * e.p[i][j]
		}
	}
	return max(variance, 0)
}

// slowUpdate factors the summed information, as Cholesky does, into at most four
// measurements of unit variance that tell the filter the same as all the samples.
func (e *concurrent) slowUpdate() {
	k, c := &e.k, e.c
	drift(k, paramG, problem.DriftVariance(e.theta[paramG], c.CapacityDrift, e.waitedS))
	for _, j := range [...]int{paramRs, paramRt} {
		drift(k, j, problem.DriftVariance(e.theta[j], c.ResistanceDrift, e.waitedS))
	}
	left := e.information
	for j := range numParams {
		if left[j][j] <= 1e-10*e.information[j][j] {
			continue
		}
		h := &e.m.H
		clear(h[:numParams])
		root := math.Sqrt(left[j][j])
		y, predicted := e.evidence[j]/root, 0.0
		for i := j; i < numParams; i++ {
			h[i] = left[j][i] / root
			predicted += h[i] * k.X[i]
			e.evidence[i] -= h[i] * y
			for m := j + 1; m <= i; m++ {
				left[m][i] -= h[m] * h[i]
			}
		}
		k.Observe(&e.m, y-predicted, 1)
	}

	next := params{
		paramG:      problem.Near(e.theta[paramG]+k.X[paramG], 1),
		paramRs:     problem.Near(e.theta[paramRs]+k.X[paramRs], c.Cell.RsOhm),
		paramRt:     problem.Near(e.theta[paramRt]+k.X[paramRt], c.Cell.Pairs[0].RtOhm),
		paramLogTau: problem.Clamp(e.theta[paramLogTau]+k.X[paramLogTau], -problem.MaxLogTau, problem.MaxLogTau),
	}
	for j := range next {
		e.states.follow(j, next[j]-e.theta[j])
		for i := range j + 1 {
			e.p[i][j] = k.Covariance(i, j)
			e.p[j][i] = e.p[i][j]
		}
	}
	e.theta, k.X, e.information, e.evidence, e.waitedS = next, kalman.Vector{}, [numParams]params{}, params{}, 0

	tauS := c.Cell.Pairs[0].TauS * math.Exp(next[paramLogTau])
	e.est.RsOhm, e.est.RtOhm = problem.Value{Mean: next[paramRs], Sigma: k.Sigma(paramRs)}, problem.Value{Mean: next[paramRt], Sigma: k.Sigma(paramRt)}
	e.est.TauS = problem.Value{Mean: tauS, Sigma: tauS * k.Sigma(paramLogTau)}
	e.est.CapacityAh = c.Capacity(next[paramG], e.p[paramG][paramG])
}

// drift adds to a parameter's variance at once.
func drift(k *kalman.Filter, param int, variance float64) {
	var unit kalman.Vector
	unit[param] = 1
	k.AddTerm(variance, &unit)
}
