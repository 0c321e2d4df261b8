package plant

import "math"

// batterySide has the bank on the bus, and the battery behind the converter. The converter sets the
// battery's current, and the bank takes whatever is left of the demand. A charger goes straight to the battery.
type batterySide struct{ *Bus }

func (bus batterySide) divide(demandW float64, c *Command, f *Flow) {
	if c.Mode != Hybrid {
		supercapSide(bus).divide(demandW, c, f)
		return
	}
	s, allowed := bus.Supercap, bus.allowed(c)
	ratingW := bus.converter.RatingW
	through := span{max(allowed.lo, min(bus.currentFor(-ratingW), 0)), min(allowed.hi, bus.currentFor(ratingW))}
	*f = Flow{DemandW: demandW}
	bus.convert(c.BatteryW, c.InjectionA, through, f)
	window := s.currentRange()
	bankW := span{s.powerAt(window.lo), s.powerAt(window.hi)}
	if f.SupercapW = demandW - f.BatteryW; !bankW.holds(f.SupercapW) {
		// The bus is at a limit, so the battery takes the rest, and injection gives way first.
		f.SupercapW, f.Limit = bankW.clamp(f.SupercapW), SupercapVoltage
		bus.convert(demandW-f.SupercapW, 0, through, f)
		if f.BatteryA == 0 { // the converter may be at rest for want of its standing loss
			f.SupercapW = bankW.clamp(demandW)
		}
		if f.UnmetW = demandW - f.SupercapW - f.BatteryW; math.Abs(f.UnmetW) < 1e-12*ratingW {
			f.SupercapW, f.UnmetW = f.SupercapW+f.UnmetW, 0
		}
		if f.UnmetW == 0 && c.InjectionA != 0 {
			addedA := f.BatteryA - through.clamp(bus.currentFor(span{demandW - bankW.hi, demandW - bankW.lo}.clamp(c.BatteryW)))
			// What only wakes the converter is no part of the tone.
			f.InjectionA = span{min(c.InjectionA, 0), max(c.InjectionA, 0)}.clamp(addedA)
		}
	} else if atEnd := f.BatteryA == through.lo || f.BatteryA == through.hi; atEnd && f.BatteryA != allowed.lo && f.BatteryA != allowed.hi {
		f.Limit = ConverterRating
	}
	bus.converterW += bus.Battery.powerAt(f.BatteryA) - f.BatteryW
	s.Step(window.clamp(s.currentFor(f.SupercapW)))
	bus.account(demandW, c, allowed, f)
}

// currentFor is the battery's current at which the converter gives the bus a power, or as much as its rating allows.
func (bus batterySide) currentFor(busW float64) float64 {
	busW = span{-bus.converter.RatingW, bus.converter.RatingW}.clamp(busW)
	return bus.Battery.currentFor(busW + bus.converter.LossW(busW))
}

// convert sets the battery's part of f. A battery with no current leaves the converter at rest.
func (bus batterySide) convert(shareW, injectionA float64, through span, f *Flow) {
	shareW = span{-bus.converter.RatingW, bus.converter.RatingW}.clamp(shareW)
	shareA := bus.currentFor(shareW)
	f.BatteryA, f.BatteryW = through.clamp(shareA+injectionA), shareW
	switch f.InjectionA = f.BatteryA - through.clamp(shareA); f.BatteryA {
	case shareA:
	case 0:
		f.BatteryW = 0
	default:
		f.BatteryW = bus.converter.BusPowerW(bus.Battery.powerAt(f.BatteryA))
	}
}
