package plant

import "math"

// Bank describes the whole supercapacitor bank. At voltage v its capacitance is
//
//	dq/dv = CapacitanceF + CapacitanceFPerV·v
type Bank struct {
	CapacitanceF     float64
	CapacitanceFPerV float64 // not negative
	ESROhm           float64
	LeakageA         float64 // at MaxVoltageV, and in proportion below it
	MinVoltageV      float64
	MaxVoltageV      float64
	InitialVoltageV  float64
}

// EnergyJ returns the energy stored at voltageV.
func (b *Bank) EnergyJ(voltageV float64) float64 {
	return voltageV * voltageV * (b.CapacitanceF/2 + b.CapacitanceFPerV*(1.0/3)*voltageV)
}

func (b *Bank) faradsAt(voltageV float64) float64 {
	return b.CapacitanceF + b.CapacitanceFPerV*voltageV
}

// fallV solves C·Δv − k·Δv²/2 = charge, for C the capacitance at voltageV.
func (b *Bank) fallV(voltageV, chargeAs float64) float64 {
	c := b.faradsAt(voltageV)
	return 2 * chargeAs / (c + math.Sqrt(max(c*c-2*b.CapacitanceFPerV*chargeAs, 0)))
}

// Supercap is a bank in operation.
type Supercap struct {
	bank  Bank
	stepS float64
	// Where the capacitance is constant:
	voltsPer float64 // Δt/C: the fall in voltage for one ampere over a step
	retained float64 // the share of voltage that one step's leakage leaves
	leakF    float64 // the energy that it takes, per volt squared

	voltageV float64
	heatJ    float64
}

// NewSupercap returns the bank, ready to advance by stepS at a time.
func NewSupercap(b Bank, stepS float64) *Supercap {
	s := &Supercap{bank: b, stepS: stepS, voltsPer: stepS / b.CapacitanceF, voltageV: b.InitialVoltageV}
	s.retained = s.retainedBy(b.CapacitanceF)
	s.leakF = b.CapacitanceF * (1 - s.retained*s.retained) / 2
	return s
}

func (s *Supercap) retainedBy(farads float64) float64 {
	return 1 / (1 + s.stepS/farads*s.bank.LeakageA/s.bank.MaxVoltageV)
}

func (s *Supercap) linear() bool { return s.bank.CapacitanceFPerV == 0 }

// VoltageV returns the voltage on the capacitance, behind the ESR.
func (s *Supercap) VoltageV() float64 { return s.voltageV }

// Step holds currentA for one step, whatever the limits, and returns the
// terminal voltage at its end.
func (s *Supercap) Step(currentA float64) (terminalV float64) {
	b, dropV := &s.bank, s.bank.ESROhm*currentA
	if s.linear() {
		v := s.voltageV - currentA*s.voltsPer
		s.voltageV, s.heatJ = v*s.retained, s.heatJ+dropV*currentA*s.stepS+s.leakF*v*v
	} else {
		v := s.voltageV - b.fallV(s.voltageV, currentA*s.stepS)
		s.voltageV = v * s.retainedBy(b.faradsAt(v))
		s.heatJ += dropV*currentA*s.stepS + b.EnergyJ(v) - b.EnergyJ(s.voltageV)
	}
	return s.voltageV - dropV
}

// meanOhm is the fall in mean terminal voltage over a step, per ampere of currentA.
func (s *Supercap) meanOhm(currentA float64) float64 {
	if s.linear() {
		return s.bank.ESROhm + s.voltsPer/2
	}
	c, lostF := s.bank.faradsAt(s.voltageV), s.bank.CapacitanceFPerV*s.bank.fallV(s.voltageV, currentA*s.stepS)
	return s.bank.ESROhm + s.stepS*(c/2-lostF/3)/((c-lostF/2)*(c-lostF/2))
}

func (s *Supercap) powerAt(currentA float64) float64 {
	return (s.voltageV - s.meanOhm(currentA)*currentA) * currentA
}

func (s *Supercap) currentFor(powerW float64) float64 {
	if s.linear() {
		// The root is (P/V)·(1 + x + 2x² + 5x³ + …) in x = R·P/V², which is nearly
		// always small. Each step waits for this, and the series is the quicker.
		ohm, perV := s.bank.ESROhm+s.voltsPer/2, 1/s.voltageV
		if x := ohm * perV * perV * powerW; x > -0.005 && x < 0.005 {
			x2 := x * x
			return powerW * perV * ((1 + x) + x2*(2+5*x) + x2*x2*(14+42*x))
		}
		return sourceCurrent(s.voltageV, ohm, powerW)
	}
	const mostRounds = 50
	currentA := 0.0
	for range mostRounds {
		before := currentA
		if currentA = sourceCurrent(s.voltageV, s.meanOhm(currentA), powerW); !(math.Abs(currentA-before) > 1e-13*math.Abs(currentA)) {
			break
		}
	}
	return currentA
}

// currentAt returns the current that ends the step with the terminals at limitV.
func (s *Supercap) currentAt(limitV float64) float64 {
	b := &s.bank
	chargeAs := (s.voltageV - limitV) * b.faradsAt((s.voltageV+limitV)/2)
	perA := s.stepS + b.faradsAt(limitV)*b.ESROhm
	return 2 * chargeAs / (perA + math.Sqrt(max(perA*perA+2*b.CapacitanceFPerV*b.ESROhm*b.ESROhm*chargeAs, 0)))
}

// currentRange returns the currents that keep the terminals inside the window,
// and below the point of greatest power.
func (s *Supercap) currentRange() span {
	hi := s.currentAt(s.bank.MinVoltageV)
	return span{min(s.currentAt(s.bank.MaxVoltageV), 0), max(min(hi, s.voltageV/(2*s.meanOhm(hi))), 0)}
}

// admits is a quick test that currentA is inside currentRange.
func (s *Supercap) admits(currentA float64) bool {
	return span{s.bank.MinVoltageV, s.bank.MaxVoltageV}.holds(s.voltageV - (s.bank.ESROhm+s.voltsPer)*currentA)
}
