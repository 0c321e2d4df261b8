package study

import (
	"context"
	"sync"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// readyPoint is what the runs of one point share.
type readyPoint struct {
	plan     *scenarios.Plan
	baseline *sim.Baseline // nil if each seed draws its own system
}

// readyPoints prepares each point once, and forgets it after its last run.
type readyPoints struct {
	sweep *Sweep
	mu    sync.Mutex
	left  []int // runs, by point
	ready map[int]func() (readyPoint, error)
	drawn drawnBaselines
}

// get returns nothing for a point that has no run left.
func (r *readyPoints) get(ctx context.Context, point int, use bool) (readyPoint, error) {
	r.mu.Lock()
	if point >= len(r.left) || r.left[point] == 0 {
		r.mu.Unlock()
		return readyPoint{}, nil
	}
	prepare, begun := r.ready[point]
	if !begun {
		prepare = sync.OnceValues(func() (p readyPoint, err error) {
			if p.plan, err = r.sweep.plan(point); err == nil && !p.plan.Draws() {
				p.baseline, err = sim.NewBaseline(ctx, p.plan, r.sweep.Options)
			}
			return p, err
		})
		r.ready[point] = prepare
	}
	if use {
		if r.left[point]--; r.left[point] == 0 {
			delete(r.ready, point)
		}
	}
	r.mu.Unlock()
	if begun && !use {
		return readyPoint{}, nil
	}
	return prepare()
}

// run does one run. The first to reach a point prepares the next as well, so that
// the other workers need not stand idle while its baselines are simulated.
func (r *readyPoints) run(ctx context.Context, run int) (*sim.Summary, error) {
	point := run / r.sweep.Seeds
	if _, err := r.get(ctx, point+1, false); err != nil {
		return nil, err
	}
	p, err := r.get(ctx, point, true)
	if err != nil {
		return nil, err
	}
	seeded := *p.plan
	seeded.Seed += run % r.sweep.Seeds
	o := r.sweep.Options
	if seeded.Draws() {
		return r.drawn.run(ctx, r.sweep.Axes, point, &seeded, o)
	}
	o.Baseline = p.baseline
	return sim.Run(ctx, &seeded, o)
}
