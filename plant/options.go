package plant

import (
	"math"
	"slices"
)

// Hysteresis is a one-state model. It adds VoltageV·h to the
// open-circuit voltage, where h starts at 0 and tends to +1 on charge and −1 on
// discharge:
//
//	dh/d|z| = −Rate·(h + sign i)
type Hysteresis struct {
	VoltageV float64 // zero: none
	Rate     float64 // per unit of state of charge
}

// Next returns h after the state of charge has fallen by socDrop.
func (y Hysteresis) Next(h, socDrop float64) float64 {
	return h + (h+math.Copysign(1, socDrop))*math.Expm1(-y.Rate*math.Abs(socDrop))
}

// Thermal is one temperature for the whole cell, which starts at ambient:
//
//	C·dT/dt = heat − (T − ambient)/R
type Thermal struct {
	HeatCapacityJPerK float64 // zero: the cell stays at ambient
	ResistanceKPerW   float64
}

// Ageing wears a cell out with use. After n equivalent full cycles its wear is
// (n/LifeCycles)^Exponent. A wear of 1 has taken 20% of the capacity, and has
// raised every resistance by ResistanceGrowthPct.
type Ageing struct {
	LifeCycles          float64 // zero: no ageing
	Exponent            float64
	ResistanceGrowthPct float64
}

const (
	endOfLifeFade = 0.2
	maxWear       = 3 // the law means nothing this far out, so ageing stops
)

// Table makes the circuit depend on state of charge and temperature. Each list
// of factors has a row for each temperature, of one value for each SoC. Values
// are interpolated along straight lines, and held beyond the ends.
type Table struct {
	// Each rises. An empty one counts as a single point.
	SoC, TemperatureC []float64
	// An empty list is all ones. RtFactor and TauFactor apply to every pair.
	RsFactor, RtFactor, TauFactor []float64
}

func (t *Table) empty() bool { return len(t.RsFactor)+len(t.RtFactor)+len(t.TauFactor) == 0 }

// bracket returns the points on either side of x, and the weight of the second.
func bracket(axis []float64, x float64) (below, above int, weight float64) {
	switch k, _ := slices.BinarySearch(axis, x); k {
	case 0:
		return 0, 0, 0
	case len(axis):
		return k - 1, k - 1, 0
	default:
		return k - 1, k, (x - axis[k-1]) / (axis[k] - axis[k-1])
	}
}

func (t *Table) factors(soc, temperatureC float64) (rs, rt, tau float64) {
	left, right, across := bracket(t.SoC, soc)
	cold, warm, up := bracket(t.TemperatureC, temperatureC)
	at := func(values []float64) float64 {
		if len(values) == 0 {
			return 1
		}
		along := func(row int) float64 {
			v := values[row*max(len(t.SoC), 1):]
			return v[left] + across*(v[right]-v[left])
		}
		return along(cold) + up*(along(warm)-along(cold))
	}
	return at(t.RsFactor), at(t.RtFactor), at(t.TauFactor)
}

// Condition is one cell's circuit and temperature at present.
type Condition struct {
	CapacityAh   float64
	RsOhm        float64
	Pairs        [MaxPairs]RC
	TemperatureC float64
}

// Condition returns the cell as it now is. The result changes with the battery.
func (b *Battery) Condition() *Condition { return &b.condition }

// Temperature, wear and the table move slowly, so the circuit follows them about
// this often and is constant in between.
const refreshS = 1

// slowState is what the options add to a battery.
type slowState struct {
	refreshSteps, steps int
	heatJ               float64 // the battery's, at the last refresh
	cycles              float64
	h                   float64
}

func newSlowState(c *Cell, stepS float64) *slowState {
	if c.Hysteresis.VoltageV == 0 && c.Thermal.HeatCapacityJPerK == 0 && c.Ageing.LifeCycles == 0 && c.Table.empty() {
		return nil
	}
	return &slowState{refreshSteps: max(int(math.Round(refreshS/stepS)), 1)}
}

// advanceSlowly follows a step that carried currentA. The hysteresis voltage was
// held over that step, and the work done against it is heat.
func (b *Battery) advanceSlowly(currentA, socDrop float64) {
	s, p := b.slow, &b.pack
	if p.Hysteresis.VoltageV > 0 {
		b.heatJ -= b.hysteresisV * currentA * b.stepS
		s.h = p.Hysteresis.Next(s.h, socDrop)
		b.hysteresisV = s.h * p.Hysteresis.VoltageV * b.series
	}
	s.cycles += math.Abs(socDrop) / 2 * b.condition.CapacityAh / p.CapacityAh
	if s.steps++; s.steps < s.refreshSteps {
		return
	}
	if node, spanS := p.Thermal, float64(s.steps)*b.stepS; node.HeatCapacityJPerK > 0 {
		cellW := (b.heatJ - s.heatJ) / (spanS * b.series * float64(p.Parallel))
		excessK := b.condition.TemperatureC - p.AmbientC - cellW*node.ResistanceKPerW
		b.condition.TemperatureC += excessK * math.Expm1(-spanS/(node.HeatCapacityJPerK*node.ResistanceKPerW))
	}
	s.steps, s.heatJ = 0, b.heatJ
	if p.Ageing.LifeCycles > 0 || !p.Table.empty() {
		beforeJ := b.storedJ()
		b.refresh(s.cycles)
		b.changeJ += beforeJ - b.storedJ()
	}
}

// refresh sets the circuit for the present state. The state of charge and the
// pairs' voltages carry over.
func (b *Battery) refresh(cycles float64) {
	p, c, wear := &b.pack, &b.condition, 0.0
	if p.Ageing.LifeCycles > 0 {
		wear = min(math.Pow(cycles/p.Ageing.LifeCycles, p.Ageing.Exponent), maxWear)
	}
	growth := 1 + wear*p.Ageing.ResistanceGrowthPct/100
	rs, rt, tau := p.Table.factors(b.soc, c.TemperatureC)
	c.CapacityAh, c.RsOhm = p.CapacityAh*(1-endOfLifeFade*wear), p.RsOhm*rs*growth
	for n, rc := range p.Pairs {
		c.Pairs[n] = RC{rc.RtOhm * rt * growth, rc.TauS * tau}
	}
	b.setCircuit()
}
