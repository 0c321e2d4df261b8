// Package tones finds the tones in a log's current, and measures the impedance at each. It knows nothing of cells.
//
// A tone is a sine of steady amplitude and phase that lasts for a few periods, and is far larger than all else in
// the current at nearby frequencies. A multisine is many tones at once: a current that repeats, in which each
// harmonic is either clearly present or clearly absent. A repeated drive cycle is neither.
package tones

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Signal is a current in time order, with no gap.
type Signal struct{ TimeS, CurrentA []float64 }

// Tone is one frequency over a span of time.
type Tone struct {
	StartS, EndS, FrequencyHz, AmplitudeA float64
	// RepeatS is the period of its multisine, and zero for a tone on its own.
	RepeatS float64
}

// A tone is at least these shares of the log's largest current, and of the mean current beneath it.
// Smaller ones are a cycler's rounding and ripple.
const leastShare, rippleShare = 0.002, 0.02

// Find returns the tones in order of time, and then of frequency.
func Find(s Signal) (found []Tone) {
	if len(s.TimeS) < fewestRows {
		return nil
	}
	leastA, from := leastShare*floats.Norm(s.CurrentA, math.Inf(1)), 0
	for _, lines := range findMultisines(s, leastA) {
		first, end := s.rows(lines[0].StartS, lines[0].EndS)
		found, from = slices.Concat(found, findSines(s.slice(from, first), leastA), lines), end
	}
	found = append(found, findSines(s.slice(from, len(s.TimeS)), leastA)...)
	slices.SortStableFunc(found, func(a, b Tone) int {
		return cmp.Or(cmp.Compare(a.StartS, b.StartS), cmp.Compare(a.FrequencyHz, b.FrequencyHz))
	})
	return found
}

// rows returns the first row in a span, and the one after its last.
func (s Signal) rows(startS, endS float64) (first, end int) {
	first, _ = slices.BinarySearch(s.TimeS, startS)
	end, _ = slices.BinarySearch(s.TimeS, math.Nextafter(endS, math.Inf(1)))
	return first, end
}

func (s Signal) slice(first, end int) Signal {
	return Signal{s.TimeS[first:max(first, end)], s.CurrentA[first:max(first, end)]}
}

func (s Signal) during(startS, endS float64) Signal { return s.slice(s.rows(startS, endS)) }

func (s Signal) durationS() float64 { return s.TimeS[len(s.TimeS)-1] - s.TimeS[0] }

// intervalS is the usual time from one row to the next.
func (s Signal) intervalS() float64 {
	return max(quantile(0.5, differences(s.TimeS)), s.durationS()/float64(8*len(s.TimeS)))
}

// noiseA estimates white noise from the fourth differences, in which little else is left.
func (s Signal) noiseA() float64 {
	d := s.CurrentA
	for range 4 {
		d = differences(d)
	}
	for k := range d {
		d[k] = math.Abs(d[k])
	}
	const quartileOfSize, gain = 0.3186, 8.367 // of a unit normal's size; and √70
	return quantile(0.25, d) / quartileOfSize / gain
}

func differences(x []float64) []float64 {
	if len(x) == 0 {
		return nil
	}
	return floats.SubTo(make([]float64, len(x)-1), x[1:], x[:len(x)-1])
}

// quantile reorders x.
func quantile(p float64, x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	slices.Sort(x)
	return stat.Quantile(p, stat.Empirical, x, nil)
}

// turn is exp(jωt).
func turn(hz, timeS float64) complex128 { return cmplx.Rect(1, 2*math.Pi*hz*timeS) }

func square(x float64) float64 { return x * x }
