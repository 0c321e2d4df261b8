package study

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Targets is the most RMS error, in percent, to accept in each parameter. Zero
// leaves one free.
type Targets [sim.NumParameters]float64

const (
	// The search aims this factor inside a target: two standard errors of an RMS
	// over 200 seeds, and a little for the filter's distance from the bound. A
	// user's own check of that size should then pass too.
	aimMargin = 1.12
	maxRounds = 6
	// Each confirmation takes its seeds from a block of its own.
	seedBlock = 10_000_000
)

// tuner holds one call of Tune.
type tuner struct {
	searcher
	targets Targets
	seeds   int
	rounds  int
	// openingJ is the loss of the scenario's own schedule, which sets the scale of the search.
	openingJ float64
	none     trial
	front    []trial
}

// Tune finds the schedule of tones that meets the targets at the least loss,
// inside the limits. It searches on the bound, confirms on so many fresh seeds
// with the scenario's estimator, and repeats until the 95% confidence limit of
// each error is within its target. With no targets it chooses the front's knee.
func Tune(ctx context.Context, s *scenarios.Scenario, targets Targets, seeds int, e Effort) (*Tuning, error) {
	s = s.Clone()
	s.Injection.Scale = 1
	p, err := s.Prepare()
	if err != nil {
		return nil, err
	}
	t := tuner{searcher: searcher{toneSpace: newToneSpace(p), ctx: ctx, effort: e}, targets: targets, seeds: seeds}
	linearJ, squareJ := toneLoss(p, t.opening())
	t.openingJ = linearJ + squareJ
	switch {
	case s.EMS.Strategy == ems.BatteryOnly:
		return nil, refuse("battery-only cannot inject, so there is nothing to tune; choose another ems.strategy")
	case t.openingJ == 0:
		return nil, refuse("no tone sounds during this run, so there is nothing to tune; give a step frequencies_hz and a duration_s")
	case p.Pack.Ageing.LifeCycles > 0:
		return nil, refuse("the bound is not defined for a cell that ages; tune one trip, with battery.ageing.life_cycles = 0 and load.trips = 1")
	case seeds < 2:
		return nil, refuse("a confirmation takes at least 2 seeds")
	}
	silent := p.EMS.Injection
	silent.Scale = 0
	t.none = t.simulate(silent)
	t.quiet = t.none.summary
	for k, pct := range targets {
		t.aimPct[k] = pct / aimMargin
	}
	if t.traceFront(); t.err != nil {
		return nil, t.err
	}
	result := t.report(s)
	return result, t.err
}

// opening is the scenario's schedule with no tone left silent.
func (t *tuner) opening() *ems.Injection {
	in := t.plan.EMS.Injection
	for n := range in.Steps {
		if w := &in.Steps[n]; len(w.FrequenciesHz) > 0 && slices.Max(w.AmplitudesC) == 0 {
			w.AmplitudesC = []float64{0.5}
		}
	}
	return &in
}

// traceFront finds the best schedule for each of a range of budgets about the
// scenario's own, and keeps those that no cheaper one beats.
func (t *tuner) traceFront() {
	exponents := []float64{4, 2, 1, 0, -1, -2, -3, -4, -5, -6, -7, -8.5}
	found := make([]*trial, len(exponents))
	t.err = cmp.Or(t.err, Effort{Workers: t.effort.Workers}.each(t.ctx, len(found), func(ctx context.Context, k int) error {
		own := t.searcher
		own.ctx = ctx
		best := own.bestAt(t.openingJ*math.Exp2(exponents[k]), t.openings())
		if found[k] = &best; best.excess > 0 {
			found[k] = own.largest(best)
		}
		return own.err
	}))
	for _, f := range found {
		if f != nil {
			t.front = append(t.front, *f)
		}
	}
	slices.SortStableFunc(t.front, func(a, b trial) int { return cmp.Compare(a.budgetJ, b.budgetJ) })
	toBeat := math.Inf(1)
	t.front = slices.DeleteFunc(t.front, func(f trial) bool {
		own := score(f.expectedPct, t.aimPct)
		beaten := own >= toBeat
		toBeat = min(toBeat, own)
		return beaten
	})
}

