package plant

import "math"

const secondsPerHour = 3600

// pair is an RC pair at pack scale, with the constants of its exact step.
type pair struct {
	voltageV  float64
	statedOhm float64 // turns the model's w into voltageV
	ohm       float64
	farad     float64
	decay     float64 // a = exp(−Δt/τ)
	meanDecay float64 // mean of exp(−t/τ) over the step
	heatS     float64 // mean of exp(−2t/τ), divided by Rt
}

func (p *pair) set(ohm, tauS, stepS float64) {
	x := stepS / tauS
	p.ohm, p.farad = ohm, tauS/ohm
	p.decay = math.Exp(-x)
	p.meanDecay = -math.Expm1(-x) / x
	p.heatS = p.meanDecay * (1 + p.decay) / (2 * ohm)
}

// Battery is a pack in operation. Its currents and voltages are the pack's.
type Battery struct {
	pack   Pack
	stepS  float64
	series float64
	// model is of one cell with the capacity of all those in parallel. Its lags and
	// its SoC are the battery's; the rest of this type adds energy and limits.
	model Model
	// The pack's limits on current, and its limits on voltage less a margin.
	ratedA, safeV span

	rsOhm    float64
	socPerA  float64 // Δt/Q
	pairs    [MaxPairs]pair
	numPairs int
	// The parts of meanOhm and endOhm that do not depend on the state.
	fixedMeanOhm, fixedEndOhm, slopeOhmPerV float64

	ocvV         float64
	cubic        *[4]float64 // of the OCV, at soc
	segmentStart float64
	voltageV     float64
	// Over the coming step, the mean voltage is meanV − meanOhm·i and the
	// final one is endV − endOhm·i.
	meanV, meanOhm, endV, endOhm float64

	condition Condition
	slow      *slowState // nil without options
	// What hysteresis, the surface's lag and the temperature add to ocvV.
	hysteresisV, diffusionV, shiftV float64
	// The coming step ends with a lag of lagSoC + lagPerA·i. With lagSoC alone, the
	// last two of those would come to endOffsetV.
	lagSoC, lagPerA, endOffsetV float64
	offset                      bool // whether there are either

	heatJ, coulombicJ, changeJ float64
	cells                      []*Battery // nil if they are equal
}

// NewBattery returns the pack, ready to advance by stepS at a time.
func NewBattery(p Pack, stepS float64) *Battery {
	if p.Cells != nil {
		return newString(p, stepS)
	}
	b := &Battery{pack: p, stepS: stepS, series: float64(p.Series), numPairs: len(p.Pairs)}
	b.model, b.offset = NewModel(&b.pack.Cell, p.InitialSoC), p.DiffusionS > 0 || len(p.OCVShift.VoltageV) > 0
	const marginV = 0.02 // more than the OCV bends in one step, away from its ends
	b.safeV = span{(p.MinVoltageV + marginV) * b.series, (p.MaxVoltageV - marginV) * b.series}
	b.condition.TemperatureC, b.slow = p.AmbientC, newSlowState(&b.pack, stepS)
	b.derate()
	b.refresh(Wear{})
	b.lookAhead()
	b.voltageV = b.ocvV + b.shiftV
	return b
}

// setCircuit scales one cell's values to the pack.
func (b *Battery) setCircuit() {
	c, parallel := &b.condition, float64(b.pack.Parallel)
	b.rsOhm = c.RsOhm * b.series / parallel
	b.socPerA = b.stepS / (secondsPerHour * c.CapacityAh * parallel)
	b.slopeOhmPerV = b.series * b.socPerA * (b.pack.DischargeEfficiency + b.pack.ChargeEfficiency) / 2
	b.fixedMeanOhm, b.fixedEndOhm = b.rsOhm, b.rsOhm
	b.model.PerAh = 1 / (c.CapacityAh * parallel)
	b.model.SetStep(b.stepS)
	for n, rc := range c.Pairs[:b.numPairs] {
		p := &b.pairs[n]
		p.statedOhm = b.pack.Pairs[n].RtOhm * b.series / parallel
		p.set(rc.RtOhm*b.series/parallel, rc.TauS, b.stepS)
		b.fixedMeanOhm += p.ohm * (1 - p.meanDecay)
		b.fixedEndOhm += p.ohm * (1 - p.decay)
	}
}

