package search

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study/internal/measure"
)

// Score is the worst of the errors over their aims. Zero is no aim, and with none at all
// it is the geometric mean of the four parameters' errors.
func Score(errors, aims measure.Values) float64 {
	if aims == (measure.Values{}) {
		product := 1.0
		for _, pct := range errors[:sim.NumParameters] {
			product *= pct
		}
		return math.Pow(product, 1/float64(sim.NumParameters))
	}
	worst := 0.0
	for m, aim := range aims {
		if aim > 0 {
			worst = max(worst, errors[m]/aim)
		}
	}
	return worst
}

func cost(t *Trial, aims measure.Values) float64 {
	// Of two tones that do as well, the slower suffers less from a delay in the sensors.
	const tieBreak, penalty, fastness = 0.02, 10, 0.004
	return math.Log(Score(t.Expected, aims)) + tieBreak*math.Log(Score(t.Expected, measure.Values{})) + penalty*t.excess + fastness*math.Log(t.fastestHz())
}

func byCost(aims measure.Values) func(a, b Trial) int {
	return func(a, b Trial) int { return cmp.Compare(cost(&a, aims), cost(&b, aims)) }
}

// bestAt finds the best shape for a budget, in about so many trials, from the best of some openings.
func (s *Searcher) bestAt(budgetJ float64, openings [][]float64, aims measure.Values, trials int) Trial {
	opened := make([]Trial, len(openings))
	together(len(openings), func(k int) { opened[k] = s.try(openings[k], budgetJ) })
	slices.SortStableFunc(opened, byCost(aims))
	best := opened[0]
	// A mixture of all the tones takes more polishing than one step alone, so the runner-up gets its chance.
	for _, start := range opened[:min(2, len(opened))] {
		for free := -1; free != len(s.free(start.shape)); { // again, if a tone was dropped
			free = len(s.free(start.shape))
			start = s.polish(start, aims, &trials)
		}
		best = slices.MinFunc([]Trial{best, start}, byCost(aims))
	}
	return best
}

// polish moves the parts of a shape that have an effect by Nelder–Mead, and then drops each
// tone that hardly earns its place. It takes what it uses off trials.
func (s *Searcher) polish(best Trial, aims measure.Values, trials *int) Trial {
	free, start := s.free(best.shape), best.shape
	if *trials < 2*len(free)+2 || len(free) == 0 {
		return best
	}
	consider := func(shape []float64, allowance float64) float64 {
		t := s.try(shape, best.BudgetJ)
		if *trials--; t.Schedule.Scale > 0 && cost(&t, aims) < cost(&best, aims)+allowance {
			best = t
		}
		return cost(&t, aims)
	}
	var first []float64
	for _, at := range free {
		first = append(first, start[at])
	}
	problem := optimize.Problem{Func: func(x []float64) float64 {
		shape := slices.Clone(start)
		for k, at := range free {
			shape[at] = x[k]
		}
		return consider(shape, 0)
	}}
	// The best point is kept above, so neither the result nor its error is needed.
	_, _ = optimize.Minimize(problem, first,
		&optimize.Settings{FuncEvaluations: min(*trials, 20*len(free)), Converger: &optimize.FunctionConverge{Absolute: 2e-3, Iterations: 5 * len(free)}},
		&optimize.NelderMead{SimplexSize: -0.5})
	for _, at := range s.amplitudes {
		if without := slices.Clone(best.shape); without[at] != 0 && len(free) > 3 {
			without[at] = 0
			consider(without, 0.005)
		}
	}
	return best
}

// edge resizes a shape to where a condition turns, to within a ratio. It returns the trials on
// either side: low, which fails it, and high, which meets it. One is nil if out of reach.
func (s *Searcher) edge(t Trial, within float64, meets func(*Trial) bool) (low, high *Trial) {
	const mostTries, stride = 14, 4
	for range mostTries {
		budgetJ := t.BudgetJ * stride
		if tried := t; meets(&tried) {
			high, budgetJ = &tried, t.BudgetJ/stride
		} else {
			low = &tried
		}
		if low != nil && high != nil {
			if high.BudgetJ < within*low.BudgetJ {
				break
			}
			budgetJ = math.Sqrt(low.BudgetJ * high.BudgetJ)
		}
		if budgetJ < 1e-5*s.OpeningJ {
			break
		}
		t = s.Resize(t, budgetJ)
	}
	return low, high
}

// HasTime reports whether runs are quick enough to spend some on what is only shown.
func (s *Searcher) HasTime() bool { return s.trials > 60 }

// fineness is how closely there is time to place an edge.
func (s *Searcher) fineness() float64 {
	switch {
	case s.trials > 1000:
		return 1.02
	case s.HasTime():
		return 1.05
	}
	return 1.2
}

// largest returns the largest size of a shape that keeps inside the limits, or nil.
func (s *Searcher) largest(t Trial, within float64) *Trial {
	inside, outside := s.edge(t, within, func(t *Trial) bool { return !t.Inside() })
	if inside != nil && outside != nil {
		inside.Limit = outside.Limit
	}
	return inside
}

