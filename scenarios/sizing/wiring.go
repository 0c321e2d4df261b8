package sizing

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

const mostModules = 10_000

// chooseSides sets the sides to try, and says why it leaves any out.
func (z *sizer) chooseSides() (notes []string) {
	s := z.base
	if s.Size.Sides == scenarios.OwnSide {
		z.sides = []plant.Side{cmp.Or(s.Converter.Side, plant.SupercapSide)}
		return nil
	}
	z.sides = []plant.Side{plant.SupercapSide}
	for _, side := range []plant.Side{plant.BatterySide, plant.Passive} {
		series, module := z.seriesOn(side), &s.Modules.Module
		fits := func(n float64) bool { return int(n)%series == 0 }
		switch {
		case side == plant.Passive && z.plan.Injects():
			notes = append(notes, "no passive bank was tried, as it cannot play the scenario's tones; set injection.scale = 0 to try one")
		case series > mostModules || side == plant.BatterySide && s.Bus.MaxV > 0 && float64(series)*module.MinVoltageV >= s.Bus.MaxV:
			notes = append(notes, "converter.side = "+string(side)+" was not tried, as no string of these modules suits the bus's voltage")
		case len(s.Size.Modules) > 0 && !slices.ContainsFunc(s.Size.Modules, fits):
			notes = append(notes, "converter.side = "+string(side)+" was not tried, as no number in size.modules makes whole strings of "+strconv.Itoa(series))
		default:
			z.sides = append(z.sides, side)
		}
	}
	return notes
}

// seriesOn is the length of a string that is on the bus: the shortest that takes the bus's highest voltage.
// That is the battery's, unless the bank holds the bus and the scenario states another.
func (z *sizer) seriesOn(side plant.Side) int {
	topV := z.base.Battery.MaxVoltageV * float64(z.base.Battery.Series)
	if side == plant.BatterySide {
		topV = cmp.Or(z.base.Bus.MaxV, max(topV, 1.5*z.base.Bus.MinV))
	}
	return int(math.Ceil(topV/z.base.Modules.Module.MaxVoltageV - 1e-9))
}

// whole is the build of equal strings that is nearest to so many modules. A number that the user listed is kept if it can be.
func (z *sizer) whole(side plant.Side, modules int, converterW float64) build {
	b, listed := build{side: side, converterW: converterW}, z.base.Size.Modules
	if side == plant.Passive {
		b.converterW = 0
	}
	if side != plant.SupercapSide {
		b.series = z.seriesOn(side)
		if k := slices.IndexFunc(listed, func(n float64) bool { return int(n)%b.series == 0 }); k >= 0 && modules%b.series != 0 {
			modules = int(listed[k])
		}
		b.modules = b.series * max(min((modules+b.series/2)/b.series, mostModules/b.series), 1)
		return b
	}
	if len(listed) == 0 {
		series, strings := z.base.Modules.Module.Wiring(modules)
		modules = min(int(math.Round(series)*strings), mostModules)
	}
	b.modules, b.series = modules, z.longestString(modules)
	return b
}

// longestString is the most in series that divides so many modules, and that the converter takes.
func (z *sizer) longestString(modules int) int {
	series := min(modules, z.base.Modules.Module.MostInSeries)
	for modules%series != 0 {
		series--
	}
	return series
}

// nextSize is about so many times the modules, and far enough to make another bank of whole strings if there is one.
func (z *sizer) nextSize(from build, times float64) int {
	direction := int(math.Copysign(1, times-1))
	n := min(max(from.modules+direction*max(int(math.Round(math.Abs(times-1)*float64(from.modules))), 1), 1), mostModules)
	for n > 1 && n < mostModules && z.whole(from.side, n, 0).modules == from.modules {
		n += direction
	}
	return n
}

// asGiven is the scenario's own bank. It has no modules if that is not made of them, or is on the bus and not of whole strings.
func (z *sizer) asGiven(s *scenarios.Scenario) build {
	m := &s.Modules
	b := build{side: cmp.Or(s.Converter.Side, plant.SupercapSide), modules: m.Count, converterW: z.plan.EMS.Converter.RatingW}
	if m.Count == 0 {
		return build{}
	}
	b.series = z.longestString(m.Count)
	if series, _ := m.Module.Wiring(m.Count); b.side != plant.SupercapSide && series != float64(b.series) {
		return build{}
	}
	if b.side == plant.Passive {
		b.converterW = 0
	}
	return b
}

// wire gives the scenario the build's side and strings.
func wire(s *scenarios.Scenario, b build) {
	m := &s.Modules.Module
	s.Converter.Side, m.MostInSeries = b.side, b.series
	startV := m.InitialVoltageV * float64(b.series)
	if b.side != plant.BatterySide {
		s.Bus = scenarios.BusLimits{}
	}
	if b.side == plant.Passive || startV < s.Bus.MinV || startV > cmp.Or(s.Bus.MaxV, startV) || m.InitialVoltageV < m.MinVoltageV {
		m.InitialVoltageV = 0 // which the wiring then chooses
	}
}
