package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Carry passes what each log shows of a cell on to the next. The zero value has seen no log. It is
// the content of state.json.
//
// Each log is first estimated by itself. It continues a track of earlier logs only if its capacity
// agrees with theirs, and it adds to that track only if its own result is sound. A sound log that
// agrees with none starts a second track, and the logs after it decide which of the two was wrong.
type Carry struct {
	Format int `json:"format"`
	// Model tells one cell file from another.
	Model string `json:"model"`
	// EndS is the time of the last log's last row, and MovedSoCPerS the pace at which that log moved charge.
	EndS         float64 `json:"end_s"`
	MovedSoCPerS float64 `json:"moved_soc_per_s"`
	// Tracks has at most two, the one that was last continued first.
	Tracks []Track `json:"tracks"`
}

// Track is logs that agree with each other.
type Track struct {
	Logs   int               `json:"logs"`
	Memory *estimator.Memory `json:"memory"`

	last *Carried // nil after a resume
}

// Carried is how a log stood to the earlier ones.
type Carried struct {
	// FromLogs is how many it started from. Zero means that its result is its own.
	FromLogs int `json:"from_logs"`
	// SoC says that it started from their SoC too.
	SoC bool `json:"soc"`
	// PassedOn is false if later logs do not learn from it.
	PassedOn bool `json:"passed_on"`
	// HindsightCapacityAh is the capacity at its end, given the later logs too. [Life.Add] sets it.
	HindsightCapacityAh sim.Quantity `json:"hindsight_capacity_ah"`

	previous         *Carried // on its track
	priorAh, finalAh estimator.Value
}

// Two estimates disagree at disagreeSigmas. A string has hundreds, so one of those needs changedSigmas.
const (
	disagreeSigmas = 3.5
	changedSigmas  = 4.5
)

// Estimate is [Estimate] for the next log, starting from what the earlier ones showed.
func (c *Carry) Estimate(ctx context.Context, p *scenarios.Plan, log Log, onRow func(*sim.Row)) (*Estimation, error) {
	if !Remembers(p) {
		return nil, errors.New("only the joint and batch methods can carry what one log shows into the next")
	}
	warnings := c.advanceTo(p, log)
	from, start, doubts, err := c.startFor(ctx, p, log)
	if warnings = append(warnings, doubts...); err != nil {
		return nil, err
	}
	r, err := Estimate(ctx, remembering(p, start), log, onRow)
	if err != nil {
		return nil, err
	}
	if r.Carried = new(Carried); start != nil {
		r.Carried = &Carried{FromLogs: c.Tracks[from].Logs, SoC: start.HoldsSoC(), previous: c.Tracks[from].last, priorAh: start.CapacityAh()}
	}
	if c.take(r, from, log); !r.Carried.PassedOn && start != nil {
		warnings = append(warnings, "its result is in doubt, so later logs do not learn from it")
	}
	r.Warnings = append(r.Warnings, warnings...)
	return r, nil
}

// startFor returns the track that a log continues, or −1, and as much of its memory as the log's own result bears out.
func (c *Carry) startFor(ctx context.Context, p *scenarios.Plan, log Log) (from int, start *estimator.Memory, warnings []string, err error) {
	if len(c.Tracks) == 0 {
		return -1, nil, nil, nil
	}
	own, err := dryRun(ctx, p, log, nil)
	if err != nil {
		return -1, nil, nil, err
	}
	if from, start = c.choose(own.memory); from < 0 {
		earlierAh, ownAh := c.Tracks[0].Memory.CapacityAh(), own.memory.CapacityAh()
		return -1, nil, []string{fmt.Sprintf("its capacity of %.4g ± %.2g Ah disagrees with the %.4g ± %.2g Ah of the earlier logs, so it was estimated by itself; check that all are of one cell, and in the same units",
			ownAh.Mean, ownAh.Sigma, earlierAh.Mean, earlierAh.Sigma)}, nil
	}
	start, changed := start.WithoutChangedCells(own.memory, changedSigmas)
	if changed != nil {
		warnings = append(warnings, fmt.Sprintf("%d cell(s) are not as the earlier logs showed them, and were estimated afresh; the first is %s", len(changed), own.String.Name(own.String.Numbers[changed[0]])))
	}
	follows, err := followsOn(ctx, p, log, start, own)
	if !follows {
		start, warnings = start.WithoutSoC(), append(warnings, "its clock follows on from the log before, but its SoC does not, so the SoC was found again from the voltage")
	}
	return from, start, warnings, err
}

// Remembers reports whether the plan's method can take part in a [Carry].
func Remembers(p *scenarios.Plan) bool {
	return p.Estimator.Method == estimator.Joint || p.Estimator.Method == estimator.Batch
}

func remembering(p *scenarios.Plan, m *estimator.Memory) *scenarios.Plan {
	changed := *p
	changed.Estimator.Memory = m
	return &changed
}

// dryRun runs the joint filter, and writes nothing. It tells a string's cells apart only when it starts from nothing.
func dryRun(ctx context.Context, p *scenarios.Plan, log Log, m *estimator.Memory) (*Estimation, error) {
	p = remembering(p, m)
	p.Estimator.Method = estimator.Joint
	return estimate(ctx, p, log, nil, func(*sim.Row) {}, m == nil)
}

