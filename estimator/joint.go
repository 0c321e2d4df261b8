package estimator

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// The states of the joint filter. Each RC pair adds three after these.
const (
	stateSoC = iota
	stateG   // guessed capacity over true
	stateRs
	statePairs
)

// joint is one extended Kalman filter over every state and parameter. It keeps
// all their correlations, so it needs no schedule and learns from any current.
type joint struct {
	c      *Config
	clock  clock
	k      kalman
	pairs  []pairBlock
	est    Estimate
	misfit *errorBlock // nil if the model is trusted
	peakA  float64
}

func (e *joint) start(c *Config) {
	g := &c.Initial
	*e = joint{c: c, k: kalman{n: statePairs + pairStates*(1+len(c.Model.ExtraPairs))}, pairs: e.pairs[:0]}
	e.k.reset(stateSoC, g.SoC, square(g.SoCSigma))
	e.k.reset(stateG, 1, square(g.CapacitySpread))
	e.k.reset(stateRs, g.RsOhm, square(g.RsOhm*g.ResistanceSpread))
	e.pairs = append(e.pairs, newPairBlock(&e.k, statePairs, plant.RC{RtOhm: g.RtOhm, TauS: g.TauS}, g))
	// A pair that was free to roam could swap places with the first.
	held := Guess{ResistanceSpread: min(g.ResistanceSpread, restartSpread), TauSpread: min(g.TauSpread, restartSpread)}
	for _, rc := range c.Model.ExtraPairs {
		e.pairs = append(e.pairs, newPairBlock(&e.k, statePairs+pairStates*len(e.pairs), rc, &held))
	}
	if c.Model.ErrorV > 0 {
		e.misfit = newErrorBlock(e)
	}
}

func (e *joint) update(s Sample) *Estimate {
	dtS, noise := e.clock.tick(&s), e.c.noiseVariance(e.k.x[stateRs])
	if e.peakA = max(e.peakA, math.Abs(s.CurrentA)); s.AfterGap {
		s.MeanCurrentA = 0
	}
	e.predict(&s, dtS)
	if s.AfterGap {
		e.loseCount(dtS)
	}
	if e.misfit != nil {
		noise += e.misfit.predict(e, &s, dtS)
	}
	e.correct(&s, noise)
	return e.estimate(&s)
}

// loseCount allows that anything up to the peak current flowed during a gap.
func (e *joint) loseCount(dtS float64) {
	const anySoC = 0.3
	k, unknownA := &e.k, max(e.peakA/2, e.c.restlessA())
	k.p[stateSoC][stateSoC] += square(min(e.c.socDrop(unknownA, dtS), anySoC))
	for _, p := range e.pairs {
		k.p[p.at+pairCurrent][p.at+pairCurrent] += square(unknownA * min(dtS/p.tauS.value, 1))
	}
}

func (e *joint) predict(s *Sample, dtS float64) {
	k, c := &e.k, e.c
	e.discharge(c.socDrop(s.MeanCurrentA, dtS))
	k.p[stateSoC][stateSoC] += c.countVariance(dtS)
	k.wander(stateG, c.CapacityDrift, dtS)
	k.wander(stateRs, c.ResistanceDrift, dtS)
	for n := range e.pairs {
		e.pairs[n].predict(k, s.MeanCurrentA, dtS)
		e.pairs[n].wander(k, c.ResistanceDrift, dtS)
	}
}

// discharge takes out what would be a given fall in SoC at the guessed capacity.
func (e *joint) discharge(drop float64) {
	k := &e.k
	k.x[stateSoC] = clamp(k.x[stateSoC]-drop*k.x[stateG], 0, 1)
	k.mix(stateSoC, 1, stateG, -drop)
}

// correct splits the voltage into the OCV, which is far from linear in SoC, and
// the rest, so that only the OCV has to be linearised more than once.
func (e *joint) correct(s *Sample, noise float64) {
	k := &e.k
	var h, ph vector
	h[stateRs] = -s.CurrentA
	targetV := s.VoltageV + k.x[stateRs]*s.CurrentA
	for n := range e.pairs {
		dropV, variance := e.pairs[n].measure(k, &h)
		targetV, noise = targetV+dropV, noise+variance
	}
	if e.misfit != nil {
		h[e.misfit.at], targetV = 1, targetV-k.x[e.misfit.at]
	}
	u := socUpdate{soc: k.x[stateSoC], socVariance: k.p[stateSoC][stateSoC], targetV: targetV}
	if e.misfit != nil {
		u.blur = square(blurSoC)
	}
	u.restVariance = k.project(&h, &ph) + noise
	u.covariance = ph[stateSoC]
	line := u.linearise(e.c.Model.OCV)
	for j, p := range k.p[stateSoC][:k.n] {
		ph[j] += line.slopeV * p
	}
	missV, variance := targetV-line.voltageV, line.slopeV*(ph[stateSoC]+u.covariance)+u.restVariance+line.variance
	if e.misfit != nil { // a real log has glitches, so no sample counts as more than six sigma off
		variance = max(variance, square(missV/6))
	}
	k.correct(&ph, missV, variance)

	k.x[stateSoC], k.x[stateG] = clamp(k.x[stateSoC], 0, 1), near(k.x[stateG], 1)
	k.x[stateRs] = near(k.x[stateRs], e.c.Initial.RsOhm)
	for n := range e.pairs {
		e.pairs[n].constrain(k)
	}
}

func (e *joint) estimate(s *Sample) *Estimate {
	k, est := &e.k, &e.est
	est.SoC, est.RsOhm = k.value(stateSoC), k.value(stateRs)
	est.CapacityAh = e.c.capacity(k.x[stateG], k.p[stateG][stateG])
	e.pairs[0].report(k, est)
	ocvV, _ := e.c.Model.OCV.At(k.x[stateSoC])
	est.VoltageV = ocvV - k.x[stateRs]*s.CurrentA
	for n := range e.pairs {
		est.VoltageV -= e.pairs[n].voltageV(k)
	}
	return est
}
