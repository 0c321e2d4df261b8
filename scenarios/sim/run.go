package sim

import (
	"context"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

// Row is the system at the end of one plant step.
type Row struct {
	TimeS float64
	plant.Flow
	BatteryV     float64
	SupercapV    float64
	TemperatureC float64
	Truth        Truth

	// Sampled says that the sensors were read at this step. Otherwise Sample and
	// Estimate are the latest ones.
	Sampled  bool
	Sample   estimator.Sample
	Estimate estimator.Estimate
	// Bound covers the samples so far. It moves on with the run, and is nil for a
	// cell that ages.
	Bound *estimator.Bound
	// PulseOhm is the latest estimate of the pulse resistance. Only a measured log has it.
	PulseOhm estimator.Value
}

// Truth is the true value of what is estimated, per cell.
type Truth struct {
	SoC, RsOhm, RtOhm, TauS, CapacityAh float64
}

// Options adds to a run. The zero value gives just the summary.
type Options struct {
	// OnRow is called for each step. The row is reused, so copy what you keep.
	OnRow func(*Row)
	// OnSample is called for each measurement, from the one at rest at time zero.
	OnSample func(estimator.Sample)
	// OnCells is called with each of those and the cells' voltages, if the cells differ. The sample then has their median.
	OnCells func(estimator.Sample, []float64)

	// Each of these makes a replacement for the scenario's own. It is called
	// afresh for every pass, since the baselines need one too. Either may be a [Resource].
	NewStrategy  func() ems.Strategy
	NewEstimator func() estimator.Estimator
	// SparePasses leaves the baselines to the plan's own estimator, unless the strategy steers by the estimates.
	SparePasses bool

	// Baseline is what the run is compared with. If it is nil, Run simulates it.
	Baseline *Baseline
}

// Run simulates a plan. A run that stops at a limit is a result and not an
// error: see [Summary.StopReason].
func Run(ctx context.Context, p *scenarios.Plan, o Options) (*Summary, error) {
	p, err := p.Draw()
	if err != nil {
		return nil, err
	}
	if b := o.Baseline; b == nil || b.drawn && b.seed != p.Seed {
		if o.Baseline, err = NewBaseline(ctx, p, o); err != nil {
			return nil, err
		}
	}
	s, err := simulate(ctx, p, &o)
	if err != nil {
		return nil, err
	}
	s.compare(o.Baseline, p)
	return s, nil
}

// optimum solves the plan for dp, or returns nil if dp is not its strategy.
func optimum(ctx context.Context, p *scenarios.Plan, o *Options) (*ems.Optimum, error) {
	switch {
	case p.EMS.Strategy != ems.DP || o.NewStrategy != nil:
		return nil, nil
	case o.Baseline != nil && o.Baseline.optimum != nil:
		return o.Baseline.optimum, nil
	}
	c := p.EMS
	c.Bank, c.Converter = p.TrueStores()
	return ems.Solve(ctx, c, p.TruePack(), p.Objective, p.Demand.Steps(), p.Demand.At)
}

func simulate(ctx context.Context, p *scenarios.Plan, o *Options) (*Summary, error) {
	best, err := optimum(ctx, p, o)
	if err != nil {
		return nil, err
	}
	if best != nil {
		o.NewStrategy = func() ems.Strategy { return best }
	}
	l, err := newLoop(p, o)
	if err != nil {
		return nil, err
	}
	if p.Estimator.Method == estimator.Batch && o.NewEstimator == nil {
		if l.hindsight, err = solveBatch(ctx, p, o); err != nil {
			return nil, err
		}
	}
	if err := l.run(ctx); err != nil {
		return nil, err
	}
	return l.summarise(), nil
}

// solveBatch makes a first pass to gather the samples. The second pass repeats it
// exactly, since the same filter steers both.
func solveBatch(ctx context.Context, p *scenarios.Plan, o *Options) (estimator.Estimator, error) {
	var samples []estimator.Sample
	l, err := newLoop(p, &Options{NewStrategy: o.NewStrategy, OnSample: func(s estimator.Sample) { samples = append(samples, s) }})
	if err == nil {
		err = l.run(ctx)
	}
	if err != nil {
		return nil, err
	}
	return estimator.Solve(p.Estimator, samples), nil
}
