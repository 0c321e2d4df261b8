package replay

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// Row is one sample of a log.
type Row struct {
	DtS          float64 // since the row before
	MeanA        float64 // over that time
	CurrentA     float64
	VoltageV     float64
	TemperatureC float64
	// Averaged says that MeanA was measured, and is not just CurrentA held.
	Averaged bool
	// Weight is one over the standard deviation of the voltage. Zero leaves the row
	// out of a fit, though its current still flows.
	Weight float64
}

// Set makes the row that of a sample, in place, which is quicker than by way of a copy.
func (r *Row) Set(s *problem.Sample, dtS float64) {
	r.DtS, r.MeanA, r.CurrentA, r.VoltageV, r.TemperatureC, r.Averaged = dtS, s.MeanCurrentA, s.CurrentA, s.VoltageV, s.TemperatureC, s.Averaged()
}

// RowsOf returns a row for each sample.
func RowsOf(samples []problem.Sample) []Row {
	var clock problem.Clock
	rows := make([]Row, len(samples))
	for k := range samples {
		rows[k].Set(&samples[k], clock.Tick(&samples[k]))
	}
	return rows
}

// Circuit is a cell on its way through a log.
type Circuit struct {
	plant.Model
	shape *Shape
	u     Unknowns
	cell  plant.Cell
	// varies says that the factors move, and rich that anything is beyond a plain circuit.
	varies, rich   bool
	lastDtS, lastA float64

	// The derivatives of the model's lags, carried from row to row.
	pairs      [plant.MaxPairs]pairSlopes
	modes      [plant.DiffusionModes]struct{ logTime, energy float64 }
	perLogRate float64 // of h
}

type pairSlopes struct {
	logTau, soc, capacity, rtEnergy, tauEnergy float64
	knots                                      [MaxKnots]float64
}

// NewCircuit returns the cell that u describes, at its first row.
func NewCircuit(s *Shape, u *Unknowns) *Circuit {
	c := &Circuit{shape: s, u: *u, cell: s.With(u), lastDtS: -1}
	c.Model = plant.NewModel(&c.cell, u[SoC])
	c.varies = c.cell.Varies() || s.Energies
	c.rich = c.varies || c.cell.DiffusionS > 0 || c.cell.Hysteresis.VoltageV > 0 || s.Splined
	c.Branch.Value = u[Branch]
	return c
}

// Fall is how far the SoC has fallen since the first row.
func (c *Circuit) Fall() float64 { return c.u[SoC] - c.SoC }

func (c *Circuit) step(r *Row) {
	if c.varies {
		c.Locate(r.TemperatureC)
	}
	if c.varies || math.Abs(r.DtS-c.lastDtS) > 1e-9*r.DtS {
		c.lastDtS = r.DtS
		c.SetStep(r.DtS)
	}
	if c.Advance(r.MeanA); r.Averaged {
		c.Bend(c.lastA, r.MeanA, r.CurrentA)
	}
	c.lastA = r.CurrentA
}

func (c *Circuit) voltageV(r *Row, g *Unknowns) (voltageV, slopeV float64) {
	voltageV, slopeV = c.VoltageV(r.CurrentA)
	if c.shape.Shifted {
		moreV, moreSlopeV := c.shape.ShiftV(&c.u, c.SurfaceSoC(), r.TemperatureC, g)
		voltageV, slopeV = voltageV+moreV, slopeV+moreSlopeV
	}
	if c.shape.Splined {
		moreV, moreSlopeV := c.shape.CorrectionV(&c.u, c.SurfaceSoC(), g)
		voltageV, slopeV = voltageV+moreV, slopeV+moreSlopeV
	}
	return voltageV, slopeV
}

// Next advances to a row and returns the model's voltage there. It is quicker than
// NextWith, but the two do not mix, as it carries no derivatives.
func (c *Circuit) Next(r *Row) float64 {
	c.step(r)
	voltageV, _ := c.voltageV(r, nil)
	return voltageV
}

