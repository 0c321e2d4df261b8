package plant

import "math"

const secondsPerHour = 3600

// MaxPairs is the most RC pairs that a cell may have.
const MaxPairs = 4

// RC is a resistor and a capacitor in parallel.
type RC struct {
	RtOhm float64
	TauS  float64
}

// Cell describes one cell.
type Cell struct {
	OCV        *OCV
	CapacityAh float64
	RsOhm      float64
	Pairs      []RC // from 1 to MaxPairs

	// The η of dz/dt = −η·i/Q in each direction.
	DischargeEfficiency float64
	ChargeEfficiency    float64

	MinVoltageV   float64
	MaxVoltageV   float64
	MaxDischargeA float64
	MaxChargeA    float64 // a magnitude

	// The options. The zero value of each leaves it out.
	Hysteresis Hysteresis
	Table      Table
	Thermal    Thermal
	Ageing     Ageing
}

func (c *Cell) efficiency(currentA float64) float64 {
	if currentA < 0 {
		return c.ChargeEfficiency
	}
	return c.DischargeEfficiency
}

// Pack is Series × Parallel identical cells, at rest at InitialSoC.
type Pack struct {
	Cell
	Series     int
	Parallel   int
	InitialSoC float64
	AmbientC   float64
}

// NominalVoltageV is the pack's open-circuit voltage at half charge.
func (p Pack) NominalVoltageV() float64 {
	v, _ := p.OCV.At(0.5)
	return v * float64(p.Series)
}

// pair is an RC pair at pack scale, with the constants of its exact step.
type pair struct {
	voltageV  float64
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
	// The pack's limits on current, and its limits on voltage less a margin.
	ratedA, safeV span

	rsOhm    float64
	socPerA  float64 // Δt/Q
	pairs    [MaxPairs]pair
	numPairs int
	// The parts of meanOhm and endOhm that do not depend on the state.
	fixedMeanOhm, fixedEndOhm, slopeOhmPerV float64

	soc          float64
	ocvV         float64
	cubic        *[4]float64 // of the OCV, at soc
	segmentStart float64
	voltageV     float64
	// Over the coming step, the mean voltage is meanV − meanOhm·i and the
	// final one is endV − endOhm·i.
	meanV, meanOhm, endV, endOhm float64

	condition   Condition
	slow        *slowState // nil without options
	hysteresisV float64

	heatJ, coulombicJ, changeJ float64
}

// NewBattery returns the pack, ready to advance by stepS at a time.
func NewBattery(p Pack, stepS float64) *Battery {
	b := &Battery{pack: p, stepS: stepS, series: float64(p.Series), numPairs: len(p.Pairs), soc: p.InitialSoC}
	b.ratedA = span{-p.MaxChargeA * float64(p.Parallel), p.MaxDischargeA * float64(p.Parallel)}
	const marginV = 0.02 // more than the OCV bends in one step, away from its ends
	b.safeV = span{(p.MinVoltageV + marginV) * b.series, (p.MaxVoltageV - marginV) * b.series}
	b.condition.TemperatureC, b.slow = p.AmbientC, newSlowState(&p.Cell, stepS)
	b.refresh(0)
	b.lookAhead()
	b.voltageV = b.ocvV
	return b
}

// setCircuit scales one cell's values to the pack.
func (b *Battery) setCircuit() {
	c, parallel := &b.condition, float64(b.pack.Parallel)
	b.rsOhm = c.RsOhm * b.series / parallel
	b.socPerA = b.stepS / (secondsPerHour * c.CapacityAh * parallel)
	b.slopeOhmPerV = b.series * b.socPerA * (b.pack.DischargeEfficiency + b.pack.ChargeEfficiency) / 2
	b.fixedMeanOhm, b.fixedEndOhm = b.rsOhm, b.rsOhm
	for n, rc := range c.Pairs[:b.numPairs] {
		p := &b.pairs[n]
		p.set(rc.RtOhm*b.series/parallel, rc.TauS, b.stepS)
		b.fixedMeanOhm += p.ohm * (1 - p.meanDecay)
		b.fixedEndOhm += p.ohm * (1 - p.decay)
	}
}

func (b *Battery) lookAhead() {
	// The state of charge stays on one cubic for many steps, so that is kept.
	t := b.soc*ocvSegments - b.segmentStart
	if !(t >= 0 && t < 1) || b.cubic == nil {
		var k int
		k, t = locate(b.soc)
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
}

// Step holds currentA for one step, whatever the limits.
//
// With d = vC − Rt·i at the start, vC(t) = Rt·i + d·exp(−t/τ), and the pair's
// heat is the integral of vC²/Rt.
func (b *Battery) Step(currentA float64) {
	dropV := b.rsOhm * currentA
	heatW := dropV * currentA
	for n := range b.pairs[:b.numPairs] {
		p := &b.pairs[n]
		steadyV := p.ohm * currentA
		d := p.voltageV - steadyV
		heatW += currentA*(steadyV+2*d*p.meanDecay) + d*d*p.heatS
		p.voltageV = steadyV + d*p.decay
		dropV += p.voltageV
	}
	eta := b.pack.efficiency(currentA)
	socDrop := eta * b.socPerA * currentA
	b.soc -= socDrop
	b.heatJ += heatW * b.stepS
	if b.slow != nil {
		dropV -= b.hysteresisV
		b.advanceSlowly(currentA, socDrop)
	}
	startV := b.ocvV
	b.lookAhead()
	b.voltageV = b.ocvV - dropV
	b.coulombicJ += (eta - 1) * currentA * (startV + b.ocvV) * (b.stepS / 2)
}

// SoC returns the true state of charge.
func (b *Battery) SoC() float64 { return b.soc }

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
func (b *Battery) storedJ() float64 {
	energyJ := b.series * b.pack.OCV.area(b.soc) * b.stepS / b.socPerA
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
	return b.soc > 0.1 && b.soc < 0.95 && b.ratedA.holds(currentA) && b.safeV.holds(b.endV-b.endOhm*currentA) &&
		2*b.meanOhm*currentA < b.meanV
}

// currentRange returns the currents that keep the coming step within the
// current, voltage and charge limits, and below the point of greatest power.
// It always holds zero: protection opens a switch, it cannot force a current.
func (b *Battery) currentRange() span {
	p := &b.pack
	hi := min(b.ratedA.hi, b.currentAt(p.MinVoltageV), b.soc/(p.DischargeEfficiency*b.socPerA), b.meanV/(2*b.meanOhm))
	lo := max(b.ratedA.lo, b.currentAt(p.MaxVoltageV), (b.soc-1)/(p.ChargeEfficiency*b.socPerA))
	return span{min(lo, 0), max(hi, 0)}
}

// currentAt returns the current that ends the coming step at cellV: along the
// OCV's tangent, and then by one Newton step for its bend.
func (b *Battery) currentAt(cellV float64) float64 {
	headroomV := b.endV - cellV*b.series
	currentA := b.ratedA.clamp(headroomV / b.endOhm)
	v, slope := b.pack.OCV.At(b.soc - b.pack.efficiency(currentA)*b.socPerA*currentA)
	headroomV += v*b.series - b.ocvV - b.fixedEndOhm*currentA
	return currentA + headroomV/(b.fixedEndOhm+max(slope, 0)*b.slopeOhmPerV)
}
