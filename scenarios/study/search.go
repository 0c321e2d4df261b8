package study

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios/sim"
)

// byParameter holds a number for each of Rs, Rt, τ and capacity.
type byParameter [sim.NumParameters]float64

// trial is one schedule, simulated once.
type trial struct {
	shape    []float64
	budgetJ  float64
	schedule ems.Injection
	summary  *sim.Summary
	// expectedPct is the bound, or the estimator's error without noise if that is
	// larger. A method that works in steps can use only part of the current, so
	// for one of those its own sigma counts too.
	expectedPct, boundPct byParameter
	// excess is how far the schedule breaks the limits; zero is inside them.
	excess float64
	// limit is what keeps it from being any larger, if that is known.
	limit string
}

const (
	unknownPct      = 300 // stands for the error in something not identified
	minDeliveredPct = 99.9
)

// searcher tries schedules on one plan. After an error it tries no more, and
// every trial looks alike, so callers check err once at the end.
type searcher struct {
	*toneSpace
	ctx    context.Context
	effort Effort
	quiet  *sim.Summary // the run without injection
	// aimPct is what the expected errors should be. Zero is no aim; with none at
	// all, the four count alike.
	aimPct byParameter
	err    error
}

func (s *searcher) simulate(in ems.Injection) trial {
	t := trial{schedule: in, summary: s.quiet}
	p := s.plan.WithInjection(in)
	if p.Estimator.Method == estimator.Batch {
		p.Estimator.Method = estimator.Joint // the same current and bound, in one pass
	}
	if p.EMS.Strategy == ems.DP || p.EMS.Strategy == ems.MPC {
		p.EMS.Strategy = ems.Rule // much the same current, many times faster
	}
	// The estimator is told of the noise but gets almost none, or the search would
	// fit one seed's luck. The bound is in proportion to the noise, and is scaled back.
	const hush = 1e-6
	noiseV, noiseA := p.Sensors.Sigmas()
	p.Sensors.VoltageNoiseV, p.Sensors.CurrentNoiseA, p.Sensors.VoltageStepV, p.Sensors.CurrentStepA = hush*noiseV, hush*noiseA, 0, 0
	if s.err != nil {
		return t
	}
	run, err := sim.Run(s.ctx, p, sim.Options{Baseline: &sim.Baseline{WithoutInjection: s.quiet}})
	if s.err = err; err != nil {
		return t
	}
	s.effort.ran()
	t.summary = run
	for k := range sim.NumParameters {
		q := run.Estimates.Parameter(k)
		t.boundPct[k] = orNaN(q.BoundPct) / hush
		pct := max(t.boundPct[k], math.Abs(orNaN(q.ErrorPct)))
		if p.Estimator.Method.Scheduled() {
			pct = max(pct, 100*orNaN(q.Sigma)/orNaN(q.Value))
		}
		if t.expectedPct[k] = max(pct, 1e-6); !(pct < unknownPct) {
			t.expectedPct[k] = unknownPct
		}
	}
	if s.quiet == nil {
		return t
	}
	if made := run.Injection; made.LimitedBy != nil && *made.DeliveredPct < minDeliveredPct {
		t.excess, t.limit = (minDeliveredPct-*made.DeliveredPct)/100, *made.LimitedBy
	}
	const slack = 1e-3
	if extraJ := run.Energy.UnmetJ - s.quiet.Energy.UnmetJ; run.DurationS < s.quiet.DurationS || extraJ > slack*s.quiet.Energy.UnmetJ {
		t.excess += slack + max(1-run.DurationS/s.quiet.DurationS, extraJ/(s.quiet.Energy.ThroughputJ+1))
		t.limit = "the energy that the load needs"
	}
	return t
}

func (s *searcher) try(shape []float64, budgetJ float64) trial {
	t := s.simulate(s.schedule(shape, budgetJ))
	t.shape, t.budgetJ = slices.Clone(shape), budgetJ
	return t
}

// score is the worst of the errors over their aims, or with no aims the
// geometric mean of the errors.
func score(errorsPct, aimPct byParameter) float64 {
	worst, product := 0.0, 1.0
	for k, pct := range errorsPct {
		if product *= pct; aimPct[k] > 0 {
			worst = max(worst, pct/aimPct[k])
		}
	}
	if aimPct == (byParameter{}) {
		return math.Pow(product, 1.0/float64(len(errorsPct)))
	}
	return worst
}

func (s *searcher) cost(t *trial) float64 {
	const tieBreak, penalty = 0.02, 10
	return math.Log(score(t.expectedPct, s.aimPct)) + tieBreak*math.Log(score(t.expectedPct, byParameter{})) + penalty*t.excess
}

// bestAt finds the best shape for a budget, by Nelder–Mead from the best opening.
func (s *searcher) bestAt(budgetJ float64, openings [][]float64) trial {
	best := s.try(openings[0], budgetJ)
	consider := func(shape []float64, allowance float64) float64 {
		if !slices.ContainsFunc(s.amplitudes, func(at int) bool { return shape[at] != 0 }) {
			return math.Inf(1)
		}
		t := s.try(shape, budgetJ)
		if s.cost(&t) < s.cost(&best)+allowance {
			best = t
		}
		return s.cost(&t)
	}
	for _, shape := range openings[1:] {
		consider(shape, 0)
	}
	// The best point is kept above, so neither the result nor its error is needed.
	_, _ = optimize.Minimize(optimize.Problem{Func: func(shape []float64) float64 { return consider(shape, 0) }}, best.shape,
		&optimize.Settings{FuncEvaluations: 30 * len(best.shape), Converger: &optimize.FunctionConverge{Absolute: 1e-3, Iterations: 10 * len(best.shape)}},
		&optimize.NelderMead{SimplexSize: 0.4})
	for _, at := range s.amplitudes { // drop each tone that hardly earns its place
		if without := slices.Clone(best.shape); without[at] != 0 {
			without[at] = 0
			consider(without, 0.005)
		}
	}
	return best
}

// edge resizes a shape to where a condition turns. It returns the trials on either
// side: low, which fails it, and high, which meets it. One is nil if out of reach.
func (s *searcher) edge(t trial, meets func(*trial) bool) (low, high *trial) {
	const mostTries, closeEnough = 20, 1.01
	for range mostTries {
		budgetJ := t.budgetJ * 2
		if tried := t; meets(&tried) {
			high, budgetJ = &tried, t.budgetJ/2
		} else {
			low = &tried
		}
		if low != nil && high != nil {
			if high.budgetJ < closeEnough*low.budgetJ {
				break
			}
			budgetJ = math.Sqrt(low.budgetJ * high.budgetJ)
		}
		t = s.try(t.shape, budgetJ)
	}
	return low, high
}

// largest returns the largest size of a shape that keeps inside the limits, or nil.
func (s *searcher) largest(t trial) *trial {
	inside, outside := s.edge(t, func(t *trial) bool { return t.excess > 0 })
	if inside != nil && outside != nil {
		inside.limit = outside.limit
	}
	return inside
}
