package plant

import "math"

// Mode says what is connected to the battery.
type Mode int

// The ways in which a [Bus] can run.
const (
	Hybrid      Mode = iota // the supercapacitor carries what the battery does not
	BatteryOnly             // the supercapacitor is disconnected
	Imposed                 // a cycler or charger sets the battery's current
)

// Command is a controller's request for one step.
type Command struct {
	Mode       Mode
	BatteryW   float64 // the battery's share of demand, before injection
	ImposedA   float64 // in place of BatteryW when Mode is Imposed
	InjectionA float64 // added to the battery's current
	// SourceW is what a source gives the bus, of which the stores see only the rest. It must be zero when Mode is Imposed.
	SourceW float64
	// The controller's own limits on total current, with MinA ≤ 0 ≤ MaxA.
	MinA, MaxA float64
}

// Flow is what happened over one step. DemandW = BatteryW + SupercapW + SourceW + UnmetW, all at the bus.
type Flow struct {
	DemandW    float64
	BatteryW   float64
	SupercapW  float64 // at the bus
	UnmetW     float64 // negative for dumped regeneration
	BatteryA   float64
	InjectionA float64 // the part of BatteryA that is injection
	// LimitA is the battery's limit in the direction of UnmetW, when that is not zero.
	LimitA float64
	// Limit is what held the step back, if anything did.
	Limit   Limit
	SourceW float64
}

// Bus joins the two stores. It stands for the converter's inner loop and the
// protection circuits, which act within a step and so know the true limits.
type Bus struct {
	Battery   *Battery
	Supercap  *Supercap
	converter Converter
	wiring    wiring
	stepS     float64

	batteryStartJ float64
	// Sums of power over the steps.
	demandW, unmetW, dumpedW, brakedW, converterW, throughputW, sourceW float64
}

// NewBus connects a pack and a bank, as the converter's side says. A passive bank with no initial voltage starts at the battery's.
func NewBus(p Pack, b Bank, c Converter, stepS float64) *Bus {
	battery := NewBattery(p, stepS)
	if c.Side == Passive && b.InitialVoltageV == 0 {
		b.InitialVoltageV = battery.VoltageV()
	}
	bus := &Bus{Battery: battery, Supercap: NewSupercap(b, stepS), converter: c, stepS: stepS}
	bus.batteryStartJ, bus.wiring = bus.Battery.storedJ(), bus.wired(c.Side)
	return bus
}

// Step carries out c as far as the limits allow and writes the outcome to f.
// Injection gives way first, then the other store takes over, and only then is
// demand unmet. Under [Imposed], demandW is unused: the demand is whatever power
// the imposed current takes.
func (bus *Bus) Step(demandW float64, c *Command, f *Flow) {
	bus.wiring.divide(demandW-c.SourceW, c, f)
	if f.SourceW = c.SourceW; c.SourceW != 0 {
		bus.addSource(demandW, f)
	}
	bus.Battery.Step(f.BatteryA)
	bus.demandW += f.DemandW
}

// addSource puts the source into a flow of the stores alone. It is turned down before any regeneration is dumped.
func (bus *Bus) addSource(demandW float64, f *Flow) {
	bus.throughputW -= math.Abs(f.DemandW - f.UnmetW)
	spareW := min(max(-f.UnmetW, 0), f.SourceW)
	f.DemandW, f.SourceW, f.UnmetW = demandW, f.SourceW-spareW, f.UnmetW+spareW
	bus.dumpedW, bus.brakedW, bus.sourceW = bus.dumpedW-spareW, bus.brakedW-spareW, bus.sourceW+f.SourceW
	bus.throughputW += math.Abs(demandW - f.UnmetW)
}

// stepFreely is the usual step, on which no limit is near. If one is, it changes
// nothing and reports false.
func (bus *Bus) stepFreely(demandW float64, c *Command, f *Flow) bool {
	b, s := bus.Battery, bus.Supercap
	batteryW, baseA, injectionA := c.BatteryW, c.ImposedA, c.InjectionA
	if c.Mode == BatteryOnly {
		batteryW, injectionA = demandW, 0
	}
	if c.Mode != Imposed {
		baseA = b.currentFor(batteryW)
	}
	batteryA, asked := baseA+injectionA, span{c.MinA, c.MaxA}
	if !b.admits(baseA) || !asked.holds(baseA) || injectionA != 0 && (!b.admits(batteryA) || !asked.holds(batteryA)) {
		return false
	}
	loadW := demandW
	if c.Mode == Imposed {
		meanV := b.meanV - b.meanOhm*batteryA
		batteryW, loadW = meanV*batteryA, meanV*baseA
		demandW = batteryW
	} else if injectionA != 0 {
		batteryW = b.powerAt(batteryA)
	}
	supercapW := demandW - batteryW
	if c.Mode == Hybrid {
		lossW := bus.converter.LossW(supercapW)
		currentA := s.currentFor(supercapW + lossW)
		if !s.admits(currentA) || math.Abs(supercapW) > bus.converter.RatingW {
			return false
		}
		bus.converterW += lossW
		s.Step(currentA)
	}
	f.DemandW, f.BatteryW, f.SupercapW, f.UnmetW = demandW, batteryW, supercapW, 0
	f.BatteryA, f.InjectionA, f.LimitA, f.Limit = batteryA, injectionA, 0, NoLimit
	bus.throughputW += math.Abs(loadW)
	return true
}

