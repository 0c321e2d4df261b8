package tones

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// stretch is the rows from first to before end.
type stretch struct{ first, end int }

// findMultisines returns the lines of each, in order of time. A test puts rests or steady currents between
// its parts, so a span that is no multisine is cut at its longest steady stretches, and each part is tried.
func findMultisines(s Signal, leastA float64) (all [][]Tone) {
	var try func(span stretch, steady []stretch)
	try = func(span stretch, steady []stretch) {
		if span.end-span.first < 2*fewestRows {
			return
		}
		lengthS := func(of stretch) float64 { return s.slice(of.first, of.end).durationS() }
		longestS, steadyS := 0.0, 0.0
		for _, one := range steady {
			longestS, steadyS = max(longestS, lengthS(one)), steadyS+lengthS(one)
		}
		// A multisine hardly ever holds still, as pulses do.
		if steadyS < 0.2*lengthS(span) {
			if lines := s.slice(span.first, span.end).multisine(leastA); lines != nil {
				all = append(all, lines)
				return
			}
		}
		if len(steady) == 0 {
			return
		}
		from := 0
		for k, one := range steady {
			if lengthS(one) >= longestS/2 {
				try(stretch{span.first, one.first}, steady[from:k])
				span.first, from = one.end, k+1
			}
		}
		try(span, steady[from:])
	}
	try(stretch{0, len(s.TimeS)}, s.steadyStretches(max(leastA, 6*s.noiseA())))
	return all
}

// steadyStretches lists those over which the current stays within a range, or was hardly logged.
func (s Signal) steadyStretches(rangeA float64) (all []stretch) {
	leastS := fewestRows / 2 * s.intervalS()
	var end int
	for first := 0; first < len(s.TimeS); first = end {
		lowA, highA := s.CurrentA[first], s.CurrentA[first]
		for end = first + 1; end < len(s.TimeS); end++ {
			if lowA, highA = min(lowA, s.CurrentA[end]), max(highA, s.CurrentA[end]); highA-lowA > rangeA && s.TimeS[end]-s.TimeS[end-1] < leastS {
				break
			}
		}
		if s.slice(first, end).durationS() >= leastS {
			all = append(all, stretch{first, end})
		}
	}
	return all
}

// multisine returns the lines, if the whole signal is one. One or two lines are left to findSines.
func (s Signal) multisine(leastA float64) (lines []Tone) {
	const (
		fewestLines = 3
		// A line is at least this share of the largest, and a harmonic is absent below this share of the weakest line.
		lineShare, absentShare = 0.03, 0.1
		// So many of the harmonics, up to twice the highest line, are absent from a designed signal.
		leastAbsent = 0.4
	)
	periodS, sizes := s.harmonics()
	if len(sizes) < 2*fewestLines {
		return nil
	}
	leastA, weakestA, highest := max(leastA, lineShare*floats.Max(sizes)), math.Inf(1), 0
	for k, sizeA := range sizes {
		if sizeA >= leastA {
			weakestA, highest = min(weakestA, sizeA), k+1
			lines = append(lines, Tone{s.TimeS[0], s.TimeS[len(s.TimeS)-1], float64(k+1) / periodS, sizeA, periodS})
		}
	}
	sizes = sizes[:min(2*highest, len(sizes))]
	if absent := floats.Count(func(sizeA float64) bool { return sizeA < absentShare*weakestA }, sizes); len(lines) < fewestLines || float64(absent) < leastAbsent*float64(len(sizes)) {
		return nil
	}
	return lines
}

// harmonics returns the period with which the signal repeats, if it does, and the amplitude of each harmonic from the first.
func (s Signal) harmonics() (periodS float64, sizesA []float64) {
	if s.durationS() == 0 {
		return 0, nil
	}
	intervalS := s.intervalS()
	if periodS = s.periodS(intervalS); periodS == 0 {
		return 0, nil
	}
	periods := int((s.durationS() + 2*intervalS) / periodS)
	whole, _ := s.rows(s.TimeS[len(s.TimeS)-1]-float64(periods)*periodS, 0)
	s = s.slice(whole, len(s.TimeS))
	points := 1 << bits.Len(uint(2*s.durationS()/intervalS))
	sums := fourier.NewFFT(points).Coefficients(nil, s.means(points))
	for k := 1; float64(k)/periodS < fastestHz(intervalS); k++ {
		// Straight lines between the rows weaken a sine by the square of sin(x)/x.
		x := math.Pi * float64(k) / periodS * intervalS
		sizesA = append(sizesA, 2*cmplx.Abs(sums[min(k*periods, len(sums)-1)])/float64(points)*square(x/math.Sin(x)))
	}
	return periodS, sizesA
}

// periodS is the shortest lag after which the signal repeats, at least once, or zero.
func (s Signal) periodS(intervalS float64) float64 {
	// The mean square difference at a lag is as a share of that between unrelated values.
	const mostDifference, pointsPerRow = 0.003, 2
	points := int(math.Round(s.durationS()/intervalS)) * pointsPerRow
	x := s.means(points)
	floats.AddConst(-stat.Mean(x, nil), x)
	fft := fourier.NewFFT(1 << bits.Len(uint(3*points/2+fewestRows)))
	power := fft.Coefficients(nil, slices.Concat(x, make([]float64, fft.Len()-points)))
	for k, sum := range power {
		power[k] = sum * cmplx.Conj(sum)
	}
	products, difference := fft.Sequence(nil, power), make([]float64, points/2+fewestRows/2)
	for lag, squares := 0, 2*floats.Dot(x, x); lag < len(difference); lag++ {
		difference[lag] = 1 - 2*products[lag]/float64(fft.Len())/squares
		squares -= square(x[lag]) + square(x[points-1-lag])
	}
	apart := slices.IndexFunc(difference, func(d float64) bool { return d > 0.5 })
	if apart < 0 {
		return 0
	}
	noiseShare := min(square(s.noiseA())/stat.Variance(x, nil), 10*mostDifference)
	// A parabola through each dip gives its depth and its place between the lags.
	var depths, lags []float64
	for lag := apart + 1; lag < len(difference)-1; lag++ {
		before, here, after := difference[lag-1], difference[lag], difference[lag+1]
		if shift := (before - after) / (2 * (before - 2*here + after)); here < before && here <= after && here-shift*(before-after)/4 < mostDifference+noiseShare {
			depths, lags = append(depths, here-shift*(before-after)/4), append(lags, float64(lag)+shift)
		}
	}
	if len(lags) == 0 {
		return 0
	}
	deepest := floats.MinIdx(depths)
	first := slices.IndexFunc(depths, func(d float64) bool { return d <= 2*math.Abs(depths[deepest])+1e-4 })
	return lags[deepest] / math.Round(lags[deepest]/lags[first]) * s.durationS() / float64(points)
}
