package study

import (
	"context"
	"strings"
	"sync"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// drawnBaselines keeps the baselines of seeds that draw their own system. Points that differ only in
// the size of their tones share them, which spares nearly two passes in three.
type drawnBaselines struct {
	mu   sync.Mutex
	kept map[drawnSystem]*sim.Baseline
}

// drawnSystem is a seed, and the first of the points that share its baselines.
type drawnSystem struct{ point, seed int }

// mostBaselines bounds the memory at about 100 MB. Any more are simulated again.
const mostBaselines = 20_000

// run does one seed's run at a point.
func (d *drawnBaselines) run(ctx context.Context, axes []Axis, point int, p *scenarios.Plan, o sim.Options) (*sim.Summary, error) {
	p, err := p.Draw()
	if err != nil {
		return nil, err
	}
	first, last := sharing(axes, point)
	system := drawnSystem{first, p.Seed}
	if o.Baseline, err = d.take(system).Complete(ctx, p, o); err != nil {
		return nil, err
	}
	s, err := sim.Run(ctx, p, o)
	if err != nil || point == last {
		return s, err
	}
	kept := &sim.Baseline{WithoutInjection: o.Baseline.WithoutInjection, BatteryOnly: o.Baseline.BatteryOnly}
	if !p.Injects() && o.NewEstimator == nil { // a baseline may be run without the user's estimator
		kept.WithoutInjection = s
	}
	d.keep(system, kept)
	return s, nil
}

func (d *drawnBaselines) take(system drawnSystem) *sim.Baseline {
	d.mu.Lock()
	defer d.mu.Unlock()
	b, ok := d.kept[system]
	if !ok {
		return new(sim.Baseline)
	}
	delete(d.kept, system)
	return b
}

func (d *drawnBaselines) keep(system drawnSystem, b *sim.Baseline) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.kept == nil {
		d.kept = map[drawnSystem]*sim.Baseline{}
	}
	if len(d.kept) < mostBaselines {
		d.kept[system] = b
	}
}

// sharing returns the first and the last of the points that differ from this one only in the size of their tones.
func sharing(axes []Axis, point int) (first, last int) {
	for k, place := range Places(axes, point) {
		values := len(axes[k].Values)
		if axes[k].sizesTones() {
			first, last = first*values, last*values+values-1
		} else {
			first, last = first*values+place, last*values+place
		}
	}
	return first, last
}

func (a Axis) sizesTones() bool {
	return a.Key == "injection.scale" || strings.HasPrefix(a.Key, "injection.step") && strings.HasSuffix(a.Key, ".amplitudes_c")
}