// Least returns the schedule inside the limits with the least error in one measure, whatever
// it loses. It looks no further once one is inside the aim, or where tones are of no use.
func (s *Searcher) Least(m measure.Measure, aim float64) Trial {
	var aims measure.Values
	aims[m] = aim
	best := s.None
	take := func(found ...*Trial) (enough bool) {
		for _, t := range found {
			if t != nil && t.Inside() && t.Expected[m] < best.Expected[m] {
				best = *t
			}
		}
		return best.Expected[m] <= aim
	}
	openings := s.openings()
	found := make([]*Trial, len(openings))
	if take() {
		return best
	}
	together(len(found), func(k int) { found[k] = new(s.try(openings[k], s.OpeningJ)) })
	if take(found...) {
		return best
	}
	together(len(found), func(k int) { found[k] = s.largest(s.try(s.lengthened(openings[k]), 4*s.OpeningJ), 2.1) })
	if take(found...) || best.shape == nil {
		return best
	}
	if take(s.largest(best, s.fineness())) || best.Expected[m] > 0.9*s.None.Expected[m] || best.Expected[m] > 3*aim {
		return best
	}
	reshaped := s.bestAt(best.BudgetJ, [][]float64{best.shape}, aims, s.trials/8)
	take(s.largest(reshaped, s.fineness()), &reshaped)
	return best
}

// Front finds the best schedule for each of a range of budgets about the scenario's own, and
// keeps those that no cheaper one beats.
func (s *Searcher) Front(aims measure.Values) (front []Trial) {
	exponents := []float64{4, 2, 1, 0, -1, -2, -3, -4, -5, -6, -7, -8.5}
	if s.trials < 500 {
		exponents = []float64{2, 0, -2, -4, -6}
	}
	found := make([]*Trial, len(exponents))
	together(len(found), func(k int) {
		best := s.bestAt(s.OpeningJ*math.Exp2(exponents[k]), s.openings(), aims, s.trials/2/len(found)-len(s.openings()))
		if found[k] = &best; !best.Inside() {
			found[k] = s.largest(best, s.fineness())
		}
	})
	for _, f := range found {
		if f != nil {
			front = append(front, *f)
		}
	}
	slices.SortStableFunc(front, func(a, b Trial) int { return cmp.Compare(a.BudgetJ, b.BudgetJ) })
	toBeat := math.Inf(1)
	return slices.DeleteFunc(front, func(f Trial) bool {
		own := Score(f.Expected, aims)
		beaten := own >= toBeat
		toBeat = min(toBeat, own)
		return beaten
	})
}

// Knee is the point of a front that lies farthest below the chord from no injection to the
// scenario's own spending, on a log scale of error. It is none if tones gain under 5%.
func (s *Searcher) Knee(front []Trial, aims measure.Values) Trial {
	gain := func(f *Trial) float64 { return math.Log(Score(s.None.Expected, aims) / Score(f.Expected, aims)) }
	best, end := s.None, &s.None
	for k := range front {
		if k == 0 || front[k].BudgetJ < 1.01*s.OpeningJ {
			end = &front[k]
		}
	}
	const worthwhile = 0.05
	for k, farthest := 0, -1.0; k < len(front) && gain(end) > worthwhile; k++ {
		f := &front[k]
		if below := gain(f)/gain(end) - f.BudgetJ/end.BudgetJ; below > farthest && f.BudgetJ <= end.BudgetJ {
			best, farthest = *f, below
		}
	}
	return best
}

// Reshaped returns the best shape for a trial's budget, or the trial itself if that is not inside the limits.
func (s *Searcher) Reshaped(t Trial, aims measure.Values) Trial {
	const fewestTrials = 40
	if t.shape == nil {
		return t
	}
	if best := s.bestAt(t.BudgetJ, append(s.openings(), t.shape), aims, max(s.trials/3, fewestTrials)); best.Inside() {
		return best
	}
	return t
}

// Cheapest returns the least injection that meets the aims, or else the most accurate that it
// finds inside the limits. It starts from the best of some trials, and keeps its shape unless told to reshape.
func (s *Searcher) Cheapest(from []Trial, aims measure.Values, reshape bool) (best Trial, meets bool) {
	meetsAims := func(f *Trial) bool { return Score(f.Expected, aims) <= 1 }
	from = slices.DeleteFunc(slices.Clone(from), func(t Trial) bool { return t.shape == nil || !t.Inside() })
	if len(from) == 0 {
		return s.None, meetsAims(&s.None)
	}
	best = slices.MinFunc(from, byCost(aims))
	for _, f := range from {
		if meetsAims(&f) && f.BudgetJ < best.BudgetJ {
			best = f
		}
	}
	// The shape of the next cheaper trial may meet them for less.
	var cheaper *Trial
	for k, f := range from {
		if f.BudgetJ < best.BudgetJ && (cheaper == nil || f.BudgetJ > cheaper.BudgetJ) {
			cheaper = &from[k]
		}
	}
	resize := func(t Trial) {
		switch low, high := s.edge(t, s.fineness(), func(f *Trial) bool { return meetsAims(f) || !f.Inside() }); {
		case high != nil && high.Inside():
			if !meets || high.BudgetJ < best.BudgetJ {
				best, meets = *high, true
			}
		case low != nil && !meets && cost(low, aims) <= cost(&best, aims):
			if best = *low; high != nil {
				best.Limit = high.Limit
			}
		}
	}
	if resize(best); meets && cheaper != nil && cheaper.BudgetJ < best.BudgetJ && !slices.Equal(cheaper.shape, best.shape) {
		if grown := s.Resize(*cheaper, best.BudgetJ); meetsAims(&grown) {
			resize(grown)
		}
	}
	if reshape { // the best shape depends on the size
		resize(s.bestAt(best.BudgetJ, append(s.openings(), best.shape), aims, s.trials/6))
	}
	return best, meets
}
