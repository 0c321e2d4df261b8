// Package series finds how the cells of a string differ from its typical cell.
//
// All cells carry one current and depart from their model in nearly the same way. So the
// difference between a cell's voltage and the typical one is free of most errors, and a small
// filter on that difference is far more exact than a whole filter on the cell. With u the SoC at
// which the typical cell's OCV is read, a cell reads its own at
//
//	u + δ,   δ = a + b·(u − pivot)
//
// where a is its imbalance and 1/(1 + b) its share of the typical capacity. Then
//
//	Δv = OCV(u + δ) − OCV(u) − r·(whole drop) − p·(drop across the pairs) + offset + tilt·(u − pivot) + ripple
//
// No charge is counted here, so a gap in the log costs these filters nothing. Plett's
// bar-delta filtering (EVS24, 2009) divides the work in the same way.
package series

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/memory"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// The states of a cell, in order.
const (
	imbalanceAt = iota
	stretchAt
	resistanceAt
	pairsAt
	offsetAt
	tiltAt
	rippleAt
)

// pivotSoC is where imbalance and capacity are independent beforehand. Packs are mostly balanced near full.
const pivotSoC = 0.75

var slots = []memory.Slot{
	{Name: "imbalance", At: imbalanceAt, Scale: 1}, {Name: "soc_per_soc", At: stretchAt, Scale: 1},
	{Name: "resistance_share", At: resistanceAt, Scale: 1}, {Name: "pairs_share", At: pairsAt, Scale: 1},
	{Name: "offset_v", At: offsetAt, Scale: 1}, {Name: "tilt_v", At: tiltAt, Scale: 1},
}

func square(x float64) float64 { return x * x }

// Cell is one cell's filter.
type Cell struct {
	k kalman.Filter
	// noiseV2 is the recent mean square of what is left of its voltage. The sensor's noise is not known beforehand.
	noiseV2 float64
	// sumV sums its root over the samples.
	sumV, samples float64
}

// Start gives a new filter the priors, and then whatever is remembered.
func (c *Cell) Start(remembered memory.Gaussian) {
	k, t := &c.k, &tuning.OfString
	k.Clear()
	k.Add(0, t.ImbalanceSoC)
	k.Add(0, t.CapacitySpread)
	k.OwnAll()
	for _, sigma := range [...]float64{t.ResistanceSpread, t.ResistanceSpread / 2, t.OffsetV, 2 * t.OffsetV, 1} {
		k.Add(0, sigma)
	}
	c.noiseV2 = square(t.FirstNoiseV)
	remembered.Load(k, slots)
}

// Remember returns what outlasts a log.
func (c *Cell) Remember() memory.Gaussian { return memory.Save(&c.k, slots) }

// After returns a cell's memory once the typical capacity may have changed by a relative sigma.
func After(g memory.Gaussian, fade float64) memory.Gaussian {
	return g.Widened(func(s *memory.State) float64 {
		switch s.Name {
		case slots[imbalanceAt].Name:
			return fade
		case slots[stretchAt].Name:
			return tuning.OfString.OwnShare * fade
		case slots[resistanceAt].Name:
			return tuning.OfString.OwnShare * tuning.Of.ResistancePerFade * fade
		}
		return 0
	})
}

// Typical is the typical cell at one sample, and what all cells' filters need of it.
type Typical struct {
	// OtherSensor says that its voltage is not from the cells' own sensor, and so perhaps not of the same instant.
	OtherSensor   bool
	lastA, skewV2 float64

	ocv                          ocvline.Curve
	surfaceSoC, socSigma         float64
	voltageV, ocvV               float64
	slopeV, slopeErrorV          float64
	dropV, pairsV                float64
	balanceVariance              float64
	fadeVariance, ripple, shared float64
	measurement                  kalman.Measurement
}

