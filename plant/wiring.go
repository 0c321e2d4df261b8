package plant

import "math"

// Side says which store is behind the converter. The other one is on the bus.
type Side string

// The ways to wire a bank. The zero value is SupercapSide.
const (
	SupercapSide Side = "supercap" // the battery holds the bus
	BatterySide  Side = "battery"  // the bank holds the bus
	Passive      Side = "none"     // the bank is straight across the battery
)

// Sides lists them.
func Sides() []Side { return []Side{SupercapSide, BatterySide, Passive} }

// wiring divides a step's demand between the stores, and steps the bank. The battery's step is left to the [Bus].
type wiring interface {
	divide(demandW float64, c *Command, f *Flow)
}

func (bus *Bus) wired(side Side) wiring {
	switch side {
	case BatterySide:
		return batterySide{bus}
	case Passive:
		return passive{bus}
	}
	return supercapSide{bus}
}

// supercapSide also serves the battery alone, and a battery on a charger.
type supercapSide struct{ *Bus }

func (bus supercapSide) divide(demandW float64, c *Command, f *Flow) {
	if !bus.stepFreely(demandW, c, f) {
		bus.stepAtLimits(demandW, c, f)
	}
}

// allowed is the battery's currents that both its protection and the controller allow.
func (bus *Bus) allowed(c *Command) span {
	own := bus.Battery.currentRange()
	return span{max(own.lo, c.MinA), min(own.hi, c.MaxA)}
}

// account adds a step that may have met a limit to the ledger. loadW is the demand without injection.
func (bus *Bus) account(loadW float64, c *Command, allowed span, f *Flow) {
	if f.Limit == NoLimit && (f.BatteryA == allowed.lo || f.BatteryA == allowed.hi) {
		f.Limit = bus.Battery.limitAt(f.BatteryA, c)
	}
	bus.throughputW += math.Abs(loadW - f.UnmetW)
	if f.UnmetW > 0 {
		bus.unmetW += f.UnmetW
		f.LimitA = allowed.hi
	} else if f.UnmetW < 0 {
		if bus.dumpedW -= f.UnmetW; c.Mode != Imposed {
			bus.brakedW -= f.UnmetW
		}
		f.LimitA = allowed.lo
	}
}
