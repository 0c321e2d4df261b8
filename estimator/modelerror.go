package estimator

import "math"

// How a real cell departs from its circuit. These are round figures, the same for
// every cell: only [Model.ErrorV] comes from the one at hand.
const (
	// The voltage error forgets itself over this much SoC, or this long a time.
	errorSoC = 0.2
	errorS   = 20_000
	// Features of the OCV narrower than this do not repeat under load.
	blurSoC = 0.05
	// Each resistance changes by this share over the whole range of SoC.
	resistanceBend = 0.3
	// This share of the ohmic drop is not explained, and stays alike for loadS.
	loadShare = 0.05
	loadS     = 10.0
	// This share of the drop under a current sustained for steadyS is polarisation
	// too slow for any pair to have caught.
	slowShare = 0.2
	steadyS   = 200
	// A fitted OCV is that of discharge, and a steady charge leaves it for the other
	// branch. [Fit] makes ErrorV at least their gap over this.
	chargingFactor = 4
)

// steadyLoad follows the sustained current, which sets the size of the voltage error.
type steadyLoad struct{ currentA float64 }

func (l *steadyLoad) errorV(m *Model, s *Sample, dtS, ohm float64) float64 {
	l.currentA += (s.MeanCurrentA - l.currentA) * dtS / (dtS + steadyS)
	errorV := m.ErrorV
	if l.currentA+s.CurrentA/100 < 0 {
		errorV *= chargingFactor
	}
	return math.Sqrt(square(errorV) + square(slowShare*ohm*l.currentA))
}

// errorBlock is the joint filter's state for the model's error, a Gauss–Markov
// process. Without it, thousands of samples would average away an error that they
// all share, and the filter would grow sure of a wrong SoC.
type errorBlock struct {
	at     int
	steady steadyLoad
	lastA  float64
	loadA2 float64 // recent mean square of the current
}

func newErrorBlock(e *joint) *errorBlock {
	k := &e.k
	b := &errorBlock{at: k.n}
	k.n++
	k.reset(b.at, 0, square(e.c.Model.ErrorV))
	for _, p := range e.pairs {
		k.reset(p.at+pairCurrent, 0, square(e.c.restlessA()))
	}
	return b
}

// predict returns the variance that the load adds to this sample.
func (b *errorBlock) predict(e *joint, s *Sample, dtS float64) (variance float64) {
	k, m, moved := &e.k, &e.c.Model, math.Abs(e.c.socDrop(s.MeanCurrentA, dtS))
	rsOhm, pairsOhm := k.x[stateRs], 0.0
	k.p[stateRs][stateRs] += square(resistanceBend*rsOhm) * moved
	for _, p := range e.pairs {
		k.p[p.at+pairLogOhm][p.at+pairLogOhm] += square(resistanceBend) * moved
		pairsOhm += p.ohm.value
	}
	a := math.Exp(-moved/errorSoC - dtS/errorS)
	k.x[b.at] *= a
	k.mix(b.at, a, stateSoC, 0)
	k.p[b.at][b.at] += square(b.steady.errorV(m, s, dtS, rsOhm+pairsOhm)) * (1 - a*a)

	// Current and voltage are seldom read at quite the same instant.
	const skewShare = 0.3
	skewV := skewShare * rsOhm * (s.CurrentA - b.lastA)
	b.lastA = s.CurrentA
	b.loadA2 += (square(s.MeanCurrentA) - b.loadA2) * dtS / (dtS + loadS)
	alike := 1 + loadS/max(dtS, loadS/1000) // so that faster logging earns no more trust
	return square(skewV) + alike*(square(loadShare*rsOhm)*(b.loadA2+square(s.CurrentA))+square(m.ErrorV/10))
}
