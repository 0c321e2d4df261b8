package plant

// Ledger accounts for energy since the start. The two releases come from the
// stores' states and the rest from the flows, so [Ledger.ResidualJ] is a real
// check on the model.
type Ledger struct {
	BatteryReleasedJ  float64
	SupercapReleasedJ float64

	DemandJ float64 // net of regeneration
	UnmetJ  float64
	DumpedJ float64 // a magnitude
	// BrakedJ is the part of DumpedJ that was regeneration. The rest a charger never sent.
	BrakedJ     float64
	ThroughputJ float64 // load served in either direction, without injection

	BatteryLossJ   float64
	SupercapLossJ  float64
	ConverterLossJ float64
	// CoulombicJ is ∫(η−1)·OCV·i dt: stored energy that the charge count gains
	// or drops because η is not 1. It is not heat, and is no part of the losses.
	CoulombicJ float64
	// ChangeJ is stored energy that went because the circuit itself changed: with
	// lost capacity, a pair's capacitance, or the OCV's shift. It is no loss either.
	ChangeJ float64
	// SourceJ is what a source gave.
	SourceJ float64
}

// Ledger returns the account up to now.
func (bus *Bus) Ledger() Ledger {
	bank := &bus.Supercap.bank
	return Ledger{
		BatteryReleasedJ:  bus.batteryStartJ - bus.Battery.storedJ(),
		SupercapReleasedJ: bank.EnergyJ(bank.InitialVoltageV) - bank.EnergyJ(bus.Supercap.voltageV),
		DemandJ:           bus.demandW * bus.stepS,
		UnmetJ:            bus.unmetW * bus.stepS,
		DumpedJ:           bus.dumpedW * bus.stepS,
		BrakedJ:           bus.brakedW * bus.stepS,
		ThroughputJ:       bus.throughputW * bus.stepS,
		BatteryLossJ:      bus.Battery.heatJ,
		SupercapLossJ:     bus.Supercap.heatJ,
		ConverterLossJ:    bus.converterW * bus.stepS,
		CoulombicJ:        bus.Battery.coulombicJ,
		ChangeJ:           bus.Battery.changeJ,
		SourceJ:           bus.sourceW * bus.stepS,
	}
}

// DeliveredJ is the net energy that reached the load.
func (l Ledger) DeliveredJ() float64 { return l.DemandJ - l.UnmetJ + l.DumpedJ }

// LossJ is the heat made in the battery, the supercapacitor and the converter.
func (l Ledger) LossJ() float64 { return l.BatteryLossJ + l.SupercapLossJ + l.ConverterLossJ }

// ResidualJ is the energy that the account fails to explain.
func (l Ledger) ResidualJ() float64 {
	return l.BatteryReleasedJ + l.SupercapReleasedJ + l.SourceJ - l.DeliveredJ() - l.LossJ() - l.CoulombicJ - l.ChangeJ
}
