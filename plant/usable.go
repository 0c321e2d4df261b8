package plant

// CapacityTest is a data sheet's test of capacity: a steady discharge from full, at one
// temperature, down to a voltage.
type CapacityTest struct {
	CurrentA     float64
	MinVoltageV  float64
	TemperatureC float64
}

// UsableAh is the charge that the cell delivers in the test. The test also ends at SoC 0.
func (m Model) UsableAh(t *CapacityTest) float64 {
	m.SoC, m.Currents, m.Surface, m.Branch = 1, [MaxPairs]Lag{}, [DiffusionModes]Lag{}, Lag{}
	wholeAh := 1 / (m.PerAh * m.cell.DischargeEfficiency)
	marginV := func(m *Model) float64 {
		v, _ := m.VoltageV(t.CurrentA)
		return v - t.MinVoltageV
	}
	m.Locate(t.TemperatureC)
	// A step that passes the limit is taken again in smaller ones. The last is interpolated, so
	// that the result is smooth in the cell's values.
	const parts, rounds = 16, 3
	lastV, stepSoC, next := marginV(&m), 1.0/parts, new(Model)
	for round := 0; lastV > 0 && m.SoC > stepSoC/2; {
		*next = m
		next.SetStep(stepSoC * wholeAh / t.CurrentA * secondsPerHour)
		next.Advance(t.CurrentA)
		next.Locate(t.TemperatureC)
		switch v := marginV(next); {
		case v > 0:
			m, lastV = *next, v
		case round < rounds:
			round, stepSoC = round+1, stepSoC/4
		default:
			return wholeAh * (1 - m.SoC + stepSoC*lastV/(lastV-v))
		}
	}
	return wholeAh * (1 - m.SoC)
}
