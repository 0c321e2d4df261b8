package study

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Tuning is the outcome of [Tune], and the content of its summary.json.
type Tuning struct {
	Format  int     `json:"format"`
	Outcome Outcome `json:"outcome"`
	// Limit is what stops more injection, when the targets are out of reach.
	Limit      *string  `json:"limit"`
	TargetsPct Percents `json:"targets_pct"`
	Warnings   []string `json:"warnings"`

	// Measured is the recommended schedule on so many seeds from FirstSeed.
	Measured  *Statistics `json:"measured"`
	FirstSeed int         `json:"first_seed"`

	Recommended Option   `json:"recommended"`
	NoInjection Option   `json:"no_injection"`
	Paper       *Option  `json:"paper"` // nil if the scenario cannot play it
	Front       []Option `json:"front"`

	// Scenario is the one given, with the recommended schedule.
	Scenario *scenarios.Scenario `json:"-"`
}

// Outcome says how a tuning ended.
type Outcome string

// The outcomes.
const (
	Met           Outcome = "met"
	InjectNothing Outcome = "inject-nothing" // the load alone is enough
	Knee          Outcome = "knee"           // there were no targets
	Unreachable   Outcome = "unreachable"
)

// Percents holds a relative error for each parameter, where it is known.
type Percents struct {
	Rs       *float64 `json:"rs"`
	Rt       *float64 `json:"rt"`
	Tau      *float64 `json:"tau"`
	Capacity *float64 `json:"capacity"`
}

// Parameter returns one of the four.
func (p Percents) Parameter(k sim.Parameter) *float64 {
	return [...]*float64{p.Rs, p.Rt, p.Tau, p.Capacity}[k]
}

func percents(of func(sim.Parameter) float64) Percents {
	at := func(k sim.Parameter) *float64 {
		if pct := of(k); pct > 0 && pct < unknownPct {
			return &pct
		}
		return nil
	}
	return Percents{at(sim.Rs), at(sim.Rt), at(sim.Tau), at(sim.Capacity)}
}

// Option is one schedule, with what it costs and buys. It is a row of pareto.csv.
type Option struct {
	Kind           string   `json:"kind"` // front, recommended, paper or no-injection
	InjectionLossJ *float64 `json:"injection_loss_j"`
	Efficiency     *float64 `json:"efficiency"`
	// Score is the worst expected error over its target, or with no targets the
	// geometric mean of the four, in percent.
	Score float64 `json:"score"`
	// ExpectedPct is the largest of the bound, the estimator's error without noise
	// and, for a method that works in steps, its own sigma.
	ExpectedPct Percents `json:"expected_pct"`
	BoundPct    Percents `json:"bound_pct"`
	RMSPct      Percents `json:"rms_pct"` // measured, except along the front
	Step1       Tones    `json:"step1"`
	Step2       Tones    `json:"step2"`
	Step3       Tones    `json:"step3"`
}

// Tones is what sounds in one step.
type Tones struct {
	StartS        float64   `json:"start_s"`
	DurationS     *float64  `json:"duration_s"` // nil: to the end
	FrequenciesHz []float64 `json:"frequencies_hz"`
	AmplitudesC   []float64 `json:"amplitudes_c"` // one for each tone
}

// Steps returns the three steps in order.
func (o *Option) Steps() [3]*Tones { return [3]*Tones{&o.Step1, &o.Step2, &o.Step3} }

// WritePareto writes pareto.csv.
func (t *Tuning) WritePareto(w io.Writer) error {
	rows := slices.Concat([]Option{t.NoInjection}, t.Front, []Option{t.Recommended})
	if t.Paper != nil {
		rows = append(rows, *t.Paper)
	}
	return writeTable(w, nil, rows, func(*Option) []string { return nil })
}

