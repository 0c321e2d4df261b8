package plant

import (
	"math"
	"slices"
)

// Table makes the circuit depend on state of charge and temperature. Each list
// of factors has a row for each temperature, of one value for each SoC. Values
// are interpolated along straight lines, and held beyond the ends.
type Table struct {
	// Each rises. An empty one counts as a single point.
	SoC, TemperatureC []float64
	// An empty list is all ones. RtFactor and TauFactor apply to every pair.
	RsFactor, RtFactor, TauFactor []float64
	// ExtraRtFactor, unless it is empty, has such a list for each pair after the
	// first, end to end. They take the place of RtFactor for those pairs.
	ExtraRtFactor []float64
}

func (t *Table) empty() bool {
	return len(t.RsFactor)+len(t.RtFactor)+len(t.TauFactor)+len(t.ExtraRtFactor) == 0
}

// rtFactor returns one pair's list.
func (t *Table) rtFactor(pair int) []float64 {
	if pair == 0 || len(t.ExtraRtFactor) == 0 {
		return t.RtFactor
	}
	size := max(len(t.SoC), 1) * max(len(t.TemperatureC), 1)
	return t.ExtraRtFactor[(pair-1)*size : pair*size]
}

// bracket returns the points on either side of x, and the weight of the second.
func bracket(axis []float64, x float64) (below, above int, weight float64) {
	switch k, _ := slices.BinarySearch(axis, x); k {
	case 0:
		return 0, 0, 0
	case len(axis):
		return k - 1, k - 1, 0
	default:
		return k - 1, k, (x - axis[k-1]) / (axis[k] - axis[k-1])
	}
}

// place is a point in a table.
type place struct {
	left, right, cold, warm int // the last two are where their rows start
	across, up, perSoC      float64
}

func (p *place) setSoC(axis []float64, soc float64) {
	if p.perSoC != 0 && soc > axis[p.left] && soc <= axis[p.right] { // as it mostly stays
		p.across = (soc - axis[p.left]) * p.perSoC
		return
	}
	p.perSoC = 0
	if p.left, p.right, p.across = bracket(axis, soc); p.right > p.left {
		p.perSoC = 1 / (axis[p.right] - axis[p.left])
	}
}

func (p *place) setTemperature(axis []float64, temperatureC float64, width int) {
	p.cold, p.warm, p.up = bracket(axis, temperatureC)
	p.cold, p.warm = p.cold*max(width, 1), p.warm*max(width, 1)
}

// value returns a list's value, and its slope in SoC.
func (p *place) value(values []float64) (value, slope float64) {
	left := values[p.cold+p.left] + p.up*(values[p.warm+p.left]-values[p.cold+p.left])
	right := values[p.cold+p.right] + p.up*(values[p.warm+p.right]-values[p.cold+p.right])
	return left + p.across*(right-left), (right - left) * p.perSoC
}

// read returns a list's factor, and the slope of its logarithm in SoC.
func (p *place) read(values []float64) (factor, logSlope float64) {
	if len(values) == 0 {
		return 1, 0
	}
	factor, slope := p.value(values)
	return factor, slope / factor
}

// OCVShift makes the OCV depend on temperature. VoltageV is added to the curve, and is
// laid out and read as a list of a [Table] is. Empty is none.
type OCVShift struct {
	SoC, TemperatureC, VoltageV []float64
}

// Activation makes the circuit follow Arrhenius's law. A value with activation
// energy E is multiplied by
//
//	exp(E/R·(1/T − 1/reference))
//
// so with E above zero it grows in the cold. An energy of zero changes nothing.
type Activation struct {
	ReferenceC float64
	RsJPerMol  float64
	// One for each pair, or none.
	RtJPerMol, TauJPerMol []float64
	DiffusionJPerMol      float64
}

func (a *Activation) empty() bool {
	acts := func(energy float64) bool { return energy != 0 }
	return a.RsJPerMol == 0 && a.DiffusionJPerMol == 0 && !slices.ContainsFunc(a.RtJPerMol, acts) && !slices.ContainsFunc(a.TauJPerMol, acts)
}

// Varies reports whether the circuit depends on state of charge or temperature.
func (c *Cell) Varies() bool { return !c.Table.empty() || c.FeelsTemperature() }

// FeelsTemperature reports whether it depends on temperature.
func (c *Cell) FeelsTemperature() bool {
	return !c.Table.empty() && len(c.Table.TemperatureC) > 1 || !c.Activation.empty() || len(c.OCVShift.VoltageV) > 0
}

// Scales has a number for each value of the circuit.
type Scales struct {
	Rs        float64
	Rt, Tau   [MaxPairs]float64
	Diffusion float64
}

var unscaled = Scales{1, [MaxPairs]float64{1, 1, 1, 1}, [MaxPairs]float64{1, 1, 1, 1}, 1}

// Factors is what a cell's [Table] and [Activation] come to at one point, with the
// derivatives of their logarithms.
type Factors struct {
	Scales
	PerSoC Scales
	// PerJPerMol is the derivative in a value's own activation energy.
	PerJPerMol float64
	// The SoC lies this far across from one point of Table.SoC to the next.
	Below, Above int
	Across       float64
}

const gasJPerMolK, zeroC = 8.314462618, 273.15

// warmth is the Arrhenius factors, kept for as long as the temperature stays.
type warmth struct {
	Scales
	temperatureC, perJPerMol float64
}

func (w *warmth) set(a *Activation, temperatureC float64) {
	x := (1/(temperatureC+zeroC) - 1/(a.ReferenceC+zeroC)) / gasJPerMolK
	*w = warmth{unscaled, temperatureC, x}
	factor := func(energy float64) float64 {
		if energy == 0 { // as many are
			return 1
		}
		return math.Exp(energy * x)
	}
	w.Rs, w.Diffusion = factor(a.RsJPerMol), factor(a.DiffusionJPerMol)
	for n, energy := range a.RtJPerMol {
		w.Rt[n] = factor(energy)
	}
	for n, energy := range a.TauJPerMol {
		w.Tau[n] = factor(energy)
	}
}

// Locate sets the factors for the present state of charge and a temperature.
func (m *Model) Locate(temperatureC float64) {
	if temperatureC != m.warmth.temperatureC {
		m.warmth.set(&m.cell.Activation, temperatureC)
		m.inTable.setTemperature(m.cell.Table.TemperatureC, temperatureC, len(m.cell.Table.SoC))
		m.inShift.setTemperature(m.cell.OCVShift.TemperatureC, temperatureC, len(m.cell.OCVShift.SoC))
	}
	f, w, t, p := &m.Factors, &m.warmth, &m.cell.Table, &m.inTable
	p.setSoC(t.SoC, m.SoC)
	f.Below, f.Above, f.Across, f.PerJPerMol = p.left, p.right, p.across, w.perJPerMol
	f.Rs, f.PerSoC.Rs = p.read(t.RsFactor)
	f.Rs, f.Diffusion = f.Rs*w.Rs, w.Diffusion
	tau, tauPerSoC := p.read(t.TauFactor)
	for n := range m.numPairs {
		f.Rt[n], f.PerSoC.Rt[n] = p.read(t.rtFactor(n))
		f.Rt[n], f.Tau[n], f.PerSoC.Tau[n] = f.Rt[n]*w.Rt[n], tau*w.Tau[n], tauPerSoC
	}
}