func (bus *Bus) stepAtLimits(demandW float64, c *Command, f *Flow) {
	allowed := bus.allowed(c)
	*f = Flow{DemandW: demandW}
	loadW := demandW
	switch c.Mode {
	case Hybrid:
		bus.share(c, allowed, f)
	case BatteryOnly:
		bus.drawBattery(demandW, 0, allowed, f)
		f.UnmetW = demandW - f.BatteryW
	case Imposed:
		loadW = bus.impose(c, allowed, f)
	}
	bus.account(loadW, c, allowed, f)
}

// drawBattery sets the battery's part of f. Clamping the sum of the share and
// the injection is what sheds the injection first.
func (bus *Bus) drawBattery(shareW, injectionA float64, allowed span, f *Flow) {
	shareA := bus.Battery.currentFor(shareW)
	f.BatteryA = allowed.clamp(shareA + injectionA)
	f.InjectionA = f.BatteryA - allowed.clamp(shareA)
	f.BatteryW = shareW // exact, so that a converter with nothing to do can rest
	if f.BatteryA != shareA {
		f.BatteryW = bus.Battery.powerAt(f.BatteryA)
	}
}

func (bus *Bus) share(c *Command, allowed span, f *Flow) {
	bus.drawBattery(c.BatteryW, c.InjectionA, allowed, f)
	f.SupercapW = f.DemandW - f.BatteryW
	lossW := bus.converter.LossW(f.SupercapW)
	currentA := bus.Supercap.currentFor(f.SupercapW + lossW)
	window := bus.Supercap.currentRange()
	if currentA < window.lo || currentA > window.hi || math.Abs(f.SupercapW) > bus.converter.RatingW {
		bus.saturate(c, allowed, window, f)
		// An empty bank cannot pay the converter's standing loss, so that fades out.
		currentA = window.clamp(bus.Supercap.currentFor(f.SupercapW + bus.converter.LossW(f.SupercapW)))
		lossW = bus.Supercap.powerAt(currentA) - f.SupercapW
	}
	bus.converterW += lossW
	bus.Supercap.Step(currentA)
}

// saturate hands back to the battery what the supercapacitor cannot carry.
func (bus *Bus) saturate(c *Command, allowed, window span, f *Flow) {
	b, s := bus.Battery, bus.Supercap
	bankW := span{
		min(bus.converter.BusPowerW(s.powerAt(window.lo)), 0),
		max(bus.converter.BusPowerW(s.powerAt(window.hi)), 0),
	}
	f.SupercapW, f.Limit = bankW.clamp(f.SupercapW), SupercapVoltage
	if math.Abs(f.SupercapW) == bus.converter.RatingW {
		f.Limit = ConverterRating
	}
	restW := f.DemandW - f.SupercapW
	bus.drawBattery(restW, 0, allowed, f)
	f.UnmetW = restW - f.BatteryW
	if f.UnmetW == 0 && c.InjectionA != 0 {
		meetsDemand := span{allowed.clamp(b.currentFor(f.DemandW - bankW.hi)), allowed.clamp(b.currentFor(f.DemandW - bankW.lo))}
		f.InjectionA = f.BatteryA - meetsDemand.clamp(b.currentFor(c.BatteryW))
	}
}

// impose returns the power of the imposed current without its injection.
func (bus *Bus) impose(c *Command, allowed span, f *Flow) (loadW float64) {
	b := bus.Battery
	baseA := allowed.clamp(c.ImposedA)
	f.BatteryA = allowed.clamp(c.ImposedA + c.InjectionA)
	f.InjectionA = f.BatteryA - baseA
	meanV := b.meanV - b.meanOhm*f.BatteryA
	f.BatteryW = meanV * f.BatteryA
	f.UnmetW = meanV * (c.ImposedA - baseA)
	f.DemandW = f.BatteryW + f.UnmetW
	return meanV * c.ImposedA
}
