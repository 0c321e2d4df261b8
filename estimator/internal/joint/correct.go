package joint

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// correct splits the voltage into the OCV, which is far from linear, and the rest, which has
// one gradient. Each component of the mixture then draws its own line through the OCV.
func (f *Filter) correct(s *step) {
	for _, g := range f.groups {
		g.measure(f, s, &f.measurement.H)
	}
	worst := f.drawLines(s)
	if f.Mixture.split(f, worst) {
		worst = f.drawLines(s)
	}
	f.Circuit.Correct(&f.Kalman, &f.measurement, f.model.Factors.Rs, 1)
	if m := &f.measurement; f.Weighs {
		f.LogLikelihood -= (square(m.Lines[0].Innovation)/m.Variance + math.Log(m.Variance)) / 2
	}
	f.Mixture.merge(f, s, worst)
	f.Apply()
}

// Observe corrects the states by a mean of many samples, whose noise has the given variance.
// The pairs must already be set to suit it.
func (f *Filter) Observe(mean *problem.Sample, noiseV2 float64) {
	f.Apply()
	f.step = step{Sample: *mean, persistence: tuning.Of.Persistence, noiseV2: noiseV2}
	f.correct(&f.step)
}

// drawLines sets each component's line, and returns the component that most needs to be split.
func (f *Filter) drawLines(s *step) (worst candidate) {
	k, m := &f.Kalman, &f.measurement
	k.Project(m)
	surfaceSoC, targetV := f.surfaceSoC(), s.VoltageV+f.model.DropV(s.CurrentA)-s.partsV-s.errorV
	meanSteepV2 := 0.0
	for n := range k.Count {
		v, weight := &m.Views[n], k.Components[n].Weight
		u := ocvline.Update{
			SoC: surfaceSoC + v.Offset, SoCVariance: v.Variance, TargetV: targetV - v.LinearOffset,
			Covariance: v.Covariance, RestVariance: v.LinearVariance + s.noiseV2, BeyondSoC: f.beyondSoC(), OneOfMany: k.Count > 1,
		}
		line, first := u.Fit(f.ocv)
		m.Lines[n] = kalman.Line{Slope: line.SlopeV, Innovation: u.TargetV - line.VoltageV, Noise: s.noiseV2 + s.persistence*line.Variance}
		meanSteepV2 += weight * f.ModelError.steepV2(line.SlopeV)
		if gain := weight * f.curvedShare(s, &first, v.Variance); gain > worst.gain {
			worst = candidate{n, gain}
		}
	}
	for n := 0; s.mostSigmas > 0 && n < k.Count; n++ {
		l, v := &m.Lines[n], &m.Views[n]
		// No component is allowed more roughness than the mixture's mean, or a steep one could excuse any voltage.
		l.Noise += s.roughSoC2 * min(f.ModelError.steepV2(l.Slope), meanSteepV2)
		l.Noise = max(l.Noise, square(l.Innovation/s.mostSigmas)-l.Slope*(l.Slope*v.Variance+2*v.Covariance)-v.LinearVariance)
	}
	return worst
}

// surfaceSoC is u, where the mean state reads the OCV.
func (f *Filter) surfaceSoC() float64 {
	x, c := &f.Kalman.X, &f.Charge
	return x[c.SoCAt] - c.lag()*x[c.GAt] + c.errorSoC(x)
}

// ocv is the model's. Beyond its ends a real cell's bends away ever faster, as no cell can go far there.
func (f *Filter) ocv(soc float64) (voltageV, slopeV float64) {
	voltageV, slopeV = f.model.OCV(soc)
	if beyond := soc - problem.Clamp(soc, 0, 1); beyond != 0 && f.c.ErrorV > 0 {
		bendV := tuning.Of.EndBendV * math.Abs(beyond)
		return voltageV + bendV*beyond, slopeV + 2*bendV
	}
	return voltageV, slopeV
}
