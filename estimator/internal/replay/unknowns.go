// Package replay runs the cell model over a known current, with the voltage's
// derivative in everything that may be unknown of it, and finds the unknowns that
// make logs most likely. The bound, the batch method and the fit all rest on it.
package replay

import (
	"math"
	"slices"

	"github.com/hessim/hessim/plant"
)

// The most points in a table that is fitted, and the splines that correct an OCV.
const (
	MaxKnots = 9
	Splines  = splineSpans + 3
)

// The places in [Unknowns]. What must stay positive is held as its logarithm, so
// that its standard deviation is a relative one. A plain circuit needs only those
// up to its last pair.
const (
	SoC      = iota // at the first row
	Capacity        // ln Ah
	Rs              // ln Ω
	pairs           // see Rt and Tau

	Diffusion      = pairs + 2*plant.MaxPairs // ln s
	HysteresisV    = Diffusion + 1            // ln V
	HysteresisRate = HysteresisV + 1          // ln
	// Branch is h at the first row. It is given, and has no derivative.
	Branch = HysteresisRate + 1

	energies = Branch + 1 // see Energy
	knots    = energies + Diffusion - Rs + 1
	// Entropy and Cold are the first of the volts at each knot of the two terms of [Shape.ShiftV].
	Entropy = knots + (1+plant.MaxPairs)*MaxKnots
	Cold    = Entropy + ShiftKnots
	// Smear is how far the OCV has gone from the cell's curve to a smoothed one, and
	// OCV the first of the volts that each spline adds.
	Smear = Cold + ShiftKnots
	OCV   = Smear + 1
	Size  = OCV + Splines
)

// Rt is the place of a pair's ln Ω.
func Rt(pair int) int { return pairs + 2*pair }

// Tau is the place of a pair's ln s.
func Tau(pair int) int { return pairs + 2*pair + 1 }

// Energy is the place of the activation energy of Rs, an Rt or Tau, or Diffusion.
func Energy(of int) int { return energies + of - Rs }

// EnergyUnit is the J/mol in a unit of an energy, which makes it of a size with the rest.
const EnergyUnit = 1e4

// Knot is the place of a ln factor in the table of Rs or an Rt.
func Knot(of, point int) int { return knots + (of-Rs+1)/2*MaxKnots + point }

// Unknowns is a cell and its first state, or a derivative in each part of them.
type Unknowns [Size]float64

// Shape is what the unknowns leave unsaid.
type Shape struct {
	// Cell gives the curve, the efficiencies, the number of pairs, and which options are on.
	Cell plant.Cell
	// Knots, if set, are the SoCs of a table that takes the place of the cell's.
	Knots []float64
	// Energies makes the activation energies unknowns too.
	Energies bool
	// Shifted does the same for the OCV's change with temperature.
	Shifted bool
	// Splined lets the splines correct the OCV, and Smoothed is the curve at a Smear of 1.
	Splined  bool
	Smoothed *plant.OCV
}

// Of returns the stated values of a cell at rest.
func Of(c *plant.Cell, soc float64) (u Unknowns) {
	u[SoC], u[Capacity], u[Rs] = soc, math.Log(c.CapacityAh), math.Log(c.RsOhm)
	for n, rc := range c.Pairs {
		u[Rt(n)], u[Tau(n)] = math.Log(rc.RtOhm), math.Log(rc.TauS)
	}
	if c.DiffusionS > 0 {
		u[Diffusion] = math.Log(c.DiffusionS)
	}
	if y := c.Hysteresis; y.VoltageV > 0 {
		u[HysteresisV], u[HysteresisRate] = math.Log(y.VoltageV), math.Log(y.Rate+math.SmallestNonzeroFloat64)
	}
	return u
}

// Resistances lists the places of Rs and of every Rt.
func (s *Shape) Resistances() []int {
	places := []int{Rs}
	for n := range s.Cell.Pairs {
		places = append(places, Rt(n))
	}
	return places
}

// With returns the cell that u describes, but for the correction and the shift of its OCV.
func (s *Shape) With(u *Unknowns) plant.Cell {
	c := s.Cell
	c.CapacityAh, c.RsOhm, c.Pairs = math.Exp(u[Capacity]), math.Exp(u[Rs]), slices.Clone(c.Pairs)
	for n := range c.Pairs {
		c.Pairs[n] = plant.RC{RtOhm: math.Exp(u[Rt(n)]), TauS: math.Exp(u[Tau(n)])}
	}
	if c.DiffusionS > 0 {
		c.DiffusionS = math.Exp(u[Diffusion])
	}
	if c.Hysteresis.VoltageV > 0 {
		c.Hysteresis.VoltageV, c.Hysteresis.Rate = math.Exp(u[HysteresisV]), math.Exp(u[HysteresisRate])
	}
	if s.Energies {
		c.Activation = s.activation(u)
	}
	if s.Knots != nil {
		c.Table = s.table(u)
	}
	return c
}

func (s *Shape) activation(u *Unknowns) plant.Activation {
	energy := func(of int) float64 { return EnergyUnit * u[Energy(of)] }
	a := plant.Activation{ReferenceC: s.Cell.Activation.ReferenceC, RsJPerMol: energy(Rs)}
	for n := range s.Cell.Pairs {
		a.RtJPerMol, a.TauJPerMol = append(a.RtJPerMol, energy(Rt(n))), append(a.TauJPerMol, energy(Tau(n)))
	}
	if s.Cell.DiffusionS > 0 {
		a.DiffusionJPerMol = energy(Diffusion)
	}
	return a
}

func (s *Shape) table(u *Unknowns) plant.Table {
	var factors []float64
	for _, of := range s.Resistances() {
		for k := range s.Knots {
			factors = append(factors, math.Exp(u[Knot(of, k)]))
		}
	}
	n := len(s.Knots)
	return plant.Table{SoC: s.Knots, RsFactor: factors[:n], RtFactor: factors[n:min(2*n, len(factors))], ExtraRtFactor: factors[min(2*n, len(factors)):]}
}

// CopyPair gives a pair everything that another has.
func (u *Unknowns) CopyPair(pair int, from *Unknowns, other int) {
	for _, place := range [...]func(int) int{Rt, Tau} {
		u[place(pair)], u[Energy(place(pair))] = from[place(other)], from[Energy(place(other))]
	}
	copy(u[Knot(Rt(pair), 0):], from[Knot(Rt(other), 0):][:MaxKnots])
}

// Nudge moves one of a plain circuit's unknowns in a model.
func Nudge(m *plant.Model, place int, by float64) {
	switch pair := (place - pairs) / 2; place {
	case SoC:
		m.SoC += by
	case Capacity:
		m.PerAh *= math.Exp(-by)
	case Rs:
		m.RsOhm *= math.Exp(by)
	case Rt(pair):
		m.Pairs[pair].RtOhm *= math.Exp(by)
	default:
		m.Pairs[pair].TauS *= math.Exp(by)
	}
}
