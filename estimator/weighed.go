package estimator

import "math"

// weighed is the joint method on a cell whose error no fit has measured, so that
// [Model.ErrorV] is only an allowance. Such a cell may stray as a real one does, or be
// a circuit with parts that the model lacks. One filter assumes each, and the voltages
// decide between them.
//
// The second is far the more accurate where it holds. But the log may be too noisy to show
// that it does not, so the sigmas are never less than the first's.
type weighed struct {
	straying, exact joint
	first, second   *restarter // second is nil once it is ruled out
	misfit          float64    // its recent mean square residual, over the noise's
}

// The second filter starts with this misfit, and so has to earn its place.
const unprovenMisfit = 2

func newWeighed(c Config) *weighed {
	w := &weighed{misfit: unprovenMisfit, straying: joint{weighs: true}, exact: joint{weighs: true}}
	w.first = newRestarter(c, &w.straying, roughSpread, settledSpread)
	c.lackingV, c.Model.ErrorV = c.Model.ErrorV, 0
	w.second = newRestarter(c, &w.exact, roughSpread, settledSpread)
	return w
}

func (w *weighed) Update(s Sample) Estimate {
	e := w.first.Update(s)
	if w.second == nil {
		return e
	}
	// The odds alone would flatter the second on a quiet log, since the first allows for so
	// much. It must also leave little but the sensors' noise, over the last few hundred samples.
	const memory, most, adequate, ruledOut, sure = 256, 25, 1.4, 3, 10
	settling := len(w.second.ahead)
	exact := w.second.Update(s)
	w.misfit += (min(square(s.VoltageV-exact.VoltageV)/w.second.config.noiseVariance(exact.RsOhm.Mean), most) - w.misfit) / memory
	switch {
	case len(w.second.ahead) < settling: // it has started again
		w.misfit = min(w.misfit, unprovenMisfit)
	case settling == 0 && w.misfit > ruledOut:
		w.second = nil
	}
	if !(w.misfit < adequate) {
		return e
	}
	logOdds := w.exact.logLikelihood - w.straying.logLikelihood
	share := 1 / (1 + math.Exp(sure-logOdds))
	blend := func(v *Value, to Value) {
		v.Mean, v.Sigma = v.Mean+share*(to.Mean-v.Mean), max(v.Sigma, share*math.Abs(to.Mean-v.Mean))
	}
	blend(&e.SoC, exact.SoC)
	blend(&e.CapacityAh, exact.CapacityAh)
	blend(&e.RsOhm, exact.RsOhm)
	blend(&e.RtOhm, exact.RtOhm)
	blend(&e.TauS, exact.TauS)
	return e
}

func (w *weighed) believe(b *Belief) bool { return w.straying.believe(b) }
