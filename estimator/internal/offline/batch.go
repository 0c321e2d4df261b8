package offline

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/replay"
)

// Batch returns what a whole log shows of each of its samples: see estimator.Solve.
func Batch(c *problem.Config, samples []problem.Sample) problem.Filter {
	// The joint filter ends close to the optimum, and clear of any false one.
	filter, settled := new(joint.Filter), c
	recursive, last := startJoint(c, filter), c.Prior()
	r, replays := recursive.(*Relinearised)
	exact := c.ErrorV == 0 && c.Memory == nil && c.Tolerances == problem.Tolerances{CurrentGainPct: c.Tolerances.CurrentGainPct} &&
		!slices.ContainsFunc(samples, func(s problem.Sample) bool { return s.AfterGap })
	for k := 0; k < len(samples) && (exact || replays); k++ {
		last = *recursive.Update(&samples[k])
	}
	if replays {
		settled = &r.Config
	}
	if exact {
		if log := (&replay.Log{Rows: replay.RowsOf(samples)}); currentIsExact(c, log, &last) {
			return mostLikely(c, log, filter, &last)
		}
	}
	return smooth(settled, samples)
}

// currentIsExact reports whether least squares may take it so: its noise is lost in the
// voltage's, and it does little between two samples that the pair would feel.
func currentIsExact(c *problem.Config, log *replay.Log, e *problem.Estimate) bool {
	return e.RsOhm.Mean*c.CurrentNoiseA <= c.VoltageNoiseV/20 && !slices.ContainsFunc(log.Rows, func(r replay.Row) bool { return r.Averaged && r.DtS > e.TauS.Mean/4 })
}

// mostLikely finds the constant parameters and first SoC of greatest posterior probability,
// starting from where a filter ended.
func mostLikely(c *problem.Config, log *replay.Log, filter *joint.Filter, last *problem.Estimate) *hindsight {
	var end problem.Posterior
	filter.Posterior(&end)
	found, chargeAh := c.Cell, 0.0
	for k := range log.Rows {
		r := &log.Rows[k]
		r.Weight = 1 / math.Sqrt(c.NoiseVariance(last.RsOhm.Mean))
		chargeAh += c.Cell.ChargeAh(r.MeanA, r.DtS)
	}
	found.CapacityAh, found.RsOhm, found.Pairs = last.CapacityAh.Mean, end.Mean.Model.RsOhm, end.Mean.Model.Pairs[:len(found.Pairs)]
	log.Unknowns = replay.Of(&found, last.SoC.Mean+chargeAh/last.CapacityAh.Mean)

	// A change of 0.001 in the log posterior is a twentieth of a standard deviation.
	p := &replay.Problem{Shape: &replay.Shape{Cell: c.Cell}, Logs: []*replay.Log{log}, Tolerance: 1e-3}
	prior, sigmas := replay.Of(&c.Cell, c.SoC.Mean), []float64{c.SoC.Sigma, c.CapacitySpread, c.ResistanceSpread}
	for range found.Pairs {
		sigmas = append(sigmas, c.ResistanceSpread, c.TauSpread)
	}
	for place, sigma := range sigmas {
		p.Expect(p.Free(place, log), prior[place], sigma)
	}
	covariance := replay.Invert(p.Solve(context.Background()))
	return &hindsight{circuit: log.Circuit(p.Shape), covariance: covariance}
}

// hindsight replays a fitted circuit.
type hindsight struct {
	circuit    *replay.Circuit
	clock      problem.Clock
	covariance *mat.SymDense
	estimate   problem.Estimate
}

func (h *hindsight) Update(s *problem.Sample) *problem.Estimate {
	var row replay.Row
	row.Set(s, h.clock.Tick(s))
	voltageV := h.circuit.Next(&row)
	h.estimate = describe(h.circuit, h.covariance)
	h.estimate.VoltageV = voltageV
	return &h.estimate
}

func (h *hindsight) Posterior(p *problem.Posterior) bool {
	p.Mean, p.Size, p.Covariance = problem.Cell{Model: h.circuit.Model}, h.covariance.SymmetricDim(), problem.Entries(h.covariance.At)
	p.Nudge = func(c *problem.Cell, unknown int, by float64) {
		replay.Nudge(&c.Model, unknown, by)
		if unknown == replay.Capacity {
			c.Model.SoC += h.circuit.Fall() * by
		}
	}
	return true
}

// describe gives a circuit's present values, with the standard deviations that a
// covariance of its first unknowns implies.
func describe(c *replay.Circuit, covariance *mat.SymDense) problem.Estimate {
	relative := func(i int, value float64) problem.Value {
		return problem.Value{Mean: value, Sigma: value * problem.Sigma(covariance.At(i, i))}
	}
	z, q, fall, f := replay.SoC, replay.Capacity, c.Fall(), &c.Factors
	return problem.Estimate{
		SoC:        problem.Value{Mean: problem.Clamp(c.SoC, 0, 1), Sigma: problem.Sigma(covariance.At(z, z) + fall*(2*covariance.At(z, q)+fall*covariance.At(q, q)))},
		CapacityAh: relative(q, 1/c.PerAh),
		RsOhm:      relative(replay.Rs, c.RsOhm*f.Rs),
		RtOhm:      relative(replay.Rt(0), c.Pairs[0].RtOhm*f.Rt[0]),
		TauS:       relative(replay.Tau(0), c.Pairs[0].TauS*f.Tau[0]),
	}
}