func (b *Battery) lookAhead() {
	// The state of charge stays on one cubic for many steps, so that is kept.
	t := b.model.SoC*ocvSegments - b.segmentStart
	if !(t >= 0 && t < 1) || b.cubic == nil {
		var k int
		k, t = locate(b.model.SoC)
		b.cubic, b.segmentStart = &b.pack.OCV.cubic[k], float64(k-1)
	}
	v, slope := onCubic(b.cubic, t)
	b.ocvV = v * b.series
	meanV := b.ocvV + b.hysteresisV
	endV := meanV
	for n := range b.pairs[:b.numPairs] {
		p := &b.pairs[n]
		meanV -= p.voltageV * p.meanDecay
		endV -= p.voltageV * p.decay
	}
	slopeOhm := slope * b.slopeOhmPerV
	b.meanV, b.meanOhm = meanV, b.fixedMeanOhm+slopeOhm/2
	b.endV, b.endOhm = endV, b.fixedEndOhm+slopeOhm
	switch {
	case b.pack.DiffusionS > 0:
		b.lookAheadAtSurface()
	case b.offset: // the OCV's shift alone
		moreV, moreSlopeV := b.model.shift(b.model.SoC)
		b.shiftV, b.endOffsetV = moreV*b.series, moreV*b.series
		b.meanV, b.endV, b.endOhm = b.meanV+b.shiftV, b.endV+b.shiftV, b.endOhm+moreSlopeV*b.slopeOhmPerV
	}
}

func (b *Battery) lookAheadAtSurface() {
	m := &b.model
	b.lagSoC, b.lagPerA = 0, 0
	for k := range m.Surface {
		kept := m.Surface[k].PerValue()
		b.lagSoC, b.lagPerA = b.lagSoC+kept*m.Surface[k].Value, b.lagPerA+(1-kept)*m.SteadyLagPerA(k)
	}
	restV, _ := m.OCV(m.SoC)
	nowV, _ := m.OCV(m.SurfaceSoC())
	endV, slopeV := m.OCV(m.SoC - b.lagSoC)
	b.shiftV, b.diffusionV, b.endOffsetV = restV*b.series-b.ocvV, (nowV-restV)*b.series, endV*b.series-b.ocvV
	b.meanV += b.shiftV + b.diffusionV
	b.endV, b.endOhm = b.endV+b.endOffsetV, b.fixedEndOhm+slopeV*(b.slopeOhmPerV+b.series*b.lagPerA)
}

// Step holds currentA for one step, whatever the limits.
//
// With d = vC − Rt·i at the start, vC(t) = Rt·i + d·exp(−t/τ), and the pair's
// heat is the integral of vC²/Rt.
func (b *Battery) Step(currentA float64) {
	socDrop := b.model.drain(currentA) // Model.Advance, without the cost of its call
	if b.model.advanceFirst(currentA); b.model.more {
		b.model.advanceMore(currentA, socDrop)
	}
	dropV := b.rsOhm * currentA
	heatW := dropV * currentA
	for n := range b.pairs[:b.numPairs] {
		p := &b.pairs[n]
		steadyV := p.ohm * currentA
		d := p.voltageV - steadyV
		heatW += currentA*(steadyV+2*d*p.meanDecay) + d*d*p.heatS
		p.voltageV = p.statedOhm * b.model.Currents[n].Value
		dropV += p.voltageV
	}
	eta := b.pack.efficiency(currentA)
	b.heatJ += heatW * b.stepS
	startV := b.ocvV
	if b.slow == nil {
		b.lookAhead()
		b.voltageV = b.ocvV - dropV
	} else {
		b.voltageV = b.hysteresisV - dropV
		due := b.advanceSlowly(currentA, socDrop)
		b.lookAhead()
		b.voltageV += b.ocvV + b.shiftV + b.diffusionV // the step ends on the circuit that it began with
		if due {
			b.followSlowly()
			b.lookAhead()
		}
	}
	b.coulombicJ += (eta - 1) * currentA * (startV + b.ocvV) * (b.stepS / 2)
	if b.cells != nil {
		b.stepCells(currentA)
	}
}

