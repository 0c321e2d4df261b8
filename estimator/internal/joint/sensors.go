package joint

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
)

// Sensors is the offsets of the voltage and the temperature, and what a late voltage misses of
// the pairs. The current's offset is in [Charge], and the delay itself in [Circuit].
//
// An offset in temperature scales Rs and the pairs much as their own states do, so its state
// acts only through the OCV and the surface's lag.
type Sensors struct {
	VoltageAt, TemperatureAt int
	// What a kelvin adds to ln Rs, to the logarithm of the diffusion time, and to the OCV,
	// at the first sample. Felt says that they are set.
	RsPerK, DiffusionPerK, OCVVPerK float64
	Felt                            bool
}

func hasFaults(c *problem.Config) bool {
	t := &c.Tolerances
	return t.VoltageBiasV+t.VoltageDelayS+t.TemperatureC+t.TemperatureNoiseC > 0
}

func (n *Sensors) start(f *Filter) {
	t := &f.c.Tolerances
	n.VoltageAt, n.TemperatureAt = f.Kalman.AddOptional(t.VoltageBiasV), kalman.Absent
	if f.c.Cell.FeelsTemperature() {
		n.TemperatureAt = f.Kalman.AddOptional(t.TemperatureC)
	}
}

func (n *Sensors) predict(f *Filter, s *step) {
	if n.Felt || !f.varies {
		return
	}
	warmer, colder := f.model, f.model
	warmer.Locate(s.TemperatureC + 0.5)
	colder.Locate(s.TemperatureC - 0.5)
	warmerV, _ := warmer.OCV(warmer.SoC)
	colderV, _ := colder.OCV(colder.SoC)
	n.RsPerK, n.DiffusionPerK = math.Log(warmer.Factors.Rs/colder.Factors.Rs), math.Log(warmer.Factors.Diffusion/colder.Factors.Diffusion)
	n.OCVVPerK, n.Felt = warmerV-colderV, true
}

func (n *Sensors) measure(f *Filter, s *step, h *kalman.Vector) {
	x, m := &f.Kalman.X, &f.model
	h[n.VoltageAt], h[n.TemperatureAt] = 1, -n.OCVVPerK
	if m.DiffusionS > 0 {
		_, slopeV := m.OCV(m.SurfaceSoC())
		h[n.TemperatureAt] += slopeV * (m.SoC - m.SurfaceSoC()) * n.DiffusionPerK
	}
	s.partsV += x[n.VoltageAt] + h[n.TemperatureAt]*x[n.TemperatureAt]
	for j := range f.Circuit.NumPairs {
		risingVPerS := m.Pairs[j].RtOhm * (m.Factors.Rt[j]*s.CurrentA - m.Currents[j].Value) / (m.Pairs[j].TauS * m.Factors.Tau[j])
		s.partsV += x[f.Circuit.DelayAt] * risingVPerS
	}
	s.noiseV2 += square(n.RsPerK * m.RsOhm * m.Factors.Rs * s.CurrentA * f.c.Tolerances.TemperatureNoiseC)
}

func (*Sensors) apply(*Filter) {}

func (*Sensors) nudge(*Filter, *problem.Cell, int, float64) {}
