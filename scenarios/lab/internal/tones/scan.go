package tones

import (
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// fewestRows is the least that a tone can be found and measured in.
const fewestRows = 16

// windowLengthsS yields lengths from the shortest that holds enough rows to the whole signal.
func (s Signal) windowLengthsS() iter.Seq[float64] {
	shortestS := s.durationS()
	for k := fewestRows; k < len(s.TimeS); k++ {
		shortestS = min(shortestS, s.TimeS[k]-s.TimeS[k-fewestRows])
	}
	return func(yield func(float64) bool) {
		const step, mostSteps = math.Sqrt2, 64
		for n := min(math.Floor(math.Log(s.durationS()/shortestS)/math.Log(step)), mostSteps); n >= 0; n-- {
			if !yield(s.durationS() / math.Pow(step, n)) {
				return
			}
		}
	}
}

// scanner looks for peaks in the spectra of short windows. Each is only a place to look closer.
type scanner struct {
	fft    *fourier.FFT
	padded [2 * windowPoints]float64
	taper  window.Values
	sizes  [windowPoints + 1]float64
	sums   []complex128
}

const windowPoints = 128

func newScanner() *scanner {
	return &scanner{fft: fourier.NewFFT(2 * windowPoints), taper: window.NewValues(window.Hann, windowPoints)}
}

// peaks slides a window of one length along the signal.
func (c *scanner) peaks(s Signal, lengthS, leastA float64) (all []Tone) {
	const overlap = 4
	lastS := s.TimeS[len(s.TimeS)-1]
	for startS := s.TimeS[0]; startS+lengthS*(1-1.0/overlap) < lastS; startS += lengthS / overlap {
		fromS := min(startS, lastS-lengthS)
		first, end := s.rows(fromS, fromS+lengthS)
		if end-first < fewestRows { // on to the next window that can hold enough
			startS = max(startS, s.TimeS[min(first+fewestRows-1, len(s.TimeS)-1)]-lengthS*(1+1.0/overlap))
		} else if w := s.slice(first, end); floats.Max(w.CurrentA)-floats.Min(w.CurrentA) > 2*leastA {
			all = c.appendPeaks(all, w, leastA)
		}
	}
	return all
}

// appendPeaks works on the current's changes, whose spectrum under a load is about level.
func (c *scanner) appendPeaks(all []Tone, w Signal, leastA float64) []Tone {
	const fewestPeriods, mostPeriods, prominence = 2, 40, 4
	changes := c.padded[:windowPoints]
	copy(changes, differences(w.means(windowPoints+1)))
	floats.AddConst(-stat.Mean(changes, c.taper), changes)
	c.taper.Transform(changes)
	c.sums = c.fft.Coefficients(c.sums, c.padded[:])
	for k, sum := range c.sums {
		c.sizes[k] = cmplx.Abs(sum)
	}
	// With the padding, k is twice the number of periods.
	highest := min(windowPoints, len(w.TimeS))
	for k := 2 * fewestPeriods; k < min(2*mostPeriods, highest*9/10); k++ {
		const lobe = 4
		size := c.sizes[k]
		amplitudeA := size / (windowPoints / 4) / (2 * math.Sin(math.Pi*float64(k)/(2*windowPoints)))
		if size <= c.sizes[k-1] || size < c.sizes[k+1] || amplitudeA < leastA {
			continue
		}
		around := slices.Concat(c.sizes[min(k/2, k-lobe+1):k-lobe+1], c.sizes[min(k+lobe, highest):min(max(2*k, k+4*lobe), highest)])
		if size > prominence*quantile(0.5, around) {
			hz := float64(k) / 2 / w.durationS() * (windowPoints + 1) / windowPoints
			all = append(all, Tone{StartS: w.TimeS[0], EndS: w.TimeS[len(w.TimeS)-1], FrequencyHz: hz, AmplitudeA: amplitudeA})
		}
	}
	return all
}

// means averages the current, taken as straight between rows, over so many equal parts of its span.
func (s Signal) means(parts int) []float64 {
	means, widthS := make([]float64, parts), s.durationS()/float64(parts)
	row, atS, atA := 1, s.TimeS[0], s.CurrentA[0]
	for k := range means {
		edgeS := s.TimeS[0] + float64(k+1)*widthS
		for ; row < len(s.TimeS) && s.TimeS[row] <= edgeS; row++ {
			means[k] += (atA + s.CurrentA[row]) / 2 * (s.TimeS[row] - atS) / widthS
			atS, atA = s.TimeS[row], s.CurrentA[row]
		}
		if row < len(s.TimeS) {
			edgeA := atA + (s.CurrentA[row]-atA)*(edgeS-atS)/(s.TimeS[row]-atS)
			means[k] += (atA + edgeA) / 2 * (edgeS - atS) / widthS
			atS, atA = edgeS, edgeA
		}
	}
	return means
}