// knee is the point of the front that lies farthest below the chord from no
// injection to the scenario's own spending, on a log scale of error.
func (t *tuner) knee() trial {
	gain := func(f *trial) float64 {
		return math.Log(score(t.none.expectedPct, t.aimPct) / score(f.expectedPct, t.aimPct))
	}
	best, end := t.none, &t.none
	for k := range t.front {
		if k == 0 || t.front[k].budgetJ < 1.01*t.openingJ {
			end = &t.front[k]
		}
	}
	const worthwhile = 0.05
	for k, farthest := 0, -1.0; k < len(t.front) && gain(end) > worthwhile; k++ {
		f := &t.front[k]
		if below := gain(f)/gain(end) - f.budgetJ/end.budgetJ; below > farthest && f.budgetJ <= end.budgetJ {
			best, farthest = *f, below
		}
	}
	return best
}

// cheapest returns the least injection that meets the aims, or else the most
// accurate schedule inside the limits.
func (t *tuner) cheapest() (best trial, meets bool) {
	meetsAims := func(f *trial) bool { return score(f.expectedPct, t.aimPct) <= 1 }
	if len(t.front) == 0 {
		return t.none, false
	}
	best = slices.MinFunc(t.front, func(a, b trial) int { return cmp.Compare(t.cost(&a), t.cost(&b)) })
	if k := slices.IndexFunc(t.front, func(f trial) bool { return meetsAims(&f) }); k >= 0 {
		best = t.front[k]
	}
	for again := true; ; again = false {
		if _, high := t.edge(best, func(f *trial) bool { return meetsAims(f) || f.excess > 0 }); high != nil && high.excess == 0 {
			best, meets = *high, true
		} else if most := t.largest(best); most != nil && !meets {
			best = *most
		}
		if !again {
			return best, meets
		}
		// The best shape depends on the size, and on the aims, which may have moved.
		reshaped := t.bestAt(best.budgetJ, append(t.openings(), best.shape))
		if reshaped.excess > 0 {
			return best, meets
		}
		best = reshaped
	}
}

func (t *tuner) measure(f *trial, seeds int) *Statistics {
	p := t.plan.WithInjection(f.schedule)
	p.Seed += t.rounds * seedBlock
	s, err := MonteCarlo(t.ctx, p, seeds, t.effort)
	if t.err = cmp.Or(t.err, err); err != nil {
		return new(Statistics)
	}
	return s
}

// upperPct is the confidence limit of each RMS error. One run that did not
// identify the parameter spoils it.
func upperPct(s *Statistics) (pct byParameter) {
	for k := range sim.NumParameters {
		if pct[k] = orNaN(s.Parameter(k).RMSHighPct); s.Parameter(k).Unidentified > 0 || !(pct[k] < unknownPct) {
			pct[k] = unknownPct
		}
	}
	return pct
}

// choice is a schedule with its confirmation.
type choice struct {
	trial
	measured *Statistics
	round    int
	margin   float64 // the worst confidence limit over its target
}

// judge runs a schedule on seeds that nothing has used.
func (t *tuner) judge(f trial) choice {
	t.rounds++
	s := t.measure(&f, t.seeds)
	return choice{f, s, t.rounds, score(upperPct(s), byParameter(t.targets))}
}

// meetTargets searches and confirms in turn. Each confirmation shows how far the
// estimator is from the expected errors, and the aims move by that.
func (t *tuner) meetTargets() (best choice) {
	best.margin = math.Inf(1)
	if score(t.none.expectedPct, byParameter(t.targets)) <= 1 {
		if best = t.judge(t.none); best.margin <= 1 {
			return best
		}
	}
	for round := 1; round <= maxRounds && t.err == nil; round++ {
		f, reachable := t.cheapest()
		c := t.judge(f)
		if best.margin > 1 && c.margin < best.margin || c.margin <= 1 && c.budgetJ < best.budgetJ {
			best = c
		}
		const nearEnough = 0.85
		if c.margin <= 1 && c.margin > nearEnough || best.margin <= 1 && round >= 3 || c.margin > 1 && !reachable {
			break
		}
		for k, upper := range upperPct(c.measured) {
			over := min(max(aimMargin*orZero(c.measured.Parameter(sim.Parameter(k)).RMSPct), 1.03*upper), 2*t.targets[k])
			if t.targets[k] > 0 {
				t.aimPct[k] = f.expectedPct[k] * t.targets[k] / over
			}
		}
	}
	return best
}

func orZero(x *float64) float64 {
	if x == nil {
		return 0
	}
	return *x
}