func (t *tuner) option(kind string, f *trial, measured *Statistics) Option {
	o := Option{
		Kind: kind, InjectionLossJ: f.summary.Energy.InjectionLossJ, Efficiency: f.summary.Energy.Efficiency,
		Score: score(f.expectedPct, byParameter(t.targets)), ExpectedPct: percents(func(k sim.Parameter) float64 { return f.expectedPct[k] }),
		BoundPct: percents(func(k sim.Parameter) float64 { return f.boundPct[k] }),
	}
	if measured != nil {
		o.InjectionLossJ, o.Efficiency = measured.Mean.InjectionLossJ, measured.Mean.Efficiency
		o.RMSPct = percents(func(k sim.Parameter) float64 { return orNaN(measured.Parameter(k).RMSPct) })
	}
	for n, w := range f.schedule.Steps {
		tones := Tones{StartS: w.StartS, FrequenciesHz: []float64{}, AmplitudesC: []float64{}}
		if !math.IsInf(w.DurationS, 1) {
			tones.DurationS = &w.DurationS
		}
		for k, hz := range w.FrequenciesHz {
			if amplitudeC := f.schedule.Scale * w.AmplitudeC(k); amplitudeC > 0 && w.DurationS > 0 {
				tones.FrequenciesHz, tones.AmplitudesC = append(tones.FrequenciesHz, hz), append(tones.AmplitudesC, amplitudeC)
			}
		}
		*o.Steps()[n] = tones
	}
	return o
}

// comparisonSeeds is enough for the two schedules that are only shown for scale.
const comparisonSeeds = 200

// report chooses a schedule and sets it beside the others.
func (t *tuner) report(s *scenarios.Scenario) *Tuning {
	r := &Tuning{Format: sim.FormatVersion, Outcome: Met, Front: []Option{}, TargetsPct: percents(func(k sim.Parameter) float64 { return t.targets[k] })}
	var chosen choice
	if t.targets == (Targets{}) {
		chosen, r.Outcome = t.judge(t.knee()), Knee
		if limits := upperPct(chosen.measured); chosen.schedule.Scale == 0 && slices.Max(limits[:]) >= unknownPct {
			r.Outcome, r.Limit = Unreachable, new(cmp.Or(t.simulate(*t.opening()).limit, "the length of the run and of its steps"))
		}
	} else if chosen = t.meetTargets(); chosen.margin > 1 {
		r.Outcome, r.Limit = Unreachable, new(chosen.limit)
		if chosen.limit == "" {
			*r.Limit = "the " + string(t.plan.Estimator.Method) + " estimator's own error, which more injection did not cure"
		}
	}
	if t.err != nil {
		return nil
	}
	if chosen.schedule.Scale == 0 && r.Outcome != Unreachable {
		r.Outcome = InjectNothing
	}
	r.Measured, r.FirstSeed = chosen.measured, t.plan.Seed+chosen.round*seedBlock
	r.Warnings = append([]string{}, chosen.summary.Warnings...)
	if r.Outcome == Unreachable && t.targets != (Targets{}) && t.plan.Estimator.Method.Scheduled() && score(chosen.boundPct, byParameter(t.targets)) < 1 {
		r.Warnings = append(r.Warnings, "the bound is inside the targets, so they may be met with estimator.method = joint")
	}
	r.Recommended = t.option("recommended", &chosen.trial, chosen.measured)
	r.NoInjection = t.option("no-injection", &t.none, t.measure(&t.none, min(t.seeds, comparisonSeeds)))
	for k := range t.front {
		r.Front = append(r.Front, t.option("front", &t.front[k], nil))
	}
	if paper := paperPlan(s); paper != nil {
		f := t.simulate(paper.EMS.Injection)
		r.Paper = new(t.option("paper", &f, t.measure(&f, min(t.seeds, comparisonSeeds))))
	}
	r.Scenario, s.Injection = s, chosen.schedule
	s.Injection.Steps[2].DurationS = 0 // it is not a key
	return r
}

// paperPlan is the scenario with the paper's tones, or nil if it cannot play them.
func paperPlan(s *scenarios.Scenario) *scenarios.Plan {
	paper, err := scenarios.Load(Experiment1)
	if err != nil {
		return nil
	}
	s = s.Clone()
	s.Injection.Steps = paper.Injection.Steps
	p, _ := s.Prepare()
	return p
}
