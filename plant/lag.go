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
	l.target, l.excess = target, l.decay*(l.Value-target)
	l.Value = target + l.excess
}

// PerValue is the derivative in the value before the step.
func (l *Lag) PerValue() float64 { return l.decay }

// PerLogTarget is the derivative in the logarithm of the target's size.
func (l *Lag) PerLogTarget() float64 { return (1 - l.decay) * l.target }

// PerLogTau is the derivative in ln τ.
func (l *Lag) PerLogTau() float64 { return l.ratio * l.excess }
