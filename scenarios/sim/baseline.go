package sim

import (
	"context"
	"math"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

// Baseline holds the runs that another is measured against. Noise reaches them
// only when an estimate sets a limit or steers the strategy, so runs that differ
// in nothing but their seed may share one. Where the seed also draws the system, [Run]
// makes another for any seed but that of [NewBaseline].
type Baseline struct {
	WithoutInjection *Summary // nil if the plan injects nothing
	BatteryOnly      *Summary // nil if the plan has no supercapacitor in use

	optimum *ems.Optimum // of the plan itself, which no seed changes either
	// drawn says that it holds only for the system of this seed.
	drawn bool
	seed  int
}

// BatteryOnly is the same load on the battery alone, with no injection.
type BatteryOnly struct {
	TotalLossJ  *float64 `json:"total_loss_j"`
	CostJ       *float64 `json:"cost_j"`
	RMSCurrentA *float64 `json:"rms_current_a"`
	UnmetJ      *float64 `json:"unmet_j"`
	BrakedJ     *float64 `json:"braked_j" csv:"2"`
	UsedJ       *float64 `json:"used_j" csv:"2"`
	WhPerKm     *float64 `json:"wh_per_km" csv:"2"`
}

// NewBaseline simulates the baselines of p. Of o it uses the replacement
// strategy and estimator.
func NewBaseline(ctx context.Context, p *scenarios.Plan, o Options) (b *Baseline, err error) {
	return new(Baseline).Complete(ctx, p, o)
}

// Complete is [NewBaseline], but keeps the runs that b has. They must be of the same
// seed, and of a plan that differs from p in nothing but the size of its tones.
func (b *Baseline) Complete(ctx context.Context, p *scenarios.Plan, o Options) (_ *Baseline, err error) {
	if p, err = p.Draw(); err != nil {
		return nil, err
	}
	b = &Baseline{WithoutInjection: b.WithoutInjection, BatteryOnly: b.BatteryOnly, drawn: p.Draws(), seed: p.Seed}
	if b.optimum, err = optimum(ctx, p, &Options{NewStrategy: o.NewStrategy}); err != nil {
		return nil, err
	}
	if name := p.EMS.Strategy; o.SparePasses && o.NewStrategy == nil && name != ems.Rule && name != ems.MPC {
		o.NewEstimator = nil
	}
	quiet := *p
	quiet.EMS.Injection.Scale = 0
	if p.Injects() && b.WithoutInjection == nil {
		if b.WithoutInjection, err = simulate(ctx, &quiet, &Options{NewStrategy: o.NewStrategy, NewEstimator: o.NewEstimator}); err != nil {
			return nil, err
		}
	}
	if p.EMS.Strategy.Mode() == plant.Hybrid && b.BatteryOnly == nil {
		if b.BatteryOnly, err = simulate(ctx, p.WithoutBank(), &Options{NewEstimator: o.NewEstimator}); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// compare fills in what depends on the baselines. Losses over different lengths
// of time cannot be compared, and are left unknown.
func (s *Summary) compare(b *Baseline, p *scenarios.Plan) {
	switch quiet := b.WithoutInjection; {
	case !p.Injects():
		s.Energy.InjectionLossJ, s.Energy.CostWithoutInjectionJ = known(0), known(s.Energy.CostJ)
	case quiet == nil:
	case quiet.DurationS == s.DurationS:
		s.Energy.InjectionLossJ = known(s.Energy.wastedJ() - quiet.Energy.wastedJ())
		s.Energy.CostWithoutInjectionJ = known(quiet.Energy.CostJ)
	default:
		s.warn("the injection loss is not known: without injection the run lasts %.1f s", quiet.DurationS)
	}
	alone := b.BatteryOnly
	if p.EMS.Strategy == ems.BatteryOnly {
		alone = s
	}
	if alone != nil && alone.DurationS == s.DurationS {
		s.BatteryOnly = BatteryOnly{known(alone.Energy.TotalLossJ), known(alone.Energy.CostJ), known(alone.Battery.RMSCurrentA), known(alone.Energy.UnmetJ),
			alone.Energy.BrakedJ, alone.Energy.UsedJ, alone.Energy.WhPerKm}
		s.Battery.RelativeFade = known(s.Battery.FadeIndexPct / alone.Battery.FadeIndexPct)
		quiet := b.WithoutInjection
		if !p.Injects() {
			quiet = s
		}
		if alone != s && quiet != nil && quiet.Serves(alone) && p.Unsound == "" {
			s.Supercap.SavedJ = known(alone.Energy.DrawnJ() - quiet.Energy.DrawnJ())
		}
	}
}

func (e *Energy) wastedJ() float64 { return e.TotalLossJ + *e.BrakedJ }

// MeetsLoad reports whether a run reached its end with no demand unmet, to a part in 10,000 of the energy moved.
func (s *Summary) MeetsLoad() bool {
	return s.StopReason == Completed && s.Energy.UnmetJ <= 1e-4*s.Energy.ThroughputJ
}

// Serves reports whether a run met the same demand as another, so that their energies can be compared.
func (s *Summary) Serves(other *Summary) bool {
	return s.DurationS == other.DurationS && math.Abs(s.Energy.UnmetJ-other.Energy.UnmetJ) <= 1e-3*s.Energy.ThroughputJ
}