// NextWith is Next, and sets in g the derivatives of all that the shape has.
func (c *Circuit) NextWith(r *Row, g *Unknowns) float64 {
	fallBefore := c.Fall()
	c.step(r)
	voltageV, slopeV := c.voltageV(r, g)
	g[SoC], g[Capacity], g[Rs] = slopeV, slopeV*c.Fall(), -c.RsOhm*c.Factors.Rs*r.CurrentA
	for n := range c.cell.Pairs {
		w, per, ohm := &c.Currents[n], &c.pairs[n], c.Pairs[n].RtOhm
		per.logTau = w.PerValue()*per.logTau + w.PerLogTau()
		g[Rt(n)], g[Tau(n)] = -ohm*w.Value, -ohm*per.logTau
	}
	if !c.rich {
		return voltageV
	}
	if c.varies {
		c.throughFactors(fallBefore, g)
	}
	if c.cell.DiffusionS > 0 {
		c.throughDiffusion(slopeV, g)
	}
	if c.cell.Hysteresis.VoltageV > 0 {
		c.throughHysteresis(g)
	}
	return voltageV
}

// throughFactors adds what acts by way of the table and the activation energies. The
// factors were read before the step, when the SoC had fallen by fall.
func (c *Circuit) throughFactors(fall float64, g *Unknowns) {
	f, table := &c.Factors, &c.cell.Table
	perEnergy, size := f.PerJPerMol*EnergyUnit, len(c.shape.Knots)
	g[SoC], g[Capacity] = g[SoC]+g[Rs]*f.PerSoC.Rs, g[Capacity]+g[Rs]*f.PerSoC.Rs*fall
	g[Energy(Rs)] = g[Rs] * perEnergy
	if size > 0 {
		knots := g[Knot(Rs, 0):][:size]
		clear(knots)
		c.share(table.RsFactor, g[Rs], knots)
	}
	for n := range c.cell.Pairs {
		w, per, ohm := &c.Currents[n], &c.pairs[n], c.Pairs[n].RtOhm
		kept, perTarget, perTau := w.PerValue(), w.PerLogTarget(), w.PerLogTau()
		perSoC := perTarget*f.PerSoC.Rt[n] + perTau*f.PerSoC.Tau[n]
		per.soc, per.capacity = kept*per.soc+perSoC, kept*per.capacity+perSoC*fall
		per.rtEnergy, per.tauEnergy = kept*per.rtEnergy+perTarget*perEnergy, kept*per.tauEnergy+perTau*perEnergy
		g[SoC], g[Capacity] = g[SoC]-ohm*per.soc, g[Capacity]-ohm*per.capacity
		g[Energy(Rt(n))], g[Energy(Tau(n))] = -ohm*per.rtEnergy, -ohm*per.tauEnergy
		if size == 0 {
			continue
		}
		for k := range size {
			per.knots[k] = kalman.Flushed(kept * per.knots[k])
		}
		if n == 0 {
			c.share(table.RtFactor, perTarget, per.knots[:])
		} else {
			c.share(table.ExtraRtFactor[(n-1)*size:], perTarget, per.knots[:])
		}
		for k := range size {
			g[Knot(Rt(n), k)] = -ohm * per.knots[k]
		}
	}
}

// share parts a derivative in a ln factor between the two knots that made the factor.
func (c *Circuit) share(factors []float64, slope float64, knots []float64) {
	f := &c.Factors
	below, above := (1-f.Across)*factors[f.Below], f.Across*factors[f.Above]
	knots[f.Below] += slope * below / (below + above)
	knots[f.Above] += slope * above / (below + above)
}

// throughDiffusion rests on each mode's gain and time constant both going with the
// diffusion time, and its gain with 1/Q.
func (c *Circuit) throughDiffusion(slopeV float64, g *Unknowns) {
	g[Diffusion], g[Energy(Diffusion)] = 0, 0
	for k := range c.modes {
		d, per := &c.Surface[k], &c.modes[k]
		kept, perLog := d.PerValue(), d.PerLogTarget()+d.PerLogTau()
		per.logTime = kept*per.logTime + perLog
		per.energy = kept*per.energy + perLog*c.Factors.PerJPerMol*EnergyUnit
		g[Diffusion], g[Energy(Diffusion)] = g[Diffusion]-slopeV*per.logTime, g[Energy(Diffusion)]-slopeV*per.energy
		g[Capacity] += slopeV * d.Value
	}
}

// throughHysteresis rests on the lag's ratio being the rate times the charge over Q.
func (c *Circuit) throughHysteresis(g *Unknowns) {
	h, volts := &c.Branch, c.cell.Hysteresis.VoltageV
	c.perLogRate = kalman.Flushed(h.PerValue()*c.perLogRate - h.PerLogTau())
	g[HysteresisV], g[HysteresisRate] = volts*h.Value, volts*c.perLogRate
	g[Capacity] -= g[HysteresisRate]
}
