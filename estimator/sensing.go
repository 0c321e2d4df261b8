package estimator

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

// Tolerances is how large the sensors' faults may be, as standard deviations. An estimator
// is never told the faults themselves. The zero value trusts the sensors.
type Tolerances struct {
	VoltageBiasV   float64
	CurrentBiasA   float64
	CurrentGainPct float64
	VoltageDelayS  float64
	// TemperatureC is the temperature's bias, and TemperatureNoiseC its noise.
	TemperatureC, TemperatureNoiseC float64
}

// widen adds the current's gain to the sigmas. No log can show it: a sensor that reads 1%
// high makes a cell with 1% more capacity and 1% less resistance.
func (t *Tolerances) widen(values ...*Value) {
	for _, v := range values {
		v.Sigma = math.Hypot(v.Sigma, v.Mean*t.CurrentGainPct/100)
	}
}

// gainDoubted widens the estimates of any method.
type gainDoubted struct {
	Estimator
	tolerances Tolerances
}

func withGain(e Estimator, c *Config) Estimator {
	if c.Tolerances.CurrentGainPct == 0 {
		return e
	}
	return &gainDoubted{e, c.Tolerances}
}

func (g *gainDoubted) Update(s Sample) Estimate {
	e := g.Estimator.Update(s)
	g.tolerances.widen(&e.RsOhm, &e.RtOhm, &e.CapacityAh)
	return e
}

const sensingStates = 4

// sensing is what a filter knows of its sensors: which part of the current is noise, and
// a state for each fault that the voltage can show.
type sensing struct {
	instrument
	// Where the states are; zero for a fault that is not allowed for.
	delayAt, currentAt, voltageAt, temperatureAt int

	lastA float64
	// Of the latest sample: 1/Δt, the measured current's rate of change, and the noise in its mean.
	perS, slopeAPerS, meanNoiseA float64
	// The level's slope. While its changes are mostly noise, which is when they are not
	// clear, it is read from how far the level runs ahead of its own recent mean.
	levelSlope, levelChangeA2, recentA float64
	clear                              bool
	// A held sample drives the pairs with the very noise that is in the level. pairsNoise is the
	// covariance of their voltage with it.
	held       bool
	pairsNoise float64
	// noiseLags is each pair's share of that noise.
	noiseLags [plant.MaxPairs]float64
}

func (n *sensing) start(c *Config, k *kalman) {
	*n = sensing{instrument: newInstrument(c.CurrentNoiseA)}
	if t := &c.Tolerances; t.VoltageDelayS > 0 {
		n.delayAt = k.add(0, t.VoltageDelayS)
	}
}

// take notes a sample as it was measured, with any offset still in its current.
func (n *sensing) take(s *Sample, dtS float64) {
	n.meanNoiseA, n.held, n.pairsNoise = n.next(s), !s.averaged(), 0
	if n.delayAt > 0 {
		if n.perS = 0; dtS > 0 {
			n.perS = 1 / dtS
		}
		n.slopeAPerS = (s.CurrentA - n.lastA) * n.perS
		const recentS, clearRatio = 5, 5
		changeA := n.levelA - n.lastLevelA
		n.clear = n.levelChangeA2 >= clearRatio*2*square(n.share)*n.noiseA2/(2-n.share)
		if n.levelSlope = (n.lastLevelA - n.recentA) / (recentS + dtS); n.clear {
			n.levelSlope = changeA * n.perS
		}
		n.levelChangeA2 += (changeA*changeA - n.levelChangeA2) * (1.0 / memory)
		n.recentA += (n.levelA - n.recentA) * dtS / (dtS + recentS)
	}
	n.lastA = s.CurrentA
}

// signals packs, for a filter of samples, the level, the noise in the mean and the level's slope.
func (n *sensing) signals() *Sample {
	return &Sample{CurrentA: n.levelA, MeanCurrentA: n.meanNoiseA, VoltageV: n.levelSlope}
}

// followPair moves a pair's covariance over the step that w has just taken. Its derivative
// in τ is that of the current less its noise, and the noise itself widens w.
func (n *sensing) followPair(k *kalman, pair int, b *pairBlock, w *plant.Lag, factor float64) {
	at, taken, noise := b.at+pairCurrent, 1-w.PerValue(), &n.noiseLags[pair]
	excess := w.PerValue() * (*noise - factor*n.meanNoiseA)
	*noise = replay.Faded(factor*n.meanNoiseA + excess)
	noiseA2 := n.noiseA2
	if n.held && noiseA2 > 0 {
		// Slowly varying noise then drops across Rs + Rt, whose square has this cross term.
		noiseA2 *= 1 + 2*min(k.x[stateRs]/b.ohm.value, 10)
		n.pairsNoise += b.ohm.value * factor * taken * n.bias() / (1 - (1-n.share)*w.PerValue())
	}
	k.x[at] = w.Value
	k.mix(at, w.PerValue(), b.at+pairLogTau, w.PerLogTau()-w.Ratio()*excess)
	k.p[at][at] += square(factor*taken) * noiseA2
}

// ohmic sets the gradient of the drop across Rs, which the voltage saw a delay ago, and
// returns what the delay takes off that drop.
func (n *sensing) ohmic(k *kalman, h *vector, factor, levelA, levelSlope, slopeAPerS float64) (lateV float64) {
	h[stateRs] = -factor * levelA
	if n.delayAt == 0 {
		return 0
	}
	ohm := k.x[stateRs] * factor
	h[n.delayAt] = ohm * levelSlope
	h[stateRs] += factor * k.x[n.delayAt] * levelSlope
	return ohm * k.x[n.delayAt] * slopeAPerS
}

// correct is [kalman.correct], less what the current's noise adds to it on average. factor
// multiplies Rs, and gain is the share of a new sample in the signals.
func (n *sensing) correct(k *kalman, innovation, variance, factor, gain float64) {
	delayS, delayVariance := k.x[n.delayAt], k.p[n.delayAt][n.delayAt]
	if k.correct(&k.ph, innovation, variance); n.noiseA2 == 0 {
		return
	}
	ohm := k.x[stateRs] * factor
	pull := gain * gain / variance
	// The covariance of the level with the noise in what the voltage saw.
	level := n.bias()
	if n.delayAt > 0 {
		late := delayS * n.perS // the last sample's share in that
		last := late * n.lastShare * n.noiseA2
		level = (1-late)*level + (1-n.share)*last
		for j := 0; n.clear && j < k.n; j++ {
			k.x[j] -= k.p[n.delayAt][j] * ohm * ohm * n.perS * (level - last) * pull
		}
		if n.clear {
			level -= late * (level - last)
		}
	}
	pull *= factor * (ohm*level + n.pairsNoise)
	for j, p := range k.p[stateRs][:k.n] {
		k.x[j] += p * pull
	}
	// A delay looks much like the pair, and a slope that is partly noise cannot tell them
	// apart. The delay is then carried in the covariance but not learnt, as in Schmidt's filter.
	if n.delayAt > 0 && !n.clear {
		k.x[n.delayAt], k.p[n.delayAt][n.delayAt] = delayS, delayVariance
	}
}

// unseenShape is the variance in w from what a current did between two samples. One that
// sags as it does by a jump at either end is off its parabola by about twice the sag.
func unseenShape(w *plant.Lag, sagA float64) float64 {
	return square(2 * sagA * (1 - w.PerValue()) * min(w.Ratio()/12, 0.5))
}
