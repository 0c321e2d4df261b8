package joint

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/circuit"
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// Circuit is the states of the drop under load: Rs, the pairs, and the branch of the hysteresis.
type Circuit struct {
	circuit.Circuit
	// BranchAt is absent for a real cell, whose branch [ModelError] follows.
	BranchAt int
	// CurvatureV2 is what linearising the pairs added to the variance of the last sample.
	CurvatureV2 float64
}

func (c *Circuit) start(f *Filter) {
	c.BranchAt = kalman.Absent
	if f.c.Cell.Hysteresis.VoltageV > 0 && f.c.ErrorV == 0 {
		c.BranchAt = f.Kalman.Add(0, 0)
	}
	c.Start(&f.Kalman, f.c)
}

func (c *Circuit) predict(f *Filter, s *step) {
	k, m, charge := &f.Kalman, &f.model, &f.Charge
	k.AddNoise(c.RsAt, problem.DriftVariance(k.X[c.RsAt], f.c.ResistanceDrift, s.dtS))
	for n := range c.NumPairs {
		p, w, factor := &c.Pairs[n], &m.Currents[n], m.Factors.Rt[n]
		if s.averaged {
			p.Bend(k, w, factor*((s.startA+s.CurrentA)/2-s.MeanCurrentA))
		}
		c.Follow(k, n, w, factor)
		k.Mix(p.CurrentAt, 1, charge.OffsetAt, (w.PerValue()-1)*factor)
		if f.tablesShowSoC() {
			k.Mix(p.CurrentAt, 1, charge.SoCAt, w.PerLogTarget()*m.Factors.PerSoC.Rt[n]+w.PerLogTau()*m.Factors.PerSoC.Tau[n])
		}
		k.AddNoise(p.LogOhmAt, problem.DriftVariance(1, f.c.ResistanceDrift, s.dtS))
		if s.AfterGap {
			k.AddNoise(p.CurrentAt, square(charge.gapA(f)*factor*(1-w.PerValue())))
		}
	}
	if c.BranchAt != kalman.Absent {
		c.predictBranch(f)
	}
	whiteV2 := f.c.NoiseVariance(c.LargestRsOhm(k) * m.Factors.Rs)
	s.noiseV2, f.measurement.MostScatter = s.noiseV2+whiteV2, square(tuning.Of.GlitchSigmas)*whiteV2
	s.persistence = tuning.Of.Persistence
}

// predictBranch rests on the hysteresis's step being in proportion to g. The linear law has a
// corner, whose time a linearised filter would take for a measurement of g. So there the doubt
// in g only widens h.
func (c *Circuit) predictBranch(f *Filter) {
	k, h, g := &f.Kalman, &f.model.Branch, f.Charge.GAt
	k.X[c.BranchAt] = h.Value
	if f.c.Cell.HysteresisLaw == plant.LinearHysteresis {
		k.Mix(c.BranchAt, h.PerValue(), kalman.Absent, 0)
		k.AddNoise(c.BranchAt, k.Variance(g)*math.Abs(h.PerLogTau()))
		return
	}
	k.Mix(c.BranchAt, h.PerValue(), g, -h.PerLogTau()/k.X[g])
}

// tablesShowSoC reports whether the slope of the resistances in SoC is exact enough to learn from.
func (f *Filter) tablesShowSoC() bool { return f.varies && f.c.ErrorV == 0 }

func (c *Circuit) measure(f *Filter, s *step, h *kalman.Vector) {
	k, m, i := &f.Kalman, &f.model, &c.Current
	s.partsV += c.MeasureRs(k, h, m.Factors.Rs, i.LevelA-k.X[f.Charge.OffsetAt], i.LevelSlopeAPerS, i.SlopeAPerS)
	if f.tablesShowSoC() {
		h[f.Charge.SoCAt] = h[c.RsAt] * m.RsOhm * m.Factors.PerSoC.Rs
	}
	h[c.BranchAt], c.CurvatureV2 = f.c.Cell.Hysteresis.VoltageV, 0
	for n := range c.NumPairs {
		c.CurvatureV2 += c.Pairs[n].Measure(k, h)
	}
	c.CurvatureV2 *= s.persistence
	s.noiseV2 += c.CurvatureV2
}

func (c *Circuit) apply(f *Filter) {
	k, m := &f.Kalman, &f.model
	c.Constrain(k, f.c.Cell.RsOhm)
	m.RsOhm = k.X[c.RsAt]
	for n := range c.NumPairs {
		p := &c.Pairs[n]
		m.Pairs[n], m.Currents[n].Value = plant.RC{RtOhm: p.Ohm.Value, TauS: p.TauS.Value}, k.X[p.CurrentAt]
	}
	k.X[c.BranchAt] = problem.Clamp(k.X[c.BranchAt], -1, 1)
	m.Branch.Value = k.X[c.BranchAt]
}

func (c *Circuit) nudge(_ *Filter, cell *problem.Cell, state int, by float64) {
	m := &cell.Model
	switch state {
	case c.RsAt:
		m.RsOhm += by
	case c.BranchAt:
		m.Branch.Value += by
	case c.DelayAt:
		cell.DelayS += by
	}
	for n := range c.NumPairs {
		switch p := &c.Pairs[n]; state {
		case p.CurrentAt:
			m.Currents[n].Value += by
		case p.LogOhmAt:
			m.Pairs[n].RtOhm *= math.Exp(by)
		case p.LogTauAt:
			m.Pairs[n].TauS *= math.Exp(by)
		}
	}
}
