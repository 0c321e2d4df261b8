package offline

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// Joint returns the joint method. For a fitted cell that is the on-line filter and nothing more.
func Joint(c *problem.Config) problem.Filter {
	if c.ErrorV > 0 && !c.IsFitted() {
		return newMultipleModel(c)
	}
	return startJoint(c, new(joint.Filter))
}

func startJoint(c *problem.Config, f *joint.Filter) problem.Filter {
	filter := Start(c, f, tuning.Of.RoughSpread, tuning.Of.SettledSpread)
	if r, ok := filter.(*Relinearised); ok && c.ErrorV+c.UnmodelledV == 0 {
		r.tryAtS = tuning.Of.FirstTryS
	}
	return filter
}

// multipleModel is for a cell whose error no fit has measured, so that ErrorV is only an
// allowance. Such a cell may stray as a real one does, or be an exact circuit with dynamics
// that the model leaves out. One filter assumes each, and the voltages decide between them.
//
// The second is far the more accurate where it holds. But the log may be too noisy to show
// that it does not, so the sigmas are never less than the first's.
type multipleModel struct {
	problem.Filter // the first
	second         problem.Filter
	real, exact    joint.Filter
	c              *problem.Config
	// misfit is the second's recent mean square residual, over the noise's.
	misfit   float64
	estimate problem.Estimate
}

func newMultipleModel(c *problem.Config) *multipleModel {
	w, exact := &multipleModel{c: c, misfit: tuning.Of.AdequateMisfit}, *c
	exact.UnmodelledV, exact.ErrorV = c.ErrorV, 0
	w.real.Weighs, w.exact.Weighs = true, true
	w.Filter, w.second = startJoint(c, &w.real), startJoint(&exact, &w.exact)
	return w
}

// replaysAhead is how many times a filter has yet to start again.
func replaysAhead(f problem.Filter) int {
	if r, ok := f.(*Relinearised); ok {
		return len(r.ahead)
	}
	return 0
}

func (w *multipleModel) Update(s *problem.Sample) *problem.Estimate {
	first, t := w.Filter.Update(s), &tuning.Of
	if w.second == nil {
		return first
	}
	// The odds alone would flatter the second on a quiet log, since the first allows for so
	// much. It must also leave little but the sensors' noise.
	ahead := replaysAhead(w.second)
	exact := w.second.Update(s)
	ratio := problem.Square(s.VoltageV-exact.VoltageV) / w.c.NoiseVariance(exact.RsOhm.Mean)
	w.misfit += (min(ratio, problem.Square(t.GlitchSigmas)) - w.misfit) / t.MisfitSamples
	switch {
	case replaysAhead(w.second) < ahead:
		w.misfit = min(w.misfit, t.AdequateMisfit)
	case ahead == 0 && w.misfit > t.RuledOutMisfit:
		w.second = nil
	}
	if !(w.misfit < t.AdequateMisfit) {
		return first
	}
	e, share := &w.estimate, 1/(1+math.Exp(w.real.LogLikelihood-w.exact.LogLikelihood))
	blend := func(v, to problem.Value) problem.Value {
		return problem.Value{Mean: v.Mean + share*(to.Mean-v.Mean), Sigma: max(v.Sigma, share*math.Abs(to.Mean-v.Mean))}
	}
	*e = problem.Estimate{
		SoC: blend(first.SoC, exact.SoC), CapacityAh: blend(first.CapacityAh, exact.CapacityAh), VoltageV: first.VoltageV,
		RsOhm: blend(first.RsOhm, exact.RsOhm), RtOhm: blend(first.RtOhm, exact.RtOhm), TauS: blend(first.TauS, exact.TauS),
	}
	return e
}
