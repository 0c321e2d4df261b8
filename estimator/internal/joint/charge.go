package joint

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// Charge is the states that say where on the OCV curve the cell is. They come first, and each
// component of the mixture has them to itself.
//
//	z ← z − g·η·(i − offset)·Δt/guess
//
// The OCV is read at u = z − d + shift − added lag, where the surface's lag d is in proportion to g.
type Charge struct {
	// OffsetAt holds the current sensor's offset, and may be absent. ShiftAt and LagAt hold a real cell's shift
	// and added lag, in units of their standard deviations ShiftSoC and LagSoC, which [ModelError] sets.
	OffsetAt, GAt, SoCAt, ShiftAt, LagAt int
	ShiftSoC, LagSoC                     float64
	// Surface is each mode of the lag, at g = 1.
	Surface [plant.DiffusionModes]float64
	PeakA   float64
}

func (c *Charge) start(f *Filter) {
	k := &f.Kalman
	c.OffsetAt, c.ShiftAt, c.LagAt = k.AddOptional(f.c.Tolerances.CurrentBiasA), kalman.Absent, kalman.Absent
	c.GAt = k.Add(1, f.c.CapacitySpread)
	c.SoCAt = k.Add(f.c.SoC.Mean, f.c.SoC.Sigma)
	if f.c.ErrorV > 0 {
		c.ShiftAt, c.LagAt = k.Add(0, 1), k.Add(0, 1)
	}
	k.OwnAll()
}

func (c *Charge) predict(f *Filter, s *step) {
	k, m := &f.Kalman, &f.model
	for n := 0; m.DiffusionS > 0 && n < len(c.Surface); n++ {
		c.Surface[n] = kalman.Flushed(m.Surface[n].Value / k.X[c.GAt])
	}
	m.SoC = f.inRange(m.SoC)
	k.X[c.SoCAt] = m.SoC
	perA := f.c.SoCDrop(1, s.dtS)
	k.Mix(c.SoCAt, 1, c.GAt, -f.c.SoCDrop(s.MeanCurrentA-f.Circuit.Current.MeanNoiseA, s.dtS))
	k.Mix(c.SoCAt, 1, c.OffsetAt, perA*k.X[c.GAt])
	k.AddNoise(c.SoCAt, square(perA*f.c.CurrentNoiseA))
	k.AddNoise(c.GAt, problem.DriftVariance(k.X[c.GAt], f.c.CapacityDrift, s.dtS))
	c.PeakA = max(c.PeakA, math.Abs(s.CurrentA))
	if s.AfterGap {
		k.AddNoise(c.SoCAt, square(c.lostSoC(f, s)))
	}
}

// gapA is the size of the current that may have flowed in a gap.
func (c *Charge) gapA(f *Filter) float64 { return max(c.PeakA/2, f.c.UnknownA()) }

// lostSoC is the charge that it may have moved, up to the sigma of an SoC that is anywhere from 0 to 1.
func (c *Charge) lostSoC(f *Filter, s *step) float64 {
	return min(f.c.SoCDrop(c.gapA(f), s.dtS), 1/math.Sqrt(12))
}

// lag is the surface's lag at g = 1.
func (c *Charge) lag() float64 { return c.Surface[0] + c.Surface[1] + c.Surface[2] }

// errorSoC is the shift less the added lag, at their means.
func (c *Charge) errorSoC(x *kalman.Vector) float64 {
	return c.ShiftSoC*x[c.ShiftAt] - c.LagSoC*x[c.LagAt]
}

func (c *Charge) measure(f *Filter, _ *step, h *kalman.Vector) {
	u := &f.measurement.U
	u[c.GAt], u[c.SoCAt] = -c.lag(), 1
	if c.ShiftAt != kalman.Absent {
		u[c.ShiftAt], u[c.LagAt] = c.ShiftSoC, -c.LagSoC
	}
	h[c.OffsetAt] = f.model.RsOhm * f.model.Factors.Rs
}

func (c *Charge) apply(f *Filter) {
	x, m := &f.Kalman.X, &f.model
	x[c.SoCAt], x[c.GAt] = f.inRange(x[c.SoCAt]), problem.Near(x[c.GAt], 1)
	m.SoC, m.PerAh = x[c.SoCAt], x[c.GAt]/f.c.Cell.CapacityAh
	for n, lag := range &c.Surface {
		m.Surface[n].Value = lag * x[c.GAt]
	}
}

func (c *Charge) nudge(f *Filter, cell *problem.Cell, state int, by float64) {
	switch m := &cell.Model; state {
	case c.SoCAt:
		m.SoC += by
	case c.ShiftAt:
		m.SoC += c.ShiftSoC * by
	case c.LagAt:
		m.SoC -= c.LagSoC * by
	case c.GAt:
		m.PerAh += by / f.c.Cell.CapacityAh
		for n, lag := range &c.Surface {
			m.Surface[n].Value += lag * by
		}
	}
}

// beyondSoC is how far the SoC may pass 0 and 1. A real cell can pass its fitted ends, and a
// filter that may not follow it there blames the capacity. The OCV alone holds it back.
func (f *Filter) beyondSoC() float64 {
	if f.c.ErrorV > 0 {
		return 1
	}
	return 0
}

func (f *Filter) inRange(soc float64) float64 {
	return problem.Clamp(soc, -f.beyondSoC(), 1+f.beyondSoC())
}

// Discharge takes out what would be a fall in SoC at the guessed capacity, over a time that had no samples.
func (f *Filter) Discharge(fall, durationS float64) {
	k, c := &f.Kalman, &f.Charge
	perA := f.c.SoCDrop(1, durationS) * k.X[c.GAt]
	k.X[c.SoCAt] = f.inRange(k.X[c.SoCAt]-fall*k.X[c.GAt]) + perA*k.X[c.OffsetAt]
	k.Mix(c.SoCAt, 1, c.GAt, -fall)
	k.Mix(c.SoCAt, 1, c.OffsetAt, perA)
}
