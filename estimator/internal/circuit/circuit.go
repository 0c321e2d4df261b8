// Package circuit holds Rs and the RC pairs as states of a Kalman filter, with what it takes to
// learn them through a noisy current sensor and a late voltage. The joint filter and the refined
// method's first two steps share it. All of it is plain data.
package circuit

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

func square(x float64) float64 { return x * x }

// Circuit is where the states are, and what is remembered of the current.
type Circuit struct {
	// RsAt holds ohms, as the cell states them: before the factors for SoC and temperature.
	// DelayAt holds the seconds by which the voltage is late, and may be absent.
	RsAt, DelayAt int
	Pairs         [plant.MaxPairs]Pair
	NumPairs      int
	Current       Current

	// A held sample drives the pairs with the very noise that is in the current's level.
	// PairsNoise is the covariance of their voltage with that level.
	Held       bool
	PairsNoise float64
}

// Start adds the states to a filter.
func (c *Circuit) Start(k *kalman.Filter, config *problem.Config) {
	cell := &config.Cell
	*c = Circuit{NumPairs: len(cell.Pairs), Current: NewCurrent(config.CurrentNoiseA)}
	c.DelayAt = k.AddOptional(config.Tolerances.VoltageDelayS)
	c.RsAt = k.Add(cell.RsOhm, cell.RsOhm*config.ResistanceSpread)
	ohmSpread, tauSpread := config.ResistanceSpread, config.TauSpread
	for n, rc := range cell.Pairs {
		c.Pairs[n] = newPair(k, rc, ohmSpread, tauSpread)
		// A further pair that was free to roam could swap places with the first.
		ohmSpread, tauSpread = min(ohmSpread, tuning.Of.NarrowSpread), min(tauSpread, tuning.Of.NarrowSpread)
		if config.IsFitted() { // its fit has settled them. Looser, they trade against the SoC
			tauSpread = min(tauSpread, tuning.Of.SettledSpread)
		}
	}
}

// Take notes a sample as it was measured, with any offset still in its current.
func (c *Circuit) Take(s *problem.Sample, dtS float64) {
	c.Held, c.PairsNoise = !s.Averaged(), 0
	c.Current.Take(s)
	if c.DelayAt != kalman.Absent {
		c.Current.followSlope(dtS)
	}
}

// Follow moves a pair's states over the step that its lag w has just taken. factor multiplies
// its Rt. The derivative in τ is that of the current less its noise, and the noise itself widens w.
func (c *Circuit) Follow(k *kalman.Filter, pair int, w *plant.Lag, factor float64) {
	p, i, taken := &c.Pairs[pair], &c.Current, 1-w.PerValue()
	excess := w.PerValue() * (p.NoiseA - factor*i.MeanNoiseA)
	p.NoiseA = kalman.Flushed(factor*i.MeanNoiseA + excess)
	noiseA2 := i.NoiseA2
	if c.Held && noiseA2 > 0 {
		// Slowly varying noise then drops across Rs + Rt, whose square has this cross term.
		noiseA2 *= 1 + 2*problem.Clamp(k.X[c.RsAt]/p.Ohm.Value, 0, 10)
		c.PairsNoise += p.Ohm.Value * factor * taken * i.Bias() / (1 - (1-i.Share)*w.PerValue())
	}
	k.X[p.CurrentAt] = w.Value
	k.Mix(p.CurrentAt, w.PerValue(), p.LogTauAt, w.PerLogTau()-w.Ratio()*excess)
	k.AddNoise(p.CurrentAt, square(factor*taken)*noiseA2)
}

// MeasureRs sets the gradient of the drop across Rs, which the voltage saw a delay ago, and
// returns what the delay takes off that drop. The gradient is at the current's level and
// the level's slope, and the drop is of the measured slope.
func (c *Circuit) MeasureRs(k *kalman.Filter, h *kalman.Vector, factor, levelA, levelSlopeAPerS, slopeAPerS float64) (lateV float64) {
	ohm, delayS := k.X[c.RsAt]*factor, k.X[c.DelayAt]
	h[c.RsAt], h[c.DelayAt] = factor*(delayS*levelSlopeAPerS-levelA), ohm*levelSlopeAPerS
	return ohm * delayS * slopeAPerS
}

// LargestRsOhm is about the most that Rs may be. While that is far above its mean, the noise
// that it multiplies would be taken for far less than it is.
func (c *Circuit) LargestRsOhm(k *kalman.Filter) float64 {
	return math.Sqrt(square(k.X[c.RsAt]) + 4*k.Variance(c.RsAt))
}

// Correct is the filter's correction, less what the current's noise adds to it on average.
// factor multiplies Rs, and gain is the share of a new sample in the signals.
func (c *Circuit) Correct(k *kalman.Filter, m *kalman.Measurement, factor, gain float64) {
	i := &c.Current
	// A delay looks much like a pair, and a slope that is partly noise cannot tell them apart.
	// The delay is then carried in the covariance but not learnt, as in Schmidt's filter.
	if c.DelayAt != kalman.Absent && i.NoiseA2 > 0 && !i.Clear {
		delayS, variance := k.X[c.DelayAt], k.Variance(c.DelayAt)
		c.correct(k, m, factor, gain)
		k.X[c.DelayAt] = delayS
		k.AddNoise(c.DelayAt, max(variance-k.Variance(c.DelayAt), 0))
		return
	}
	c.correct(k, m, factor, gain)
}

func (c *Circuit) correct(k *kalman.Filter, m *kalman.Measurement, factor, gain float64) {
	i := &c.Current
	late := k.X[c.DelayAt] * i.PerS // the last sample's share in what the voltage saw
	k.Correct(m)
	if i.NoiseA2 == 0 {
		return
	}
	ohm, pull := k.X[c.RsAt]*factor, gain*gain/m.Variance
	// The covariance of the level, now and one sample ago, with the noise in what the voltage saw.
	last := late * i.LastShare * i.NoiseA2
	level := (1-late)*i.Bias() + (1-i.Share)*last
	if i.Clear {
		k.Push(c.DelayAt, -ohm*ohm*i.PerS*(level-last)*pull)
		level -= late * (level - last)
	}
	k.Push(c.RsAt, pull*factor*(ohm*level+c.PairsNoise))
}

// Constrain keeps the states in range, and must follow any change to them.
func (c *Circuit) Constrain(k *kalman.Filter, guessOhm float64) {
	// The mean of a mixture is no one cell's. To move it would move components that are in range.
	if k.Count == 1 {
		k.X[c.RsAt] = problem.Near(k.X[c.RsAt], guessOhm)
	}
	for n := range c.NumPairs {
		c.Pairs[n].constrain(k)
	}
}
