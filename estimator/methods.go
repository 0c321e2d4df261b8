package estimator

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hessim/hessim/estimator/internal/offline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/song"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// Method names a built-in estimator.
type Method string

// The built-in estimators.
const (
	Sequential Method = "sequential" // the three steps of Song et al.
	Refined    Method = "refined"    // the same steps, without their losses
	Concurrent Method = "concurrent" // the paper's rival: a multi-scale EKF
	Joint      Method = "joint"      // one filter over everything, with no schedule
	Batch      Method = "batch"      // the whole log at once: see [Solve]
)

// Methods lists the built-in estimators.
func Methods() []Method { return []Method{Sequential, Refined, Concurrent, Joint, Batch} }

// Scheduled reports whether the method works in the steps of a [Schedule].
func (m Method) Scheduled() bool { return m == Sequential || m == Refined }

// constructors has every method that works a sample at a time.
var constructors = map[Method]func(*Config, *problem.Config) problem.Filter{
	Sequential: func(c *Config, p *problem.Config) problem.Filter {
		return song.Publish(song.NewSequential(song.OnePair(p), c.Schedule.forSong()), p, true)
	},
	Concurrent: func(c *Config, p *problem.Config) problem.Filter {
		return song.Publish(offline.Start(song.OnePair(p), song.NewConcurrent(c.SlowStepS), tuning.Of.RoughSpread, tuning.Of.SettledSpread), p, true)
	},
	Refined: func(c *Config, p *problem.Config) problem.Filter {
		return song.Publish(offline.Start(song.OnePair(p), song.NewRefined(c.Schedule.forSong()), tuning.Of.SettledSpread), p, false)
	},
	Joint: func(_ *Config, p *problem.Config) problem.Filter {
		return offline.Joint(p)
	},
	None: func(_ *Config, p *problem.Config) problem.Filter { return newCounter(p) },
}

// running is the method that takes the samples one at a time. That is the joint filter for
// batch, and for refined on a cell whose circuit will not hold still for Steps 1 and 2.
func (c *Config) running() Method {
	if c.Method == Batch || c.Method == Refined && !c.Model.Constant() {
		return Joint
	}
	return c.Method
}

// New returns the estimator that c.Method names. The batch method cannot work
// a sample at a time, so for it New returns the joint filter as a stand-in.
func New(c Config) (Estimator, error) {
	if len(c.Model.ExtraPairs) >= plant.MaxPairs {
		return nil, fmt.Errorf("the model has %d extra pairs; expected at most %d", len(c.Model.ExtraPairs), plant.MaxPairs-1)
	}
	construct, ok := constructors[c.running()]
	if !ok {
		return nil, fmt.Errorf("unknown estimator %q; expected one of %s", c.Method, strings.Trim(fmt.Sprint(Methods()), "[]"))
	}
	b := &builtIn{filter: construct(&c, c.problem())}
	if slices.Contains(Methods(), c.Method) {
		b.tolerances = c.Tolerances
	}
	return b, nil
}

// Solve is the batch method. Given the same samples again, the estimator that it returns
// reports at each of them what the whole log shows.
//
// For a model and a current that are trusted, that is the constant parameters and first state
// of charge that make the log most likely. The guesses serve as weak priors, so that what the log
// cannot show keeps a wide sigma. Otherwise it smooths the joint filter's SoC and capacity.
// A real cell's circuit changes along the log, and is followed as the joint filter follows it.
func Solve(c Config, samples []Sample) Estimator {
	return &builtIn{filter: offline.Batch(c.problem(), converted(samples)), tolerances: c.Tolerances}
}

// builtIn puts a filter behind the exported types.
type builtIn struct {
	filter     problem.Filter
	tolerances Tolerances
	sample     problem.Sample
}

func (b *builtIn) Update(s Sample) Estimate {
	b.sample = problem.Sample(s)
	e := exported(b.filter.Update(&b.sample))
	if b.tolerances.CurrentGainPct > 0 {
		b.tolerances.widen(&e.RsOhm, &e.RtOhm, &e.CapacityAh)
	}
	return e
}

func exported(e *problem.Estimate) Estimate {
	return Estimate{Value(e.SoC), Value(e.RsOhm), Value(e.RtOhm), Value(e.TauS), Value(e.CapacityAh), e.VoltageV}
}

func converted(samples []Sample) []problem.Sample {
	all := make([]problem.Sample, len(samples))
	for k, s := range samples {
		all[k] = problem.Sample(s)
	}
	return all
}