// advanceTo ages each track up to the start of a log.
func (c *Carry) advanceTo(p *scenarios.Plan, log Log) (warnings []string) {
	const (
		firstDateS    = 6e8 // in Unix time
		overlapS      = 1
		mostSoCPerDay = 4.0 // between logs, however hard the logged hours were
	)
	startS := log.OriginS + log.TimeS[0]
	between := estimator.Interval{Known: startS > 0 && startS >= c.EndS-overlapS && startS > firstDateS == (c.EndS > firstDateS), DurationS: max(startS-c.EndS, 0)}
	between.MovedSoC = between.DurationS * min(c.MovedSoCPerS, mostSoCPerDay/86400)
	if len(c.Tracks) > 0 && !between.Known && startS > firstDateS && c.EndS > firstDateS {
		warnings = append(warnings, "it starts before the log before it ends; give the logs in order of time")
	}
	model := fingerprint(p)
	if len(c.Tracks) > 0 && model != c.Model {
		warnings = append(warnings, "the earlier logs were estimated with another cell file, so only their capacity was carried")
	}
	for n := range c.Tracks {
		t := &c.Tracks[n]
		if t.Memory = t.Memory.After(between); model != c.Model {
			t.Memory = t.Memory.ForAnotherModel()
		}
	}
	c.Format, c.Model = sim.FormatVersion, model
	return warnings
}

// choose returns the track that a log's own result makes most likely, or −1, and the memory to start from.
func (c *Carry) choose(own *estimator.Memory) (best int, start *estimator.Memory) {
	const mostVotes = 3 // or a long track could never be outvoted
	best, weights, total := -1, make([]float64, len(c.Tracks)), 0.0
	a := own.CapacityAh()
	for n, t := range c.Tracks {
		b := t.Memory.CapacityAh()
		// In the inverse of the capacity, in which the filter is linear.
		sigma := math.Hypot(a.Sigma/a.Mean/a.Mean, b.Sigma/b.Mean/b.Mean)
		if z := (1/a.Mean - 1/b.Mean) / sigma; math.Abs(z) < disagreeSigmas {
			weights[n] = float64(min(t.Logs, mostVotes)) * math.Exp(-z*z/2) / sigma
			if total += weights[n]; best < 0 || weights[n] > weights[best] {
				best = n
			}
		}
	}
	if best < 0 {
		return best, nil
	}
	start = c.Tracks[best].Memory
	// A track that the log does not rule out may still be the right one.
	capacity, resistance := 0.0, 0.0
	for n, t := range c.Tracks {
		capacity = math.Hypot(capacity, math.Sqrt(weights[n]/total)*(start.CapacityAh().Mean/t.Memory.CapacityAh().Mean-1))
	}
	if change := start.RsChange(own); math.Abs(change.Mean) > disagreeSigmas*change.Sigma {
		resistance = math.Abs(change.Mean)
	}
	return best, start.Widened(capacity, resistance)
}

// followsOn is false if the log, started from a remembered SoC, disagrees with its own result. Clocks can follow on by chance.
func followsOn(ctx context.Context, p *scenarios.Plan, log Log, start *estimator.Memory, own *Estimation) (bool, error) {
	if !start.HoldsSoC() {
		return true, nil
	}
	with, err := dryRun(ctx, p, log, start)
	if err != nil {
		return false, err
	}
	apart := func(a, b estimator.Value) bool {
		return math.Abs(a.Mean-b.Mean) > disagreeSigmas*math.Hypot(a.Sigma, b.Sigma)
	}
	return (with.sound || !own.sound) && !apart(with.last.SoC, own.last.SoC) && !apart(with.last.CapacityAh, start.CapacityAh()), nil
}

// take adds a result to the track that it started from, or to a new one, and ages the rest over its log.
func (c *Carry) take(r *Estimation, from int, log Log) {
	moved := r.ThroughputAh / r.last.CapacityAh.Mean
	c.EndS, c.MovedSoCPerS = log.OriginS+log.TimeS[log.Rows()-1], moved/r.DurationS
	for n := range c.Tracks {
		t := &c.Tracks[n]
		t.Memory = t.Memory.After(estimator.Interval{Known: true, DurationS: r.DurationS, MovedSoC: moved}).WithoutSoC()
	}
	if !r.sound || r.memory == nil {
		return
	}
	r.Carried.PassedOn, r.Carried.finalAh = true, r.memory.CapacityAh()
	next := Track{Logs: r.Carried.FromLogs + 1, Memory: r.memory, last: r.Carried}
	if from >= 0 {
		c.Tracks = slices.Delete(c.Tracks, from, from+1)
	}
	// The longest other track stays, until this one has clearly outlasted it.
	const settledLogs = 3
	slices.SortStableFunc(c.Tracks, func(a, b Track) int { return b.Logs - a.Logs })
	if c.Tracks = slices.Insert(c.Tracks, 0, next); next.Logs >= settledLogs && from == 0 {
		c.Tracks = c.Tracks[:1]
	}
	c.Tracks = c.Tracks[:min(len(c.Tracks), 2)]
}

// smooth carries a track's last capacity back through its logs, as Rauch, Tung and Striebel's smoother does.
// The logs share errors that no number of them averages away, so no sigma falls below the least of the running ones.
func (c *Carried) smooth() {
	later, leastSigma := c.finalAh, c.finalAh.Sigma
	for {
		c.HindsightCapacityAh = sim.Quantity{Value: new(later.Mean), Sigma: new(max(later.Sigma, leastSigma))}
		if c.previous == nil {
			return
		}
		earlier, prior := c.previous.finalAh, c.priorAh
		gain := min(earlier.Sigma*earlier.Sigma/(prior.Sigma*prior.Sigma), 1)
		variance := earlier.Sigma*earlier.Sigma + gain*gain*(later.Sigma*later.Sigma-prior.Sigma*prior.Sigma)
		later = estimator.Value{Mean: earlier.Mean + gain*(later.Mean-prior.Mean), Sigma: math.Sqrt(max(variance, 0))}
		c, leastSigma = c.previous, min(leastSigma, earlier.Sigma)
	}
}
