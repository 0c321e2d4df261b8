package study

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study/internal/measure"
	"github.com/hessim/hessim/scenarios/study/internal/search"
)

// The search, the samples and each confirmation take their seeds from a block of their own.
const seedBlock = 10_000_000

// sampler measures schedules with the noise on. After an error it measures nothing.
type sampler struct {
	ctx    context.Context
	effort Effort
	plan   *scenarios.Plan
	// A confirmation has so many seeds. One that is close may double, up to mostSeeds.
	seeds, mostSeeds int

	blocks  int // of seeds, that are used up
	sampled map[string]choice
	err     error
}

// choice is a schedule and its measured errors.
type choice struct {
	search.Trial
	runs      []*sim.Summary
	measured  *Statistics
	firstSeed int
	// upper is the 95% confidence limit of rms. One run that did not identify a value spoils it.
	rms, upper measure.Values
}

// sample measures a schedule on fewer seeds than confirm does, to see whether it is worth confirming.
func (s *sampler) sample(f search.Trial) choice {
	key := fmt.Sprint(f.Schedule)
	c, done := s.sampled[key]
	if !done {
		if s.sampled == nil {
			s.sampled = map[string]choice{}
		}
		c = s.measure(f, s.plan, s.plan.Seed+seedBlock, max(s.seeds*2/5, min(s.seeds, 50)), 0)
		s.sampled[key] = c
	}
	c.Trial = f
	return c
}

// lossSeeds are enough for a mean loss, where each needs baselines of its own.
const lossSeeds = 24

// confirm measures a schedule on seeds that nothing has used.
func (s *sampler) confirm(f search.Trial) choice { return s.fresh(f, s.seeds, lossSeeds) }

func (s *sampler) fresh(f search.Trial, seeds, baselines int) choice {
	s.blocks++
	return s.measure(f, s.plan, s.plan.Seed+(1+s.blocks)*seedBlock, seeds, baselines)
}

// extend doubles a confirmation's seeds.
func (s *sampler) extend(c choice) choice {
	more := s.measure(c.Trial, s.plan, c.firstSeed+len(c.runs), len(c.runs), 0)
	c.runs = append(c.runs, more.runs...)
	return c.over(len(c.runs))
}

// measure runs a schedule on a plan. Unless baselines is zero, the losses are known too: from
// that many seeds if each draws its own system, and otherwise from all.
func (s *sampler) measure(f search.Trial, p *scenarios.Plan, firstSeed, seeds, baselines int) choice {
	c, shared := choice{Trial: f, firstSeed: firstSeed, runs: make([]*sim.Summary, seeds)}, new(sim.Baseline)
	p = p.WithInjection(f.Schedule)
	if p.Seed = firstSeed; s.err == nil && !p.Draws() && (baselines > 0 || p.EMS.Strategy == ems.DP) {
		shared, s.err = sim.NewBaseline(s.ctx, p, sim.Options{})
	}
	if s.err == nil {
		s.err = s.effort.each(s.ctx, seeds, func(ctx context.Context, k int) (err error) {
			seeded, o := *p, sim.Options{Baseline: shared}
			if seeded.Seed += k; p.Draws() && k < baselines {
				o.Baseline = nil
			}
			c.runs[k], err = sim.Run(ctx, &seeded, o)
			return err
		})
	}
	if s.err != nil {
		c.runs = nil
	}
	return c.over(len(c.runs))
}

// over sums up the first so many runs.
func (c choice) over(runs int) choice {
	c.runs = c.runs[:min(runs, len(c.runs))]
	c.measured = sumUp(c.runs)
	for m := range measure.Count {
		var errors []float64
		for _, run := range c.runs {
			if miss := m.Error(run); !math.IsNaN(miss) {
				errors = append(errors, miss)
			}
		}
		rms, _, upper := rmsWithInterval(errors)
		c.rms[m], c.upper[m] = *cmp.Or(rms, new(float64(search.Unknown))), search.Unknown
		if upper != nil && len(errors) == len(c.runs) {
			c.upper[m] = min(*upper, search.Unknown)
		}
	}
	return c
}

// reported leaves out an error that over a tenth of the runs did not identify, as the rest would flatter it.
func (c *choice) reported() measure.Values {
	errors := c.rms
	for m := range measure.SoC {
		if 10*c.measured.relative(m).Unidentified > len(c.runs) {
			errors[m] = search.Unknown
		}
	}
	return errors
}

// worst is the measure whose confidence limit is the largest share of its target.
func (c *choice) worst(targets measure.Values) (worst measure.Measure) {
	most := -1.0
	for m, target := range targets {
		if target > 0 && c.upper[m]/target > most {
			worst, most = measure.Measure(m), c.upper[m]/target
		}
	}
	return worst
}

func (c *choice) meets(targets measure.Values) bool { return search.Score(c.upper, targets) <= 1 }

func (c *choice) lossJ() float64 {
	if c.measured.Mean.InjectionLossJ == nil {
		return c.BudgetJ
	}
	return *c.measured.Mean.InjectionLossJ
}
