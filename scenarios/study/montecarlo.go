package study

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Effort says how a study uses the machine. The zero value takes every core.
type Effort struct {
	Workers int
	// OnRun is called after each run, from any goroutine.
	OnRun func()
	// OnExpect is told about how many runs are left, whenever a search has a new idea of that.
	OnExpect func(runs int)
}

func (e Effort) workers() int {
	if e.Workers > 0 {
		return e.Workers
	}
	return runtime.GOMAXPROCS(0)
}

func (e Effort) ran() {
	if e.OnRun != nil {
		e.OnRun()
	}
}

// each calls do for 0 to n−1, handing the numbers out in order.
func (e Effort) each(ctx context.Context, n int, do func(ctx context.Context, k int) error) error {
	group, inner := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(e.workers(), n) {
		group.Go(func() error {
			for k := int(next.Add(1)) - 1; k < n; k = int(next.Add(1)) - 1 {
				if err := inner.Err(); err != nil {
					return err
				}
				if err := do(inner, k); err != nil {
					return err
				}
				e.ran()
			}
			return nil
		})
	}
	return group.Wait()
}

// MonteCarlo runs a plan on consecutive seeds, from its own, and sums them up.
func MonteCarlo(ctx context.Context, p *scenarios.Plan, seeds int, e Effort) (*Statistics, error) {
	return watchSeeds(ctx, p, seeds, e, unwatched)
}

// watchSeeds is MonteCarlo with an observer for the rows of the kth run.
func watchSeeds(ctx context.Context, p *scenarios.Plan, seeds int, e Effort, watch func(k int) func(*sim.Row)) (*Statistics, error) {
	runs, err := runSeeds(ctx, p, seeds, e, watch)
	if err != nil {
		return nil, err
	}
	return sumUp(runs), nil
}

// runSeeds returns the runs in the order of their seeds.
func runSeeds(ctx context.Context, p *scenarios.Plan, seeds int, e Effort, watch func(k int) func(*sim.Row)) ([]*sim.Summary, error) {
	baseline, err := sim.NewBaseline(ctx, p, sim.Options{})
	if err != nil {
		return nil, err
	}
	runs := make([]*sim.Summary, seeds)
	err = e.each(ctx, seeds, func(ctx context.Context, k int) (err error) {
		seeded := *p
		seeded.Seed += k
		runs[k], err = sim.Run(ctx, &seeded, sim.Options{Baseline: baseline, OnRow: watch(k)})
		return err
	})
	return runs, err
}

func unwatched(int) func(*sim.Row) { return nil }

func sumUp(runs []*sim.Summary) *Statistics {
	var sum accumulator
	for _, s := range runs {
		sum.add(s)
	}
	return sum.statistics()
}

func prepare(name string, overrides ...string) (*scenarios.Plan, error) {
	s, err := scenarios.Load(name, overrides...)
	if err != nil {
		return nil, err
	}
	return s.Prepare()
}
