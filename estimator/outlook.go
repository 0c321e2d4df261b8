package estimator

import (
	"math"
	"math/cmplx"

	"github.com/hessim/hessim/estimator/internal/problem"
)

// Spreads is the relative sigmas of Rs, Rt, τ and capacity, in that order.
type Spreads [4]float64

// Spreads returns those of an estimate.
func (e *Estimate) Spreads() (s Spreads) {
	for k, v := range [...]Value{e.RsOhm, e.RtOhm, e.TauS, e.CapacityAh} {
		s[k] = v.Sigma / v.Mean
	}
	return s
}

// OutlookTones is how many frequencies an [Outlook] weighs.
const OutlookTones = 7

// An outlook's unknowns are the logarithms of the four parameters, and then the real
// and imaginary parts of the impedance at each frequency.
const (
	firstImpedance = len(Spreads{})
	outlookSize    = firstImpedance + 2*OutlookTones
)

// Outlook forecasts what tones would teach an estimator. A tone of amplitude M that sounds
// for a time T measures both parts of the cell's impedance, each with a variance of
//
//	2·S/(M²·T)
//
// where S is the density of what the estimator takes for noise at that frequency. How far
// that narrows each parameter follows from the estimator's own covariance. A copy is independent.
type Outlook struct {
	FrequenciesHz [OutlookTones]float64
	// ImpedanceOhm is the most that its size is likely to be.
	ImpedanceOhm [OutlookTones]float64

	p       [outlookSize][outlookSize]float64
	floor   Spreads // variances that no data reach
	grown   Spreads // and those that drift adds while the tones sound
	noise   problem.Noise
	sampleS float64
}

// Outlook returns the forecast for tones that are sampled so often. last is the estimate that b goes with.
func (b *Belief) Outlook(last *Estimate, frequenciesHz *[OutlookTones]float64, sampleS float64) Outlook {
	o := Outlook{FrequenciesHz: *frequenciesHz, noise: b.posterior.Noise, sampleS: sampleS}
	read := func(c *problem.Cell) (v [outlookSize]float64) {
		m := &c.Model
		v[0], v[1], v[2], v[3] = math.Log(m.RsOhm), math.Log(m.Pairs[0].RtOhm), math.Log(m.Pairs[0].TauS), -math.Log(m.PerAh)
		for k, hz := range frequenciesHz {
			z := m.ImpedanceOhm(hz) * complex(1, -2*math.Pi*hz*c.DelayS)
			v[firstImpedance+2*k], v[firstImpedance+2*k+1] = real(z), imag(z)
		}
		return v
	}
	means, slopes := read(&b.posterior.Mean), make([][outlookSize]float64, b.posterior.Size)
	b.eachNudge(func(j int, moved *problem.Cell, by float64) {
		for k, v := range read(moved) {
			slopes[j][k] = (v - means[k]) / by
		}
	})
	o.project(slopes, b.posterior.Covariance.Covariance)
	for k := range frequenciesHz {
		re, im := firstImpedance+2*k, firstImpedance+2*k+1
		o.ImpedanceOhm[k] = cmplx.Abs(complex(means[re], means[im])) + 2*problem.Sigma(o.p[re][re]+o.p[im][im])
	}
	for k, spread := range last.Spreads() {
		o.floor[k] = max(square(spread)-o.p[k][k], 0)
	}
	return o
}

// project sets the covariance to Jᵀ·P·J.
func (o *Outlook) project(slopes [][outlookSize]float64, covariance func(i, j int) float64) {
	var acting []int
	for j := range slopes {
		if slopes[j] != [outlookSize]float64{} {
			acting = append(acting, j)
		}
	}
	for _, i := range acting {
		var row [outlookSize]float64
		for _, j := range acting {
			p := covariance(i, j)
			for k := range row {
				row[k] += p * slopes[j][k]
			}
		}
		for r, slope := range &slopes[i] {
			for k := range row {
				o.p[r][k] += slope * row[k]
			}
		}
	}
}

// Rough reports whether the forecast rests on the load staying as it is, as it does for a
// filter that distrusts its model under load.
func (o *Outlook) Rough() bool { return o.noise.SharedPerA2 > 0 }

// Spreads returns the forecast so far.
func (o *Outlook) Spreads() (s Spreads) {
	for k := range s {
		s[k] = problem.Sigma(o.p[k][k] + o.floor[k] + o.grown[k])
	}
	return s
}

// hearing is the variance with which a tone measures each part of the impedance, and what drift adds meanwhile.
func (o *Outlook) hearing(tone int, amplitudeA, durationS float64) (variance float64, grown Spreads) {
	n, omega, toneA2 := &o.noise, 2*math.Pi*o.FrequenciesHz[tone], square(amplitudeA)/2
	meanA := math.Sqrt(n.LoadA2 + 0.8*toneA2) // of the current's size
	densityV2S := n.WhiteV2*o.sampleS + n.SharedV2S + n.SharedPerA2*(n.LoadA2+toneA2) + n.WalkV2PerAs*meanA/square(omega)
	for k := range grown {
		// The mean of a random walk is off its end by a third of its variance.
		grown[k] = (n.DriftPerS[k] + n.DriftPerAs[k]*meanA) * durationS / 3
	}
	return densityV2S / (toneA2 * durationS), grown
}

// EfficientA is the largest amplitude that is worth its loss. A real cell's model is off by a share of the whole
// current, so once the tone's own share outweighs the other errors, more of it teaches hardly any faster. This keeps
// the tone's share at half of the rest. It is +Inf for a model that is trusted.
func (o *Outlook) EfficientA() float64 {
	n := &o.noise
	return math.Sqrt(n.LoadA2 + (n.WhiteV2*o.sampleS+n.SharedV2S)/n.SharedPerA2)
}

// Hear adds one of the tones to the forecast.
func (o *Outlook) Hear(tone int, amplitudeA, durationS float64) {
	variance, grown := o.hearing(tone, amplitudeA, durationS)
	for part := range 2 {
		at := firstImpedance + 2*tone + part
		with, total := o.p[at], o.p[at][at]+variance
		for i := range with {
			gain := with[i] / total
			for j := range with {
				o.p[i][j] -= gain * with[j]
			}
		}
	}
	for k := range grown {
		o.grown[k] += grown[k]
	}
}

// Least is a bound on what tones up to the given amplitudes can reach in some time: each
// sounds throughout, and nothing drifts.
func (o Outlook) Least(amplitudesA *[OutlookTones]float64, durationS float64) Spreads {
	for tone, amplitudeA := range amplitudesA {
		if amplitudeA != 0 {
			o.Hear(tone, amplitudeA, durationS)
		}
	}
	o.grown = Spreads{}
	return o.Spreads()
}

// After returns what Spreads would after Hear, and changes nothing.
func (o *Outlook) After(tone int, amplitudeA, durationS float64) (s Spreads) {
	variance, grown := o.hearing(tone, amplitudeA, durationS)
	re, im := firstImpedance+2*tone, firstImpedance+2*tone+1
	rr, ii, ri := o.p[re][re]+variance, o.p[im][im]+variance, o.p[re][im]
	for k := range s {
		a, b := o.p[k][re], o.p[k][im]
		s[k] = problem.Sigma(o.p[k][k] - (a*a*ii-2*a*b*ri+b*b*rr)/(rr*ii-ri*ri) + o.floor[k] + o.grown[k] + grown[k])
	}
	return s
}