// Set takes the typical cell and its sample, the sigma of its SoC, and the time since the last sample.
func (t *Typical) Set(p *problem.Posterior, s *problem.Sample, socSigma, dtS float64) {
	m, offsetV, errorV := &p.Mean.Model, p.Mean.OffsetV, p.ErrorV
	t.ocv, t.surfaceSoC, t.voltageV = m.OCV, m.SurfaceSoC(), s.VoltageV
	t.socSigma = math.Hypot(socSigma, tuning.Of.RoughSoC)
	// The filter discounts a knee, whose place does not repeat. But the cells are compared there and then, so the voltage says where they are.
	restedV, roomV := s.VoltageV+m.DropV(s.CurrentA)-offsetV, tuning.Of.GlitchSigmas*errorV
	low, high := socAt(t.ocv, restedV-roomV), socAt(t.ocv, restedV+roomV)
	t.surfaceSoC = problem.Clamp(t.surfaceSoC, low, high)
	t.ocvV, t.slopeV = m.OCV(t.surfaceSoC)
	t.slopeErrorV = tuning.OfString.ModelShare * t.slopeV
	reach := tuning.OfString.SlopeSigmas * t.socSigma
	for _, soc := range [...]float64{t.surfaceSoC - reach, t.surfaceSoC + reach} {
		_, slopeV := t.ocv(problem.Clamp(soc, low-tuning.Of.EmptyShiftSoC, high+tuning.Of.EmptyShiftSoC))
		t.slopeErrorV = max(t.slopeErrorV, math.Abs(slopeV-t.slopeV))
	}
	fastV, _ := m.Drops(s.CurrentA)
	t.pairsV = 0
	for n, rc := range m.Pairs {
		t.pairsV += rc.RtOhm * m.Currents[n].Value
	}
	t.dropV = fastV + t.pairsV
	if t.OtherSensor {
		const rows = 3 // over which a step may still be on its way
		t.skewV2 = max(square(m.RsOhm*m.Factors.Rs*(s.CurrentA-t.lastA)), t.skewV2*(1-1.0/rows))
		t.lastA = s.CurrentA
	}
	moved := math.Abs(s.MeanCurrentA) * dtS * m.PerAh / problem.SecondsPerHour
	if s.AfterGap {
		moved = min(tuning.Of.UnknownC*dtS/problem.SecondsPerHour, 1)
	}
	t.fadeVariance, t.ripple = problem.FadeVariance(tuning.OfString.OwnShare, dtS, moved), moved/tuning.Of.RippleSoC+dtS/tuning.Of.RippleS
	t.balanceVariance = square(tuning.OfString.DayImbalance) * dtS / (24 * problem.SecondsPerHour)
	if dtS > 0 || t.shared == 0 {
		t.shared = 1 + tuning.Of.LoadS/max(dtS, 1e-3)
	}
}

// socAt inverts an OCV, by bisection.
func socAt(ocv ocvline.Curve, voltageV float64) float64 {
	soc := 0.5
	for step := 0.25; step > tuning.Of.NarrowestChordSoC/10; step /= 2 {
		v, _ := ocv(soc)
		soc += math.Copysign(step, voltageV-v)
	}
	return soc
}

// Update takes the cell's voltage at that sample, which is NaN if it was not read.
func (c *Cell) Update(t *Typical, voltageV float64) {
	k, m, tune := &c.k, &t.measurement, &tuning.OfString
	k.AddNoise(imbalanceAt, t.fadeVariance+t.balanceVariance)
	k.AddNoise(stretchAt, t.fadeVariance)
	k.AddNoise(resistanceAt, square(tuning.Of.ResistancePerFade)*t.fadeVariance)
	k.Decay(rippleAt, 1, t.ripple)
	if math.IsNaN(voltageV) {
		return
	}
	from := t.surfaceSoC - pivotSoC
	delta := k.X[imbalanceAt] + k.X[stretchAt]*from
	m.U[imbalanceAt], m.U[stretchAt] = 1, from
	_, variance := k.Moments(0, &m.U)
	_, slopeV := t.ocv(t.surfaceSoC + delta)
	// An error in the typical cell's model or SoC does not cancel for a cell that is unlike it.
	rippleV := math.Sqrt(square(tune.RippleV) + square(t.slopeErrorV)*(delta*delta+variance) + square((slopeV-t.slopeV)*t.socSigma) + square(tune.ModelShare*k.X[resistanceAt]*t.dropV))
	m.H[resistanceAt], m.H[pairsAt], m.H[offsetAt], m.H[tiltAt], m.H[rippleAt] = -t.dropV, -t.pairsV, 1, from, rippleV
	k.Project(m)
	v := &m.Views[0]
	noiseV2 := c.noiseV2 + square(tune.LeastNoiseV) + t.shared*square(t.slopeErrorV)*v.Variance + tuning.Of.Persistence*t.skewV2
	u := ocvline.Update{
		SoC: t.surfaceSoC + delta, SoCVariance: v.Variance, TargetV: voltageV - t.voltageV + t.ocvV - c.linearV(m),
		Covariance: v.Covariance, RestVariance: v.LinearVariance + noiseV2, BeyondSoC: 1,
	}
	line, _ := u.Fit(t.ocv)
	l := &m.Lines[0]
	*l = kalman.Line{Slope: line.SlopeV, Innovation: u.TargetV - line.VoltageV, Noise: noiseV2 + t.shared*line.Variance}
	explained := l.Slope*(l.Slope*v.Variance+2*v.Covariance) + v.LinearVariance
	l.Noise = max(l.Noise, square(l.Innovation/tuning.Of.GlitchSigmas)-explained)
	k.Correct(m)
	k.X[stretchAt] = problem.Clamp(k.X[stretchAt], -tune.MostStretch, 10*tune.MostStretch)
	c.sumV, c.samples = c.sumV+math.Sqrt(c.noiseV2), c.samples+1
	leftV2 := square(l.Innovation) / m.Variance * (c.noiseV2 + square(tune.LeastNoiseV)) // the noise's share of the innovation
	c.noiseV2 += (leftV2 - c.noiseV2) / min(c.samples+tuning.Of.ChangeSamples, tuning.Of.MisfitSamples)
}

func (c *Cell) linearV(m *kalman.Measurement) (sum float64) {
	for j := resistanceAt; j <= rippleAt; j++ {
		sum += m.H[j] * c.k.X[j]
	}
	return sum
}
