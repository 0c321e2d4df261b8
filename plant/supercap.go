package plant

// Bank describes the whole supercapacitor bank.
type Bank struct {
	CapacitanceF    float64
	ESROhm          float64
	LeakageA        float64 // at MaxVoltageV, and in proportion below it
	MinVoltageV     float64
	MaxVoltageV     float64
	InitialVoltageV float64
}

// EnergyJ returns the energy stored at voltageV.
func (b *Bank) EnergyJ(voltageV float64) float64 {
	return b.CapacitanceF * voltageV * voltageV / 2
}

// Supercap is a bank in operation.
type Supercap struct {
	bank     Bank
	stepS    float64
	voltsPer float64 // Δt/C: the fall in voltage for one ampere over a step
	retained float64 // the share of voltage that one step's leakage leaves
	leakF    float64 // the energy that it takes, per volt squared

	voltageV float64
	heatJ    float64
}

// NewSupercap returns the bank, ready to advance by stepS at a time.
func NewSupercap(b Bank, stepS float64) *Supercap {
	s := &Supercap{bank: b, stepS: stepS, voltsPer: stepS / b.CapacitanceF, voltageV: b.InitialVoltageV}
	s.retained = 1 / (1 + s.voltsPer*b.LeakageA/b.MaxVoltageV)
	s.leakF = b.EnergyJ(1) - b.EnergyJ(s.retained)
	return s
}

// VoltageV returns the voltage on the capacitance, behind the ESR.
func (s *Supercap) VoltageV() float64 { return s.voltageV }

// Step holds currentA for one step, whatever the limits, and returns the
// terminal voltage at its end.
func (s *Supercap) Step(currentA float64) (terminalV float64) {
	v := s.voltageV - currentA*s.voltsPer
	s.voltageV = v * s.retained
	dropV := s.bank.ESROhm * currentA
	s.heatJ += dropV*currentA*s.stepS + s.leakF*v*v
	return s.voltageV - dropV
}

// meanOhm is the fall in mean terminal voltage for one ampere over a step.
func (s *Supercap) meanOhm() float64 { return s.bank.ESROhm + s.voltsPer/2 }

func (s *Supercap) powerAt(currentA float64) float64 {
	return (s.voltageV - s.meanOhm()*currentA) * currentA
}

func (s *Supercap) currentFor(powerW float64) float64 {
	return sourceCurrent(s.voltageV, s.meanOhm(), powerW)
}

// currentRange returns the currents that keep the terminals inside the window.
func (s *Supercap) currentRange() span {
	endOhm := s.bank.ESROhm + s.voltsPer
	hi := min((s.voltageV-s.bank.MinVoltageV)/endOhm, s.voltageV/(2*s.meanOhm()))
	return span{min((s.voltageV-s.bank.MaxVoltageV)/endOhm, 0), max(hi, 0)}
}

// admits is a quick test that currentA is inside currentRange.
func (s *Supercap) admits(currentA float64) bool {
	return span{s.bank.MinVoltageV, s.bank.MaxVoltageV}.holds(s.voltageV - (s.bank.ESROhm+s.voltsPer)*currentA)
}
