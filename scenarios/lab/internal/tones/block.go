package tones

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// block is a few periods of a tone, over which the voltage is fitted as
//
//	v = drift + the response to the load + Re(V·exp(jωt))
//
// The drift is a parabola and decays from before the block. The load is the current less its own part
// Re(I·exp(jωt)), and the response is any sum of it, its charge and its lags. The impedance is −V/I.
//
// Further sines follow, at the first two harmonics and at frequencies next to the tone. What they
// explain is distortion and noise, where it matters, and whatever its colour.
type block struct {
	Signal
	hz, repeatS float64 // as the Tone has them
	currentA    complex128
	// currentA2 is the variance that the current's noise gives that.
	currentA2 float64

	voltage *regression
	// The places of the columns of the tone, and of the first neighbour. The harmonics are between.
	toneAt, neighboursAt int
}

// newBlock returns nil if the rows are too few.
func newBlock(s Signal, hz, repeatS float64) *block {
	if len(s.TimeS) < fewestRows {
		return nil
	}
	b := &block{Signal: s, hz: hz, repeatS: repeatS}
	phasorA, gain, ok := b.phasor(s.CurrentA)
	if !ok {
		return nil
	}
	load := Signal{s.TimeS, slices.Clone(s.CurrentA)}
	(&sine{hz, s.TimeS[0], phasorA}).subtractFrom(load)
	floats.AddConst(-stat.Mean(load.CurrentA, nil), load.CurrentA)
	b.currentA, b.currentA2 = phasorA, gain*square(load.noiseA())

	columns := b.nuisances(load)
	b.toneAt, columns = len(columns), append(columns, b.sines(hz)...)
	mostHz := fastestHz(s.intervalS())
	for harmonic := 2.0; harmonic <= 3 && harmonic*hz < mostHz && len(s.TimeS) >= 2*fewestRows; harmonic++ {
		columns = append(columns, b.sines(harmonic*hz)...)
	}
	const neighbours = 12
	apartHz := 1 / cmp.Or(repeatS, s.durationS()) // a multisine's distortion falls on its harmonics alone
	b.neighboursAt = len(columns)
	for n := 1.0; n <= neighbours && len(columns) < min(b.neighboursAt+2*neighbours, len(s.TimeS)-2); n++ {
		for _, nearHz := range [...]float64{hz + n*apartHz, hz - n*apartHz} {
			if nearHz > hz/2 && nearHz < mostHz {
				columns = append(columns, b.sines(nearHz)...)
			}
		}
	}
	if b.voltage = newRegression(columns); b.voltage == nil {
		return nil
	}
	return b
}

func (b *block) column(of func(elapsedS float64) float64) []float64 {
	values := make([]float64, len(b.TimeS))
	for k, timeS := range b.TimeS {
		values[k] = of(timeS - b.TimeS[0])
	}
	return values
}

// sines returns the columns whose coefficients are a phasor's real and imaginary parts.
func (b *block) sines(hz float64) [][]float64 {
	return [][]float64{b.column(func(t float64) float64 { return real(turn(hz, t)) }), b.column(func(t float64) float64 { return -imag(turn(hz, t)) })}
}

func (b *block) power(n float64) []float64 {
	return b.column(func(t float64) float64 { return math.Pow(t-b.durationS()/2, n) })
}

// phasor fits the tone to some values, beside a straight line.
func (b *block) phasor(values []float64) (phasor complex128, gain float64, ok bool) {
	r := newRegression(append([][]float64{b.power(0), b.power(1)}, b.sines(b.hz)...))
	if r == nil || !r.isNew(2) || !r.isNew(3) {
		return 0, 0, false
	}
	phasor, gain = r.pair(r.parts(values), 2)
	return phasor, gain, phasor != 0
}

