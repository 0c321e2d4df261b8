// Package offline is whatever holds or replays a log: relinearisation by replay, the batch
// method, the smoother and the Cramér–Rao bound.
package offline

import (
	"math"
	"slices"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// Relinearised runs a filter's first samples through it again.
//
// While Rt and τ are little more than guesses, an EKF has to discount its samples
// or it would trust a wrong linearisation. As the pair settles, this starts the
// filter again from there, so that those samples count in full. That succeeds at
// most twice, within a fixed number of samples; from then on the filter runs alone.
type Relinearised struct {
	problem.Restartable
	// Config has the guesses from which the filter last started.
	Config problem.Config
	early  []problem.Sample
	ahead  []float64 // the relative sigmas at which it has yet to start again
	// tryAtS is when to try a replay although those are not reached. Zero is never.
	tryAtS float64
}

// Start starts a filter. If its first guesses are loose, and not those of a fitted cell, it
// will be started again as Rt and τ reach each of the given relative sigmas.
func Start(c *problem.Config, filter problem.Restartable, spreads ...float64) problem.Filter {
	if narrow := tuning.Of.NarrowSpread; c.IsFitted() || c.TauSpread <= narrow || c.ResistanceSpread <= narrow {
		filter.Start(c)
		return filter
	}
	const usualSamples = 8192
	r := &Relinearised{Restartable: filter, Config: *c, early: make([]problem.Sample, 0, usualSamples), ahead: spreads}
	r.Config.Cell.Pairs = slices.Clone(c.Cell.Pairs)
	filter.Start(&r.Config)
	return r
}

// Update takes a sample, and all those before it again if the time has come.
func (r *Relinearised) Update(s *problem.Sample) *problem.Estimate {
	e := r.Restartable.Update(s)
	if len(r.ahead) == 0 {
		return e
	}
	r.early = append(r.early, *s)
	if spread := r.ahead[0]; e.RtOhm.Sigma < spread*e.RtOhm.Mean && e.TauS.Sigma < spread*e.TauS.Mean {
		r.ahead = r.ahead[1:]
		e = r.replay(e)
	} else if r.tryAtS > 0 && s.TimeS >= r.tryAtS {
		r.tryAtS = tuning.Of.TryRatio * s.TimeS
		e = r.tryReplay(e)
	}
	if len(r.ahead) == 0 || len(r.early) == tuning.Of.ReplaySamples {
		r.early, r.ahead = nil, nil
	}
	return e
}

func (r *Relinearised) replay(e *problem.Estimate) *problem.Estimate {
	c := &r.Config
	c.Cell.Pairs[0], c.Cell.RsOhm = plant.RC{RtOhm: e.RtOhm.Mean, TauS: e.TauS.Mean}, max(e.RsOhm.Mean, e.RsOhm.Sigma)
	c.ResistanceSpread, c.TauSpread = tuning.Of.NarrowSpread, tuning.Of.NarrowSpread
	// A capacity guess is replaced only if the data have ruled it out.
	if ratio := c.Cell.CapacityAh / e.CapacityAh.Mean; problem.Square(ratio-1) > problem.Square(2*c.CapacitySpread) {
		c.Cell.CapacityAh /= max(ratio, ratio*e.CapacityAh.Sigma/e.CapacityAh.Mean)
	}
	return r.rerun()
}

// tryReplay is for weak tones under a steady load. The discount can then keep the sigmas wide, and so
// itself high, long after the samples have shown the pair. A replay is kept if the samples narrow
// its prior far, and end near where it began. Otherwise the filter goes back to its guesses.
func (r *Relinearised) tryReplay(e *problem.Estimate) *problem.Estimate {
	t, before := &tuning.Of, r.Config
	before.Cell.Pairs = slices.Clone(before.Cell.Pairs)
	for range t.TryRounds {
		e = r.replay(e)
		if e.RtOhm.Sigma > t.TrySpread*e.RtOhm.Mean || e.TauS.Sigma > t.TrySpread*e.TauS.Mean {
			break
		}
		from := r.Config.Cell.Pairs[0]
		if max(math.Abs(math.Log(e.RtOhm.Mean/from.RtOhm)), math.Abs(math.Log(e.TauS.Mean/from.TauS))) < t.SettledSpread {
			r.ahead = r.ahead[1:]
			return e
		}
	}
	r.Config = before
	return r.rerun()
}

func (r *Relinearised) rerun() (e *problem.Estimate) {
	r.Start(&r.Config)
	for k := range r.early {
		e = r.Restartable.Update(&r.early[k])
	}
	return e
}
