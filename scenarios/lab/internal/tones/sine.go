package tones

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// sine is the real part of phasorA·exp(jω·(t − originS)).
type sine struct {
	hz, originS float64
	phasorA     complex128
}

func (s *sine) at(timeS float64) float64 { return real(s.phasorA * turn(s.hz, timeS-s.originS)) }

func (s *sine) subtractFrom(from Signal) {
	for k, timeS := range from.TimeS {
		from.CurrentA[k] -= s.at(timeS)
	}
}

// binsPerPeriod keeps a tone's shape and its first harmonics.
const binsPerPeriod = 12

// binned returns a copy in which rows that are close together, for this frequency, are averaged.
func (s Signal) binned(hz float64) (b Signal) {
	var end int
	for first := 0; first < len(s.TimeS); first = end {
		for end = first + 1; end < len(s.TimeS) && (s.TimeS[end]-s.TimeS[first])*hz*binsPerPeriod < 0.999; {
			end++
		}
		b.TimeS, b.CurrentA = append(b.TimeS, stat.Mean(s.TimeS[first:end], nil)), append(b.CurrentA, stat.Mean(s.CurrentA[first:end], nil))
	}
	return b
}

// fit finds the sine of one frequency that best explains the current's changes, beside a steady slope. A load
// changes far less than it ranges, so that suffers little from it. The gain is the fall in the sum of squares.
func (s Signal) fit(hz float64) (best sine, gain float64) {
	var cc, cs, ss, cy, sy, ct, st, tt, ty float64
	best = sine{hz: hz, originS: s.TimeS[0]}
	last := complex(1, 0)
	for k := 1; k < len(s.TimeS); k++ {
		now := turn(hz, s.TimeS[k]-best.originS)
		c, n, t, y := real(now-last), -imag(now-last), s.TimeS[k]-s.TimeS[k-1], s.CurrentA[k]-s.CurrentA[k-1]
		cc, cs, ss, cy, sy = cc+c*c, cs+c*n, ss+n*n, cy+c*y, sy+n*y
		ct, st, tt, ty, last = ct+c*t, st+n*t, tt+t*t, ty+t*y, now
	}
	cc, cs, ss, cy, sy = cc-ct*ct/tt, cs-ct*st/tt, ss-st*st/tt, cy-ct*ty/tt, sy-st*ty/tt
	if det := cc*ss - cs*cs; det > 1e-3*square(cc+ss) {
		a, b := (cy*ss-sy*cs)/det, (sy*cc-cy*cs)/det
		best.phasorA, gain = complex(a, b), a*cy+b*sy
	}
	return best, gain
}

// fitNear also finds the frequency, within about one period over the span, by halving the step about the best so far.
func (s Signal) fitNear(hz float64) sine {
	const halvings = 10
	best, most := s.fit(hz)
	for n, stepHz := 0, 0.4/s.durationS(); n < halvings; n, stepHz = n+1, stepHz/2 {
		for _, tried := range [...]float64{best.hz - stepHz, best.hz + stepHz} {
			if other, gain := s.fit(tried); gain > most {
				best, most = other, gain
			}
		}
	}
	return best
}

// fastestHz leaves a margin to half the sampling rate, where amplitude and phase cannot be told apart.
func fastestHz(intervalS float64) float64 { return 0.45 / intervalS }

// extent returns the span over which the sine explains the most of the current's changes. It must meet
// the given one. The loss is Cauchy's, so that a step in the load counts for little.
func (s Signal) extent(of *sine, startS, endS float64) (float64, float64) {
	changes, left := differences(s.CurrentA), Signal{s.TimeS, slices.Clone(s.CurrentA)}
	of.subtractFrom(left)
	misses := differences(left.CurrentA)
	first, end := s.rows(startS, endS)
	sizes := floats.MulTo(make([]float64, end-first-1), misses[first:end-1], misses[first:end-1])
	widthA2 := max(9*quantile(0.5, sizes), square(0.03*cmplx.Abs(of.phasorA)))
	// A change is worth nothing as it stands, so the best span is the run with the greatest sum.
	sum, most, from := 0.0, 0.0, 0
	for k, miss := range misses {
		gain := math.Log((widthA2 + square(changes[k])) / (widthA2 + miss*miss))
		if miss*miss > widthA2 { // so that a span never ends on a step
			gain = min(gain, 0)
		}
		if sum += gain; sum <= 0 || s.TimeS[k+1]-s.TimeS[k] > 1/of.hz {
			sum, from = 0, k+1
		} else if sum > most && from < end && k >= first {
			most, startS, endS = sum, s.TimeS[from], s.TimeS[k+1]
		}
	}
	return startS, endS
}

// follow grows a peak to the whole of its tone. Each round looks a little further than the frequency is good for.
func (s Signal) follow(peak Tone) (t Tone, ok bool) {
	const mostRounds = 40
	t = peak
	for range mostRounds {
		lengthS := t.EndS - t.StartS
		around := s.during(t.StartS-lengthS, t.EndS+lengthS).binned(t.FrequencyHz)
		own := around.during(t.StartS, t.EndS)
		if len(own.TimeS) < fewestRows/2 {
			return t, false
		}
		found, before := own.fitNear(t.FrequencyHz), t
		if t.FrequencyHz, t.AmplitudeA = found.hz, cmplx.Abs(found.phasorA); !(t.FrequencyHz*lengthS > 1) {
			return t, false
		}
		t.StartS, t.EndS = around.extent(&found, t.StartS, t.EndS)
		if (math.Abs(t.StartS-before.StartS)+math.Abs(t.EndS-before.EndS))*t.FrequencyHz < 0.25 {
			break
		}
	}
	own := s.during(t.StartS, t.EndS)
	const fewestPeriods = 1.7 // two, less what the ends may lose
	return t, len(own.TimeS) >= fewestRows && t.FrequencyHz*own.durationS() >= fewestPeriods && t.FrequencyHz < fastestHz(own.intervalS())
}
