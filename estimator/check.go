package estimator

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
)

// Check holds any method's voltage against the measured one, to see whether its model
// fits as well as its sigmas take it to. It needs no truth, so it serves measured logs too.
//
// It looks at the residuals one by one, and at their means over blocks, in which an error
// far smaller than the noise stands out.
type Check struct {
	c      *problem.Config
	sizes  joint.Sizes
	slopeV float64
	lastA  float64

	block, all residualSums
	// Over the blocks: their number, and Σ mean²/its expected variance. Then, over what
	// is allowed: Σ r², the part of it that is scatter inside blocks, and the part of that which goes with the current.
	blocks, meansChi2, squares, scatter, withCurrent float64
}

// residualSums is over residuals r, in volts, currents i and their changes d.
type residualSums struct {
	n, r, rr, i, ii, ri, dd, rd float64
	// The variance allowed as noise, the sigma allowed as an error that samples share, and Σ r²/both.
	noise, shared, chi2 float64
}

const blockSamples = 64

// NewCheck returns a check on an estimator that was made from c.
func NewCheck(c *Config) *Check {
	p := c.problem()
	return &Check{c: p, sizes: joint.SizesOf(p), slopeV: ocvline.TypicalSlopeV(c.Model.OCV)}
}

// Add takes a sample and the estimate that was made from it.
func (k *Check) Add(s *Sample, e *Estimate) {
	changeA := s.CurrentA - k.lastA
	if k.lastA = s.CurrentA; e.VoltageV == 0 {
		return
	}
	b, r := &k.block, s.VoltageV-e.VoltageV
	b.n, b.r, b.rr, b.dd, b.rd = b.n+1, b.r+r, b.rr+r*r, b.dd+changeA*changeA, b.rd+r*changeA
	b.i, b.ii, b.ri = b.i+s.CurrentA, b.ii+s.CurrentA*s.CurrentA, b.ri+r*s.CurrentA
	// What is allowed changes slowly, but is far larger at the start of a block than at its end while a filter settles.
	switch b.n {
	case 1:
		b.noise, b.shared = k.allowed(s, e)
	case blockSamples:
		noise, shared := k.allowed(s, e)
		b.noise, b.shared = max(b.noise, noise), max(b.shared, shared)
		k.closeBlock()
	}
}

// allowed is the variance of the noise, and the sigma of an error that a block may share.
func (k *Check) allowed(s *Sample, e *Estimate) (noise, sharedV float64) {
	b, m := &k.block, k.c
	loadA2 := max(b.ii/b.n, square(s.CurrentA))
	noise = k.c.NoiseVariance(e.RsOhm.Mean + e.RsOhm.Sigma)
	if m.ErrorV > 0 {
		return noise, k.sizes.LikelyMissV(m, e.SoC.Mean, (e.RsOhm.Mean+e.RtOhm.Mean)*math.Sqrt(loadA2))
	}
	// An estimate that is still unsure may miss by as much. What the sensors may add to a sigma does not show in the voltage.
	t := &k.c.Tolerances
	seen := func(v Value) float64 { return max(square(v.Sigma)-square(v.Mean*t.CurrentGainPct/100), 0) }
	socV2 := max(square(k.slopeV*e.SoC.Sigma)-square(t.VoltageBiasV), 0)
	// Half of it, since the errors of a filter's states mostly cancel in its voltage.
	return noise, 0.5 * math.Sqrt(socV2+(seen(e.RsOhm)+seen(e.RtOhm)+square(e.RtOhm.Mean*e.TauS.Sigma/e.TauS.Mean/2))*loadA2)
}

func (k *Check) closeBlock() {
	// No one block counts as more than five sigma, so that a glitch decides nothing.
	const most = 25
	b, all := &k.block, &k.all
	k.blocks, k.meansChi2 = k.blocks+1, k.meansChi2+min(square(b.r/b.n)/(b.noise/b.n+square(b.shared)), most)
	expected := b.noise + square(b.shared)
	all.n, all.rr, all.chi2 = all.n+b.n, all.rr+b.rr, all.chi2+b.n*min(b.rr/b.n/expected, most)
	all.dd, all.rd = all.dd+b.dd/expected, all.rd+b.rd/expected
	k.squares += b.rr / expected
	k.scatter += (b.rr - b.r*b.r/b.n) / expected
	if spread := b.ii - b.i*b.i/b.n; spread > 1e-9*b.ii {
		k.withCurrent += square(b.ri-b.r*b.i/b.n) / spread / expected
	}
	*b = residualSums{}
}

// Verdict is the outcome of a [Check].
type Verdict struct {
	// Checked is false if the method modelled too few samples to judge.
	Checked bool
	// Cause is the likely reason why the model does not fit, and is empty if it does.
	Cause string
	RMSEV float64
	// Excess is the residuals' size over the size allowed, taken one by one or in blocks,
	// whichever is more. It is about 1 for a model that is exact.
	Excess float64
}

// Verdict judges the samples so far.
func (k *Check) Verdict() Verdict {
	all := &k.all
	if k.blocks < 2 {
		return Verdict{}
	}
	singly, inBlocks := all.chi2/all.n, k.meansChi2/k.blocks
	v := Verdict{Checked: true, RMSEV: math.Sqrt(all.rr / all.n), Excess: math.Sqrt(max(singly, inBlocks))}
	// Each is a χ² over its degrees of freedom. A little excess does the sigmas no harm.
	beyond := func(ratio, harmless, count float64) bool { return ratio > harmless+5*math.Sqrt(2/count) }
	switch {
	case !beyond(singly, 1.5, all.n) && !beyond(inBlocks, 1.1, k.blocks):
	case square(all.rd) > 0.05*all.dd*k.scatter:
		v.Cause = "the voltage seems to be read at another instant than the current; allow for that with estimator.tolerance.voltage_delay_s"
	case k.withCurrent > 0.25*k.scatter:
		v.Cause = "the resistance is not as modelled: it changes with SoC, temperature or current, or the cell has another pair"
	case k.scatter > 0.9*k.squares && inBlocks < 1.5*singly:
		v.Cause = "the sensors are noisier than the estimator was told; see sensors.voltage_noise_v and sensors.current_noise_a"
	case k.c.ErrorV > 0:
		v.Cause = "the voltage drifts from the model's: check the log's units, that it is of this cell, and that the cell was fitted under its conditions"
	default:
		v.Cause = "the voltage drifts from the model's, as it does with a slower pair, hysteresis, a wrong OCV or a sensor's fault; allow for those with estimator.model.error_v and estimator.tolerance"
	}
	return v
}
