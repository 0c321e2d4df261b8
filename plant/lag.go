package plant

import "math"

// Lag is a value that relaxes towards a target. Every memory of a cell is one: an
// RC pair, a mode of diffusion, the hysteresis. For a target held over a step,
//
//	value ← target + (value − target)·exp(−ratio),   ratio = Δt/τ
//
// Its methods named Per give the derivatives of the last step's result.
type Lag struct {
	Value float64

	ratio, decay   float64
	target, excess float64
	bent           float64 // what Bend adds to PerLogTau
	// exp is the dearest thing in a step, and a filter's τ moves so little in one
	// that a short series from a recent ratio is as exact.
	anchorRatio, anchorDecay float64
}

// SetRatio sets Δt/τ for the steps to come.
func (l *Lag) SetRatio(ratio float64) {
	d := l.anchorRatio - ratio
	if math.Abs(d) > 4e-3 || l.anchorRatio == 0 {
		l.anchorRatio, l.anchorDecay, d = ratio, math.Exp(-ratio), 0
	}
	l.ratio, l.decay = ratio, l.anchorDecay*(1+d+d*d*(1.0/2+d*(1.0/6)+d*d*(1.0/24)))
}

// Advance takes one step.
func (l *Lag) Advance(target float64) {
	l.target, l.excess, l.bent = target, l.decay*(l.Value-target), 0
	l.Value = target + l.excess
}

// Switch takes one step of an [ExponentialHysteresis] with that rate, in which the SoC fell by socDrop.
func (l *Lag) Switch(rate, socDrop float64) {
	l.SetRatio(rate * math.Abs(socDrop))
	l.Advance(-math.Copysign(1, socDrop))
}

// Bend follows Advance, for a target that was not held but ran along a parabola with the
// same mean: it rose by rise, and the mean of its two ends lay sag above that mean.
// The lag weighs late values more, by the first two moments of its exponential.
func (l *Lag) Bend(rise, sag float64) {
	const leastRatio = 0.1 // below this, it adds less than a thousandth of the rise
	r, a := l.ratio, l.decay
	if r < leastRatio {
		return
	}
	taken := 1 - a
	perRise := (1+a)/2 - taken/r
	more := rise*perRise + sag*(taken-12*perRise/r)
	perRiseSlope := taken/(r*r) - a/r - a/2 // in the ratio
	l.bent = -r * (rise*perRiseSlope + sag*(a-12*(perRiseSlope-perRise/r)/r))
	l.Value, l.target = l.Value+more, l.target+more/taken
}

// Ratio returns Δt/τ.
func (l *Lag) Ratio() float64 { return l.ratio }

// PerValue is the derivative in the value before the step.
func (l *Lag) PerValue() float64 { return l.decay }

// PerLogTarget is the derivative in the logarithm of the target's size.
func (l *Lag) PerLogTarget() float64 { return (1 - l.decay) * l.target }

// PerLogTau is the derivative in ln τ.
func (l *Lag) PerLogTau() float64 { return l.ratio*l.excess + l.bent }
