package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/replay"
)

// Solve is the batch method: the constant parameters and first state of charge
// that make a whole log most likely. The guesses serve as weak priors, so that
// what the log cannot show keeps a wide sigma.
//
// Given the same samples again, the estimator that it returns reports the fitted
// model at each of them. Where the model or the current is in doubt there is no exact
// likelihood to climb, and the values are those with which the joint filter ends the log.
// On a real cell, with [Model.ErrorV] above zero, the circuit is then still followed through time.
func Solve(c Config, samples []Sample) Estimator {
	return withGain(solve(c, samples), &c)
}

func solve(c Config, samples []Sample) Estimator {
	if t := c.Tolerances; c.Model.ErrorV > 0 || t != (Tolerances{CurrentGainPct: t.CurrentGainPct}) {
		return lookBack(c, samples)
	}
	g, shape := &c.Initial, &replay.Shape{Cell: c.cell(nil)}
	log, prior := &replay.Log{Rows: rowsOf(samples)}, replay.Of(&shape.Cell, g.SoC)

	// The joint filter ends close to the optimum, and clear of any false one.
	filter := new(joint)
	recursive, last, chargeAh := newRestarter(c, filter, roughSpread, settledSpread), g.Prior(), 0.0
	for k, s := range samples {
		last = recursive.Update(s)
		chargeAh += shape.Cell.ChargeAh(s.MeanCurrentA, log.Rows[k].DtS)
	}
	// Least squares takes the current as exact, which will do while its noise is lost in the voltage's.
	if last.RsOhm.Mean*c.CurrentNoiseA > c.VoltageNoiseV/20 || slices.ContainsFunc(log.Rows, func(r replay.Row) bool { return r.Averaged && r.DtS > last.TauS.Mean/4 }) {
		return lookBack(c, samples)
	}
	found := shape.Cell
	found.CapacityAh, found.RsOhm, found.Pairs = last.CapacityAh.Mean, filter.model.RsOhm, filter.model.Pairs[:len(found.Pairs)]
	log.Unknowns = replay.Of(&found, last.SoC.Mean+chargeAh/last.CapacityAh.Mean)

	// A change of 0.001 in the log posterior is a twentieth of a standard deviation.
	p := &replay.Problem{Shape: shape, Logs: []*replay.Log{log}, Tolerance: 1e-3}
	sigmas := []float64{g.SoCSigma, g.CapacitySpread, g.ResistanceSpread}
	for range found.Pairs {
		sigmas = append(sigmas, g.ResistanceSpread, g.TauSpread)
	}
	for place, sigma := range sigmas {
		p.Expect(p.Free(place, log), prior[place], sigma)
	}
	for k := range log.Rows {
		log.Rows[k].Weight = 1 / math.Sqrt(c.noiseVariance(last.RsOhm.Mean))
	}
	covariance := replay.Invert(p.Solve(context.Background()))
	return &hindsight{circuit: log.Circuit(shape), covariance: covariance}
}

// hindsight replays a fitted circuit.
type hindsight struct {
	circuit    *replay.Circuit
	clock      clock
	covariance *mat.SymDense
}

func (h *hindsight) Update(s Sample) Estimate {
	var row replay.Row
	h.clock.row(&s, &row)
	voltageV := h.circuit.Next(&row)
	e := describe(h.circuit, h.covariance)
	e.VoltageV = voltageV
	return e
}

// describe gives a circuit's present values, with the standard deviations that a
// covariance of its first unknowns implies.
func describe(c *replay.Circuit, covariance *mat.SymDense) Estimate {
	relative := func(i int, value float64) Value { return Value{value, value * sigma(covariance.At(i, i))} }
	z, q, fall, f := replay.SoC, replay.Capacity, c.Fall(), &c.Factors
	return Estimate{
		SoC:        Value{clamp(c.SoC, 0, 1), sigma(covariance.At(z, z) + fall*(2*covariance.At(z, q)+fall*covariance.At(q, q)))},
		CapacityAh: relative(q, 1/c.PerAh),
		RsOhm:      relative(replay.Rs, c.RsOhm*f.Rs),
		RtOhm:      relative(replay.Rt(0), c.Pairs[0].RtOhm*f.Rt[0]),
		TauS:       relative(replay.Tau(0), c.Pairs[0].TauS*f.Tau[0]),
	}
}
