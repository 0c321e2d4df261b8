package plant

import "math"

// Module is one supercapacitor module, as its data sheet gives it.
type Module struct {
	Bank
	MassKg float64
	// MostInSeries is the longest string that the converter takes.
	MostInSeries int
}

// Wiring is how [Module.Times] lays the modules out.
func (m *Module) Wiring(modules int) (series, strings float64) {
	strings = math.Ceil(float64(modules) / float64(m.MostInSeries))
	return float64(modules) / strings, strings
}

// Times returns the bank of so many modules, in as few strings as will do. Where they do not
// divide evenly it is as if they did, which changes nothing but the bank's voltage.
func (m *Module) Times(modules int) Bank {
	series, strings := m.Wiring(modules)
	return Bank{
		CapacitanceF: m.CapacitanceF * strings / series, CapacitanceFPerV: m.CapacitanceFPerV * strings / (series * series),
		ESROhm: m.ESROhm * series / strings, LeakageA: m.LeakageA * strings,
		MinVoltageV: m.MinVoltageV * series, MaxVoltageV: m.MaxVoltageV * series, InitialVoltageV: m.InitialVoltageV * series,
	}
}
