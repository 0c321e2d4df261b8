package joint

import (
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// Unmodelled is the dynamics that a circuit most often leaves out: slower pairs, and hysteresis.
// Each is a fixed lag whose size in volts is a state, so that together they span any time
// constant and rate in between while the filter stays linear.
type Unmodelled struct {
	FirstAt int
	Lags    [len(tuning.Of.UnmodelledTaus) + len(tuning.Of.UnmodelledRates)]float64
}

func (u *Unmodelled) start(f *Filter) {
	u.FirstAt = f.Kalman.N
	for range u.Lags {
		f.Kalman.Add(0, f.c.UnmodelledV)
	}
}

func (u *Unmodelled) predict(f *Filter, s *step) {
	for n, times := range &tuning.Of.UnmodelledTaus {
		lag := plant.Lag{Value: u.Lags[n]}
		lag.SetRatio(s.dtS / (times * f.c.Cell.Pairs[0].TauS))
		lag.Advance(-s.MeanCurrentA / f.c.UnknownA())
		u.Lags[n] = kalman.Flushed(lag.Value)
	}
	for n, rate := range &tuning.Of.UnmodelledRates {
		h := &u.Lags[len(tuning.Of.UnmodelledTaus)+n]
		*h = plant.Hysteresis{Rate: rate}.Next(*h, s.socDrop)
	}
}

func (u *Unmodelled) measure(f *Filter, s *step, h *kalman.Vector) {
	for n, lag := range u.Lags {
		h[u.FirstAt+n] = lag
		s.partsV += lag * f.Kalman.X[u.FirstAt+n]
	}
}

func (*Unmodelled) apply(*Filter) {}

func (*Unmodelled) nudge(*Filter, *problem.Cell, int, float64) {}
