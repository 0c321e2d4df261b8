package estimator

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

// Belief is a cell as an estimator now has it, and how unsure that is. It answers for
// quantities that rest on many estimates at once, allowing for their correlations.
type Belief struct {
	posterior  problem.Posterior
	tolerances Tolerances
}

// BeliefOf returns the belief of an estimator that was made from c, and whose answer to
// the sample s was last. It holds until the next sample.
func BeliefOf(e Estimator, c *Config, s *Sample, last *Estimate) *Belief {
	b := &Belief{tolerances: c.Tolerances}
	p := &b.posterior
	p.Noise = c.problem().Noise(last.RsOhm.Mean)
	if own, ok := e.(*builtIn); ok && own.filter.Posterior(p) {
		return b
	}
	// The estimate's values, as if each were independent, and the pair's voltage from the model's.
	p.Mean.Model = plant.NewModel(new(c.cell()), last.SoC.Mean)
	m := &p.Mean.Model
	m.Locate(s.TemperatureC)
	m.Factors.Rs, m.Factors.Rt[0], m.Factors.Tau[0] = 1, 1, 1
	m.PerAh, m.RsOhm, m.Pairs[0] = 1/last.CapacityAh.Mean, last.RsOhm.Mean, plant.RC{RtOhm: last.RtOhm.Mean, TauS: last.TauS.Mean}
	if restedV, _ := m.VoltageV(s.CurrentA); last.VoltageV != 0 {
		m.Currents[0].Value = (restedV - last.VoltageV) / last.RtOhm.Mean
	}
	sigmas := []float64{last.SoC.Sigma}
	for _, v := range []Value{last.CapacityAh, last.RsOhm, last.RtOhm, last.TauS} {
		sigmas = append(sigmas, v.Sigma/v.Mean)
	}
	p.Size, b.tolerances = len(sigmas), Tolerances{} // the gain is in those sigmas
	p.Nudge = func(c *problem.Cell, unknown int, by float64) { replay.Nudge(&c.Model, unknown, by) }
	p.Covariance = problem.Entries(func(i, j int) float64 {
		if i != j {
			return 0
		}
		return square(sigmas[i])
	})
	return b
}

// Slopes are taken over this part of a sigma.
const nudgePart = 1e-3

// eachNudge moves each unknown in turn, and visits those that change anything.
func (b *Belief) eachNudge(visit func(j int, moved *problem.Cell, by float64)) {
	p := &b.posterior
	moved := new(p.Mean)
	for j := range p.Size {
		by := nudgePart * problem.Sigma(p.Covariance.Covariance(j, j))
		p.Nudge(moved, j, by)
		if by > 0 && *moved != p.Mean {
			visit(j, moved, by)
			*moved = p.Mean
		}
	}
}

// value gives a quantity of the cell, with the sigma of its slopes.
func (b *Belief) value(of func(*problem.Cell) float64) Value {
	p := &b.posterior
	v, slopes := Value{Mean: of(&p.Mean)}, make([]float64, p.Size)
	b.eachNudge(func(j int, moved *problem.Cell, by float64) { slopes[j] = (of(moved) - v.Mean) / by })
	variance := p.VarianceAlong(slopes)
	if p.PulseShare > 0 {
		moved := new(p.Mean)
		moved.Model.RsOhm *= 1 + nudgePart
		for n := range moved.Model.Pairs {
			moved.Model.Pairs[n].RtOhm *= 1 + nudgePart
		}
		variance += square((of(moved) - v.Mean) / nudgePart * p.PulseShare)
	}
	v.Sigma = problem.Sigma(variance)
	b.tolerances.widen(&v)
	return v
}

// PulseOhm is [plant.Model.PulseOhm], at the present SoC and temperature.
func (b *Belief) PulseOhm(t *plant.PulseTest) Value {
	return b.value(func(c *problem.Cell) float64 { return c.Model.PulseOhm(t) })
}

// PulsePowerW is [plant.Model.PulsePowerW].
func (b *Belief) PulsePowerW(t *plant.PulseTest) (discharge, charge Value) {
	power := func(charging bool) Value {
		return b.value(func(c *problem.Cell) float64 {
			shifted := *t
			shifted.MinVoltageV, shifted.MaxVoltageV = t.MinVoltageV-c.OffsetV, t.MaxVoltageV-c.OffsetV
			restV, _ := c.Model.VoltageV(0)
			return c.Model.PulsePowerW(&shifted, charging) * (1 + c.OffsetV/restV)
		})
	}
	return power(false), power(true)
}

// UsableAh is [plant.Model.UsableAh]. For a real cell it allows for the lag that wear adds.
func (b *Belief) UsableAh(t *plant.CapacityTest) Value {
	p := &b.posterior
	v := b.value(func(c *problem.Cell) float64 { return c.UsableAh(t) })
	if p.ErrorV > 0 { // which counts only if the test ends above the knee
		higher := *t
		higher.MinVoltageV += p.ErrorV
		v.Sigma = math.Hypot(v.Sigma, v.Mean-p.Mean.UsableAh(&higher))
	}
	v.Mean = max(v.Mean, 0)
	return v
}

// UnseenAh is the sigma that a real cell's usable capacity has on top of that, because wear may have cut
// off a part of its range in which it has not been seen.
func (b *Belief) UnseenAh() float64 { return b.posterior.EmptySoC / b.posterior.Mean.Model.PerAh }

// Departures is how far the joint filter has found a real cell to be from its model. It is zero for any other belief.
type Departures struct {
	// OffsetV is the voltage sensor's.
	OffsetV Value
	// LagSoC is how much further the surface lags under a sustained 1C.
	LagSoC Value
	// EarlyEmpty says that the voltage met its knee well before the OCV's shape had it.
	EarlyEmpty bool
}

// Departures returns them.
func (b *Belief) Departures() Departures {
	d := &b.posterior.Departures
	return Departures{Value(d.OffsetV), Value(d.LagSoC), d.EarlyEmpty}
}
