// Package ocvline fits the straight line that stands in for the OCV curve in one update of a filter.
package ocvline

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// Curve gives an OCV and its slope.
type Curve func(soc float64) (voltageV, slopeV float64)

// Line is a straight line through a stretch of the curve.
type Line struct {
	VoltageV float64
	SlopeV   float64
	Variance float64 // of the curve about the line, from its bulge
	// Inflection is what an S shape adds to that. It has no bulge, but another slope in its middle.
	Inflection float64
}

// Update is a voltage measurement, seen from the state of charge z:
//
//	TargetV = OCV(z) + rest
//
// where rest has zero mean and holds the other states' errors and the noise.
type Update struct {
	SoC, SoCVariance float64
	TargetV          float64
	Covariance       float64 // of z and rest
	RestVariance     float64
	// BeyondSoC is how far the state of charge may pass 0 and 1.
	BeyondSoC float64
	// OneOfMany says that this is one component of a mixture, to be weighed against the others. The
	// error of a long chord could excuse any voltage, so a component that cannot reach the voltage gets none.
	OneOfMany bool
}

// Fit returns the line where the update is going to land, and not where it starts
// (García-Fernández et al., "Posterior linearization filter", 2015). From a poor guess, a
// single tangent overshoots and leaves the filter sure of a wrong answer. The line's
// voltage is that at u.SoC. first is the chord before the update.
func (u *Update) Fit(ocv Curve) (line, first Line) {
	soc, variance := u.SoC, u.SoCVariance
	first = Chord(ocv, soc, variance, u.BeyondSoC)
	line = first
	if u.OneOfMany && first.Variance > u.RestVariance {
		if v, ok := u.outOfReach(ocv); ok {
			return Line{VoltageV: v}, first
		}
	}
	for n := range tuning.Of.Iterations {
		if n > 0 {
			line = Chord(ocv, soc, variance, u.BeyondSoC)
		}
		line.VoltageV += line.SlopeV * (u.SoC - soc)
		if variance < problem.Square(tuning.Of.NarrowestChordSoC) {
			break
		}
		cross := line.SlopeV*u.SoCVariance + u.Covariance
		gain := cross / (line.SlopeV*(cross+u.Covariance) + u.RestVariance + line.Variance)
		next := problem.Clamp(u.SoC+gain*(u.TargetV-line.VoltageV), -u.BeyondSoC, 1+u.BeyondSoC)
		nextVariance := max(u.SoCVariance-gain*cross, 0)
		// It has settled once it moves by under a tenth of a sigma, and narrows by under a tenth.
		if problem.Square(next-soc) <= 0.01*variance && nextVariance > 0.8*variance {
			break
		}
		// Half steps, since whole ones can hop across the curve's flat part for ever.
		soc, variance = (soc+next)/2, (variance+3*nextVariance)/4
	}
	return line, first
}

// outOfReach returns the nearest OCV, if no likely SoC brings the curve within reach of the target.
func (u *Update) outOfReach(ocv Curve) (nearestV float64, ok bool) {
	sigmas := tuning.Of.GlitchSigmas
	reach := sigmas * math.Sqrt(u.SoCVariance)
	lowV, _ := ocv(u.SoC - reach)
	highV, _ := ocv(u.SoC + reach)
	nearestV = problem.Clamp(u.TargetV, lowV, highV)
	return nearestV, problem.Square(u.TargetV-nearestV) > u.RestVariance
}

// Chord is the line through the curve over ±√3 standard deviations of SoC.
func Chord(ocv Curve, soc, variance, beyondSoC float64) Line {
	v, slope := ocv(soc)
	if variance < problem.Square(tuning.Of.NarrowestChordSoC) {
		return Line{VoltageV: v, SlopeV: slope}
	}
	reach := math.Sqrt(3 * variance)
	lo, hi := max(soc-reach, min(soc, -beyondSoC)), min(soc+reach, max(soc, 1+beyondSoC))
	vLo, _ := ocv(lo)
	vHi, _ := ocv(hi)
	across := (vHi - vLo) / (hi - lo)
	bulge := vLo + across*(soc-lo) - v
	return Line{VoltageV: v, SlopeV: across, Variance: bulge * bulge / 3, Inflection: problem.Square(across-slope) * variance * (2.0 / 3)}
}

// TypicalSlopeV stands in for the OCV's slope while the state of charge is unknown.
func TypicalSlopeV(ocv *plant.OCV) float64 { return Chord(ocv.At, 0.5, 0.2*0.2, 0).SlopeV }