// SoC returns the true state of charge.
func (b *Battery) SoC() float64 { return b.model.SoC }

// VoltageV returns the terminal voltage at the end of the last step.
func (b *Battery) VoltageV() float64 { return b.voltageV }

// Source returns the battery over the coming step as a voltage behind a resistance.
func (b *Battery) Source() (voltageV, ohm float64) { return b.meanV, b.meanOhm }

// CurrentRangeA returns the least and the most current that the coming step allows.
func (b *Battery) CurrentRangeA() (lo, hi float64) {
	allowed := b.currentRange()
	return allowed.lo, allowed.hi
}

// storedJ is the chemical energy Q·∫OCV dz plus ½·C·v² of each pair.
func (b *Battery) storedJ() (energyJ float64) {
	if b.cells != nil {
		for _, c := range b.cells {
			energyJ += c.storedJ()
		}
		return energyJ
	}
	energyJ = b.series * b.pack.OCV.area(b.model.SoC) * b.stepS / b.socPerA
	for _, p := range b.pairs[:b.numPairs] {
		energyJ += p.farad * p.voltageV * p.voltageV / 2
	}
	return energyJ
}

// powerAt is the mean power that currentA would give over the coming step.
func (b *Battery) powerAt(currentA float64) float64 {
	return (b.meanV - b.meanOhm*currentA) * currentA
}

// currentFor inverts powerAt.
func (b *Battery) currentFor(powerW float64) float64 {
	return sourceCurrent(b.meanV, b.meanOhm, powerW)
}

// admits is a quick test that currentA is well inside currentRange.
func (b *Battery) admits(currentA float64) bool {
	return b.cells == nil && b.model.SoC > 0.1 && b.model.SoC < 0.95 && b.ratedA.holds(currentA) && b.safeV.holds(b.endV-b.endOhm*currentA) &&
		2*b.meanOhm*currentA < b.meanV
}

// currentRange returns the currents that keep the coming step within the
// current, voltage and charge limits, and below the point of greatest power.
// It always holds zero: protection opens a switch, it cannot force a current.
func (b *Battery) currentRange() span {
	if b.cells != nil {
		return b.cellsRange()
	}
	p := &b.pack
	hi := min(b.ratedA.hi, b.currentAt(p.MinVoltageV), b.model.SoC/(p.DischargeEfficiency*b.socPerA), b.meanV/(2*b.meanOhm))
	lo := max(b.ratedA.lo, b.currentAt(p.MaxVoltageV), (b.model.SoC-1)/(p.ChargeEfficiency*b.socPerA))
	return span{min(lo, 0), max(hi, 0)}
}

// currentAt returns the current that ends the coming step at cellV: along the OCV's
// tangent, and then by Newton's method for its bend. One step of that is enough, unless
// the surface runs ahead of the SoC.
func (b *Battery) currentAt(cellV float64) float64 {
	headroomV := b.endV - cellV*b.series
	newton := func(currentA float64) float64 {
		v, slope := b.model.OCV(b.model.SoC - b.lagSoC - (b.pack.efficiency(currentA)*b.socPerA+b.lagPerA)*currentA)
		missV := headroomV + (v*b.series - b.ocvV - b.endOffsetV - b.fixedEndOhm*currentA)
		return currentA + missV/(b.fixedEndOhm+max(slope, 0)*(b.slopeOhmPerV+b.series*b.lagPerA))
	}
	currentA := newton(b.ratedA.clamp(headroomV / b.endOhm))
	if b.offset && b.ratedA.holds(currentA) {
		return newton(currentA)
	}
	return currentA
}
