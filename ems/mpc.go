package ems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// mpc plans again at every knot, and uses the plan until the next.
//
// The forecast has two parts. Over the horizon, demand relaxes from its present
// value to its mean. Beyond that, for the adaptation time, it takes the values
// that it has taken in the past, as often as it took them. The plan has the least
// loss that keeps the supercapacitor inside its window over the horizon, with the
// tones that are scheduled, and with a quadratic cost for ending off the target.
//
// Where the demand is found to repeat, the [Repeating] forecast is its last period instead.
//
// That problem is convex, and its solution starts with one price (see [market]).
// A trial price is too low if the first constraint that it breaks leaves the bank
// short, and too high otherwise, so bisection finds it.
type mpc struct {
	c                 *Config
	market            market
	knotSteps         int
	knotS             float64
	steps             int
	price, usualPrice float64
	// sagJ makes up for a forecast that is always a little out, by which the bank would settle off its target.
	sagJ  float64
	pairA float64 // through the battery's RC pair, without the tones

	ahead *injector // plays the schedule one horizon early
	// toneAs is the tones' charge over each knot of the horizon, from index now.
	toneAs [mpcKnots]float64
	now    int

	sumW   float64   // of demand, in this knot
	pastW  []float64 // a ring of the knots' means
	sorted []float64
	filled int
	// The forecast, as knots and then quantiles of the past, with the currents that would meet it.
	demandW, aloneA [mpcKnots + mpcQuantiles]float64
	period          *period // nil unless it looks for one
	// blockS is not zero while the demand repeats. The quantiles' places then hold the rest of the period, in blocks of this length.
	blockS float64
}

const (
	mpcKnots     = 30
	mpcQuantiles = 32
	mostPast     = 4096
	sagAdapts    = 4 // the sag builds up over so many adaptation times
)

func newMPC(c *Config) *mpc {
	m := &mpc{c: c, knotSteps: max(int(math.Round(c.HorizonS/mpcKnots/c.StepS)), 1), ahead: c.newInjector()}
	m.knotS = float64(m.knotSteps) * c.StepS
	m.pastW = make([]float64, min(max(int(2*c.AdaptS/m.knotS), 1), mostPast))
	m.sorted = make([]float64, 0, len(m.pastW))
	if c.Forecast == Repeating || c.Forecast != Relaxing && c.Converter.Side == plant.BatterySide {
		m.period = newPeriod(len(m.pastW))
	}
	return m
}

// foresees reports whether the plan knows of the braking that is to come.
func (m *mpc) foresees() bool { return m.blockS > 0 }

// repeat puts the last period into the forecast, if there is one.
func (m *mpc) repeat(meanW float64) {
	variance := 0.0
	for _, w := range m.demandW[mpcKnots:] {
		variance += (w - meanW) * (w - meanW) / mpcQuantiles
	}
	lag := m.period.find(m.pastW, m.filled, meanW, variance)
	if m.blockS = 0; lag == 0 {
		return
	}
	ahead := func(knot int) float64 { return m.pastW[(m.filled-lag+knot%lag)%len(m.pastW)] }
	block := (lag + mpcQuantiles - 1) / mpcQuantiles
	for j := range mpcKnots {
		m.demandW[j] = ahead(j)
	}
	for q := range mpcQuantiles {
		sumW := 0.0
		for k := range block {
			sumW += ahead(mpcKnots + q*block + k)
		}
		m.demandW[mpcKnots+q] = sumW / float64(block)
	}
	m.blockS = float64(block) * m.knotS
}

func (m *mpc) BatteryPowerW(s *Situation) float64 {
	if m.sumW += s.DemandW; m.steps%m.knotSteps == 0 {
		m.remember(m.sumW / float64(min(m.steps+1, m.knotSteps)))
		windowJ := s.MaxJ - s.MinJ
		m.sagJ = min(max(m.sagJ+(s.TargetJ-s.SupercapJ)*m.knotS/(sagAdapts*m.c.AdaptS), -windowJ), windowJ)
		m.forecast(s)
		m.solve(s)
		m.sumW = 0
	}
	m.steps++
	// The plan takes the pair's current as usual for each demand. Now it is known.
	now, share := m.market, pairShare(m.c, s)
	now.limit(s.MinA, s.MaxA)
	now.squareOhm -= share * s.RtOhm / 2
	now.linearV = now.linearV/2 + s.RtOhm*m.pairA
	batteryW := s.DemandW - now.supercapW(s.DemandW, now.currentFor(s.DemandW), m.price)
	m.pairA += (now.currentFor(batteryW) - m.pairA) * s.StepS / (s.StepS + max(s.TauS, 0))
	return batteryW
}

