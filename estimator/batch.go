package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/plant"
)

// Solve is the batch method: the constant parameters and first state of charge
// that make a whole log most likely. The guesses serve as weak priors, so that
// what the log cannot show keeps a wide sigma.
//
// The estimator that it returns learns nothing more. Given the same samples
// again, it reports the fitted model at each of them.
func Solve(c Config, samples []Sample) Estimator {
	g := &c.Initial
	pairs := append([]plant.RC{{RtOhm: g.RtOhm, TauS: g.TauS}}, c.Model.ExtraPairs...)
	if c.Model.Hysteresis.VoltageV > 0 {
		samples = slices.Clone(samples)
		for k, known := 0, (knownParts{c: &c}); k < len(samples); k++ {
			samples[k].VoltageV -= known.voltageV(&samples[k])
		}
	}
	problem := leastSquares{
		model: &c.Model, logs: []FitLog{{Samples: samples}},
		prior:      unknownsOf(g.SoC, g.CapacityAh, g.RsOhm, pairs),
		priorSigma: []float64{g.SoCSigma, g.CapacitySpread, g.ResistanceSpread},
	}
	for range pairs {
		problem.priorSigma = append(problem.priorSigma, g.ResistanceSpread, g.TauSpread)
	}

	// The joint filter ends close to the optimum, and clear of any false one.
	filter := new(joint)
	recursive, last, chargeAh := newRestarter(c, filter, roughSpread, settledSpread), g.Prior(), 0.0
	for k, s := range samples {
		last = recursive.Update(s)
		chargeAh += c.Model.charge(s.MeanCurrentA, s.TimeS-samples[max(k-1, 0)].TimeS)
	}
	for n, b := range filter.pairs {
		pairs[n] = plant.RC{RtOhm: b.ohm.value, TauS: b.tauS.value}
	}
	problem.noiseV = math.Sqrt(c.noiseVariance(last.RsOhm.Mean) + square(c.Model.ErrorV))
	best, covariance := problem.solve(unknownsOf(last.SoC.Mean+chargeAh/last.CapacityAh.Mean, last.CapacityAh.Mean, last.RsOhm.Mean, pairs))
	fitted := func() Estimator {
		return withFloors(withKnownParts(&hindsight{newCircuit(&c.Model, best), covariance}, &c, nil), &c)
	}
	result := fitted()
	if f, ok := result.(*floored); ok { // hindsight has the whole log's floor from the start
		rehearsal := fitted().(*floored)
		for _, s := range samples {
			rehearsal.Update(s)
		}
		f.capacity = rehearsal.capacity
	}
	return result
}

// hindsight replays a fitted circuit.
type hindsight struct {
	circuit    circuit
	covariance *mat.SymDense
}

func (h *hindsight) Update(s Sample) Estimate {
	var unused unknowns
	voltageV := h.circuit.next(&s, &unused)
	e := h.circuit.describe(h.covariance)
	e.VoltageV = voltageV
	return e
}
