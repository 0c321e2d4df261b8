package plant

import "math"

// passive has the bank straight across the battery. Their resistances divide the current, so of a
// command it takes only the limits. A limit can only shed the load: nothing stops the stores from equalising.
type passive struct{ *Bus }

// bankOhm is the bank's resistance to its mean current over the coming step.
//
// Under a steady load that current decays with τ = (R + ESR)·C. With x = Δt/τ its mean is exact if
// the capacitor adds θ·Δt/C, where θ = 1/(1 − exp(−x)) − 1/x. That is a half for a short
// step, and 1 for a long one, so no step can ring. R is the battery's, or zero while a limit holds the bus still.
func (bus passive) bankOhm(otherOhm float64) float64 {
	s := bus.Supercap
	voltsPerA := s.stepS / s.bank.faradsAt(s.voltageV)
	x, theta := voltsPerA/(otherOhm+s.bank.ESROhm), 0.5
	if x > 1e-4 {
		theta = -1/math.Expm1(-x) - 1/x
	}
	return s.bank.ESROhm + theta*voltsPerA
}

// divide serves as much of the load as the limits allow. A cycler or a charger sets the current of both stores together.
func (bus passive) divide(demandW float64, c *Command, f *Flow) {
	if c.Mode == BatteryOnly {
		supercapSide(bus).divide(demandW, c, f)
		return
	}
	s, allowed := bus.Supercap, bus.allowed(c)
	bankA := bus.flow(demandW, bus.bankOhm(bus.Battery.meanOhm), c, allowed, f)
	if f.Limit != NoLimit {
		bankA = bus.flow(demandW, bus.bankOhm(0), c, allowed, f)
	}
	// The current is not steady within the step, so it makes more heat than its mean would.
	s.heatJ += (s.powerAt(bankA) - f.SupercapW) * s.stepS
	s.Step(bankA)
	bus.account(f.DemandW, c, allowed, f)
}

// flow sets f for a bank of that resistance, and returns the bank's current.
func (bus passive) flow(demandW, bankOhm float64, c *Command, allowed span, f *Flow) (bankA float64) {
	b, s := bus.Battery, bus.Supercap
	ohm := b.meanOhm * bankOhm / (b.meanOhm + bankOhm)
	openV, wantedA := ohm*(b.meanV/b.meanOhm+s.voltageV/bankOhm), c.ImposedA
	if c.Mode != Imposed {
		wantedA = sourceCurrent(openV, ohm, demandW)
	}
	wantedV := openV - ohm*wantedA
	byBattery := span{b.meanV - b.meanOhm*allowed.hi, b.meanV - b.meanOhm*allowed.lo}.clamp(max(wantedV, openV/2))
	byBoth := span{s.bank.MinVoltageV, s.bank.MaxVoltageV}.clamp(byBattery)
	busV := span{min(wantedV, openV), max(wantedV, openV)}.clamp(byBoth) // less load, and never more
	if c.Mode == Imposed {
		demandW = busV * wantedA
	}
	batteryA, bankA := (b.meanV-busV)/b.meanOhm, (s.voltageV-busV)/bankOhm
	*f = Flow{DemandW: demandW, BatteryA: batteryA, BatteryW: busV * batteryA, SupercapW: busV * bankA}
	if busV == wantedV {
		f.SupercapW = demandW - f.BatteryW
	} else if f.UnmetW, f.Limit = demandW-f.BatteryW-f.SupercapW, SupercapVoltage; byBoth == byBattery {
		f.Limit = b.limitAt(allowed.clamp(math.Copysign(math.Inf(1), wantedA)), c)
	}
	return bankA
}