// remember adds a knot to the past, and keeps a sorted copy in step.
func (m *mpc) remember(meanW float64) {
	slot := &m.pastW[m.filled%len(m.pastW)]
	if m.filled++; m.filled > len(m.pastW) {
		oldest, _ := slices.BinarySearch(m.sorted, *slot)
		m.sorted = slices.Delete(m.sorted, oldest, oldest+1)
	}
	at, _ := slices.BinarySearch(m.sorted, meanW)
	*slot, m.sorted = meanW, slices.Insert(m.sorted, at, meanW)
}

func (m *mpc) forecast(s *Situation) {
	// The schedule runs on while the vehicle is parked, so go by the clock.
	for knot := int(math.Round(s.TimeS/m.c.StepS)) / m.knotSteps; m.now < knot+mpcKnots; m.now++ {
		chargeAs := 0.0
		for range m.knotSteps {
			chargeAs += m.ahead.next() * m.c.StepS
		}
		m.toneAs[m.now%mpcKnots] = chargeAs
	}
	meanW, n := 0.0, len(m.sorted)
	for q := range mpcQuantiles {
		share := m.sorted[q*n/mpcQuantiles : max((q+1)*n/mpcQuantiles, q*n/mpcQuantiles+1)]
		m.demandW[mpcKnots+q] = floats.Sum(share) / float64(len(share))
		meanW += m.demandW[mpcKnots+q] / mpcQuantiles
	}
	excessW, decay := s.DemandW-meanW, math.Exp(-m.knotS/m.c.ForecastS)
	for j := range mpcKnots {
		m.demandW[j], excessW = meanW+excessW, excessW*decay
	}
	if m.period != nil {
		m.repeat(meanW)
	}
	k, share := &m.market, pairShare(m.c, s)
	*k = newMarket(m.c, s.SupercapV)
	k.emfV, k.rsOhm = s.EMFV, s.RsOhm
	k.limit(s.MinA, s.MaxA)
	k.squareOhm, k.linearV = s.RsOhm+share*s.RtOhm+m.c.CurrentWeightOhm, 2*(1-share)*s.RtOhm*k.currentFor(meanW)
	m.usualPrice = k.priceAt(k.currentFor(meanW))
	for j, demandW := range m.demandW {
		m.aloneA[j] = k.currentFor(demandW)
	}
}

func (m *mpc) solve(s *Situation) {
	k := &m.market
	lo, hi := k.priceAt(min(slices.Min(m.aloneA[:]), 0))-2*k.band(), k.priceAt(max(slices.Max(m.aloneA[:]), 0))+2*k.band()
	const halvings = 11
	for range halvings {
		if m.price = (max(lo, leastPrice) + hi) / 2; m.runsShort(s) {
			lo = m.price
		} else {
			hi = m.price
		}
	}
}

// runsShort plays the forecast at the trial price.
func (m *mpc) runsShort(s *Situation) bool {
	k, energyJ, toneJ := &m.market, s.SupercapJ, s.ToneJ
	// At the very ends of the window, the ESR would keep the bank from carrying a tone.
	marginJ := 0.01 * (s.MaxJ - s.MinJ)
	for j, demandW := range m.demandW {
		p := k.supercapW(demandW, m.aloneA[j], m.price)
		if j >= mpcKnots && m.blockS == 0 {
			energyJ -= (p + k.lossW(p)) * m.c.AdaptS / mpcQuantiles
			continue
		}
		changeJ, toneChangeJ := -(p+k.lossW(p))*m.blockS, 0.0
		if j < mpcKnots {
			changeJ, toneChangeJ = -(p+k.lossW(p))*m.knotS, k.emfV*m.toneAs[(m.now+j)%mpcKnots]
		}
		energyJ, toneJ = energyJ+changeJ, toneJ+toneChangeJ
		if changeJ += toneChangeJ; energyJ+toneJ < s.MinJ+marginJ && changeJ < 0 {
			return true
		} else if energyJ+toneJ > s.MaxJ-marginJ && changeJ > 0 {
			return false
		}
	}
	// What is left is worth the usual price, and more the further it is below the target.
	stiffness := 40 * max(k.band(), 0.01) / (s.MaxJ - s.MinJ)
	return m.price < m.usualPrice+stiffness*(s.TargetJ+m.sagJ-energyJ)
}
