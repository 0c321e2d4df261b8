package plant

// PulseS is the length of the pulses by which resistance and power are stated.
const PulseS = 10

// PulseTest is the current of a resistance pulse, and the limits on a pulse of power.
type PulseTest struct {
	CurrentA                  float64
	MinVoltageV, MaxVoltageV  float64
	MaxDischargeA, MaxChargeA float64 // as magnitudes
}

// after returns the voltage once a current has flowed for a pulse, and the SoC.
func (m Model) after(currentA float64) (voltageV, soc float64) {
	m.SetStep(PulseS)
	m.Advance(currentA)
	voltageV, _ = m.VoltageV(currentA)
	return voltageV, m.SoC
}

// PulseOhm is the fall in voltage over a discharge pulse, for each ampere, of a cell that
// has rested after a discharge. As on a bench, that counts the fall in OCV. Unlike Rs and
// Rt, it does not depend on how a model divides the cell up.
func (m Model) PulseOhm(t *PulseTest) float64 {
	m.Currents, m.Surface, m.Branch = [MaxPairs]Lag{}, [DiffusionModes]Lag{}, Lag{Value: -1}
	restV, _ := m.VoltageV(0)
	loadedV, _ := m.after(t.CurrentA)
	return (restV - loadedV) / t.CurrentA
}

// PulsePowerW is the power at the end of the largest steady pulse that the limits allow
// from the present state, as a magnitude in each direction.
func (m Model) PulsePowerW(t *PulseTest) (dischargeW, chargeW float64) {
	most := func(limitA float64) float64 {
		allowedA, refusedA := 0.0, 2*limitA
		for range 44 {
			a := (allowedA + refusedA) / 2
			if v, soc := m.after(a); a > 0 && v >= t.MinVoltageV && soc >= 0 || a < 0 && v <= t.MaxVoltageV && soc <= 1 {
				allowedA = a
			} else {
				refusedA = a
			}
			if allowedA == limitA {
				break
			}
		}
		v, _ := m.after(allowedA)
		return v * allowedA
	}
	return most(t.MaxDischargeA), 0 - most(-t.MaxChargeA)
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
