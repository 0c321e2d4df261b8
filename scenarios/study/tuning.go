package study

import (
	"io"
	"slices"

	"github.com/hessim/hessim/scenarios/internal/table"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study/internal/measure"
	"github.com/hessim/hessim/scenarios/study/internal/search"
)

// Tuning is the outcome of [Tune], and the content of its summary.json.
type Tuning struct {
	Format  int     `json:"format"`
	Outcome Outcome `json:"outcome"`
	// Limit is the cause of the first of Missed, when a target is out of reach.
	Limit      *string  `json:"limit"`
	TargetsPct Percents `json:"targets_pct"`
	Warnings   []string `json:"warnings"`
	Missed     []Miss   `json:"missed"`
	// LossSharePct is the injection loss over the energy delivered: to the load, or on a charger to the cell.
	LossSharePct *float64 `json:"loss_share_pct"`
	// LooserSavesPct is the share of the injection loss that targets 5% looser would save, by the forecast.
	LooserSavesPct *float64 `json:"looser_saves_pct"`
	// Spread is the keys that were drawn. With none, the answer is tried Nearby, and Held says whether it stood.
	Spread []string `json:"spread"`
	Nearby []Nearby `json:"nearby"`
	Held   *bool    `json:"held"`

	// Measured is the recommended schedule on so many seeds from FirstSeed.
	Measured  *Statistics `json:"measured"`
	FirstSeed int         `json:"first_seed"`

	Recommended Option  `json:"recommended"`
	NoInjection Option  `json:"no_injection"`
	Paper       *Option `json:"paper"` // nil if the scenario cannot play it
	// FasterSampling injects nothing. It is never the recommendation, as the hardware may not allow it.
	FasterSampling *Option  `json:"faster_sampling"`
	Front          []Option `json:"front"`

	// Scenario is the one given, with the recommended schedule.
	Scenario *scenarios.Scenario `json:"-"`
}

// Miss is a target that is out of reach.
type Miss struct {
	Of    string `json:"of"` // rs, rt, tau, capacity, pulse or soc
	Cause string `json:"cause"`
	// Least is the least RMS error that was measured for it, at any loss.
	Least *float64 `json:"least"`
}

// Outcome says how a tuning ended.
type Outcome string

// The outcomes.
const (
	Met           Outcome = "met"
	InjectNothing Outcome = "inject-nothing" // the load alone is enough
	Knee          Outcome = "knee"           // there were no targets
	Unreachable   Outcome = "unreachable"    // at least one target is, and the others are met
)

// Percents holds a relative error for each parameter, where it is known.
type Percents struct {
	Rs       *float64 `json:"rs"`
	Rt       *float64 `json:"rt"`
	Tau      *float64 `json:"tau"`
	Capacity *float64 `json:"capacity"`
	Pulse    *float64 `json:"pulse" csv:"1"`
	SoCPts   *float64 `json:"soc_pts" csv:"1"`
}

// Parameter returns one of the four.
func (p Percents) Parameter(k sim.Parameter) *float64 {
	return p.All()[k]
}

// All returns them in the order rs, rt, tau, capacity, pulse and soc.
func (p Percents) All() []*float64 {
	return []*float64{p.Rs, p.Rt, p.Tau, p.Capacity, p.Pulse, p.SoCPts}
}

func percents(v measure.Values) Percents {
	return Percents{ifKnown(v[0]), ifKnown(v[1]), ifKnown(v[2]), ifKnown(v[3]), ifKnown(v[measure.Pulse]), ifKnown(v[measure.SoC])}
}

func ifKnown(x float64) *float64 {
	if x > 0 && x < search.Unknown {
		return &x
	}
	return nil
}

// Option is one schedule, with what it costs and buys. It is a row of pareto.csv.
type Option struct {
	Kind           string   `json:"kind"` // front, recommended, paper, no-injection or faster-sampling
	InjectionLossJ *float64 `json:"injection_loss_j"`
	Efficiency     *float64 `json:"efficiency"`
	// Score is the worst error over its target, or with no targets the geometric mean
	// of the four, in percent. Along the front it is of those expected.
	Score float64 `json:"score"`
	// ExpectedPct is the search's forecast: the estimator's bias, with the bound for its noise.
	ExpectedPct Percents `json:"expected_pct"`
	BoundPct    Percents `json:"bound_pct"`
	RMSPct      Percents `json:"rms_pct"` // measured, except along the front
	Step1       Tones    `json:"step1"`
	Step2       Tones    `json:"step2"`
	Step3       Tones    `json:"step3"`

	RepeatEveryS float64 `json:"repeat_every_s" csv:"1"` // zero: once
	SampleS      float64 `json:"sample_s" csv:"1"`
	// Meets says whether the measured errors are inside every target.
	Meets *bool `json:"meets" csv:"1"`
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
	for _, o := range []*Option{t.Paper, t.FasterSampling} {
		if o != nil {
			rows = append(rows, *o)
		}
	}
	return table.Write(w, nil, rows, func(*Option) []string { return nil })
}