// nuisances returns the columns of the drift and the load, the most needed first. They take up at most a third of the rows.
func (b *block) nuisances(load Signal) [][]float64 {
	radianS := 1 / (2 * math.Pi * b.hz)
	decay := func(radians float64) []float64 {
		return b.column(func(t float64) float64 { return math.Exp(-t / (radians * radianS)) })
	}
	lag := func(radians float64) []float64 { return load.lagged(radians*radianS, 0) }
	earlier := slices.Concat(load.CurrentA[:1], load.CurrentA[:len(load.CurrentA)-1]) // for a delay
	if b.repeatS > 0 {                                                                // the load repeats, so each lag starts where it ends
		settled := func(radians float64) []float64 { return load.lagged(radians*radianS, lag(radians)[len(b.TimeS)-1]) }
		return [][]float64{b.power(0), b.power(1), b.power(2), slices.Clone(load.CurrentA), earlier, settled(0.3), settled(1), settled(3), settled(10)}
	}
	// The lags of a load that is only noise or rounding would explain nothing, and could mimic the tone.
	const leastShare = 0.005
	if stat.Variance(lag(1), nil) < square(leastShare*cmplx.Abs(b.currentA))+2*square(load.noiseA())*b.intervalS()/radianS {
		all := [][]float64{b.power(0), b.power(1), decay(1), decay(3), b.power(2), decay(0.3)}
		return all[:min(len(all), len(b.TimeS)/3)]
	}
	charge := lag(1e5) // so slow a lag is in proportion to it
	all := [][]float64{
		b.power(0), b.power(1), slices.Clone(load.CurrentA), b.power(2), lag(10), charge, decay(3), lag(1), decay(1), decay(10), lag(3), lag(0.3), decay(0.3),
		floats.MulTo(make([]float64, len(charge)), charge, charge), // for the OCV's curvature
		earlier, lag(0.1),
	}
	return all[:min(len(all), len(b.TimeS)/3)]
}

// lagged passes the current, taken as straight between rows, through a first-order lag.
func (s Signal) lagged(tauS, firstA float64) []float64 {
	out := make([]float64, len(s.TimeS))
	out[0] = firstA
	for k := 1; k < len(out); k++ {
		x := max((s.TimeS[k]-s.TimeS[k-1])/tauS, 1e-12)
		taken := -math.Expm1(-x)
		out[k] = out[k-1] + taken*(s.CurrentA[k-1]-out[k-1]) + (1-taken/x)*(s.CurrentA[k]-s.CurrentA[k-1])
	}
	return out
}

// reading is what one block shows of one voltage.
type reading struct {
	ohm          complex128
	varianceOhm2 float64
	// Of the voltage's harmonics, as shares of its tone: their power, and what noise alone would give that.
	harmonics, noise float64
}

func (b *block) read(voltageV []float64) (r reading, ok bool) {
	centred := slices.Clone(voltageV)
	floats.AddConst(-stat.Mean(voltageV, nil), centred)
	parts := b.voltage.parts(centred)
	var squares []float64
	for j := b.neighboursAt; j < len(parts); j++ {
		if b.voltage.isNew(j) {
			squares = append(squares, square(parts[j]))
		}
	}
	const fewest, nearest = 4, 8
	if len(squares) < fewest || !b.voltage.isNew(b.toneAt) || !b.voltage.isNew(b.toneAt+1) {
		return r, false
	}
	// Drift makes the noise largest next to a slow tone. A variance from few values is widened as Student's t is.
	count := float64(len(squares))
	noiseV2 := max(stat.Mean(squares, nil), stat.Mean(squares[:min(nearest, len(squares))], nil)) * count / (count - 2)
	phasorV, gain := b.voltage.pair(parts, b.toneAt)
	sizeA2, sizeV2 := square(cmplx.Abs(b.currentA)), max(square(cmplx.Abs(phasorV)), math.SmallestNonzeroFloat32)
	r.ohm, r.varianceOhm2 = -phasorV/b.currentA, (gain*noiseV2+b.currentA2*sizeV2/sizeA2)/sizeA2
	perV2 := 2 / float64(len(voltageV)) / sizeV2
	for _, part := range parts[b.toneAt+2 : b.neighboursAt] {
		r.harmonics, r.noise = r.harmonics+part*part*perV2, r.noise+noiseV2*perV2
	}
	return r, true
}
