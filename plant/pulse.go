package plant

import "math"

// PulseS is the length of the pulses by which resistance and power are stated.
const PulseS = 10

// PulseTest is the current of a resistance pulse, and the limits on a pulse of power.
type PulseTest struct {
	CurrentA                  float64
	MinVoltageV, MaxVoltageV  float64
	MaxDischargeA, MaxChargeA float64 // as magnitudes
}

// after returns the voltage once a current has flowed for a step, and the SoC.
func (m Model) after(currentA float64) (voltageV, soc float64) {
	m.Advance(currentA)
	voltageV, _ = m.VoltageV(currentA)
	return voltageV, m.SoC
}

// PulseOhm is the fall in voltage over a discharge pulse, for each ampere, of a cell that
// has rested after a discharge. As on a bench, that counts the fall in OCV. Unlike Rs and
// Rt, it does not depend on how a model divides the cell up.
func (m Model) PulseOhm(t *PulseTest) float64 {
	m.Currents, m.Surface, m.Branch = [MaxPairs]Lag{}, [DiffusionModes]Lag{}, Lag{Value: -1}
	m.SetStep(PulseS)
	restV, _ := m.VoltageV(0)
	loadedV, _ := m.after(t.CurrentA)
	return (restV - loadedV) / t.CurrentA
}

// PulsePowerW is the power at the end of the largest steady pulse that the limits allow
// from the present state, as a magnitude.
func (m Model) PulsePowerW(t *PulseTest, charging bool) float64 {
	currentA := m.PulseCurrentA(t, charging)
	return math.Abs(m.PulseVoltageV(currentA) * currentA)
}

// PulseVoltageV is the voltage at the end of a steady pulse from the present state.
func (m Model) PulseVoltageV(currentA float64) float64 {
	m.SetStep(PulseS)
	v, _ := m.after(currentA)
	return v
}

// PulseCurrentA is the current of the largest such pulse that the limits allow. It is negative on charge.
func (m Model) PulseCurrentA(t *PulseTest, charging bool) float64 {
	m.SetStep(PulseS)
	// margin is how far inside the limits a current ends, with a whole SoC counted as a volt.
	margin := func(a float64) float64 {
		v, soc := m.after(a)
		if charging {
			return min(t.MaxVoltageV-v, 1-soc)
		}
		return min(v-t.MinVoltageV, soc)
	}
	limitA := t.MaxDischargeA
	if charging {
		limitA = -t.MaxChargeA
	}
	// The margin is nearly linear in the current, so false position finds its zero in a few
	// steps. Halving the end that stays (the Illinois rule) keeps it quick on the OCV's knee.
	a, b, atA, atB := 0.0, limitA, margin(0), margin(limitA)
	if atB < 0 && atA <= 0 {
		return 0
	}
	for n, refused := 0, atB < 0; refused && n < 60 && math.Abs(atB) > 1e-13; n++ {
		next := b - atB*(b-a)/(atB-atA)
		atNext := margin(next)
		if atA /= 2; atNext*atB < 0 {
			a, atA = b, atB
		}
		b, atB = next, atNext
	}
	return b
}

// Model returns a copy of one cell as it now is.
func (b *Battery) Model() Model {
	m, parallel := b.model, float64(b.pack.Parallel)
	m.PerAh *= parallel
	for n := range m.Currents {
		m.Currents[n].Value /= parallel
	}
	return m
}
