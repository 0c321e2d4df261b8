package tones

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Impedance is the fall in a voltage for each ampere of a tone, as its mean over the tone's span.
type Impedance struct {
	Ohm complex128
	// SigmaOhm is the RMS size of its error in the complex plane. It is zero if the voltage had too few readings.
	SigmaOhm float64
	// Distortion is the voltage's second and third harmonics that the current does not explain, as a share
	// of its tone. Change is the RMS share by which the impedance moved within the span. Each is zero unless it is clear of the noise.
	Distortion, Change float64
}

// Timing is what is known of the current between rows.
type Timing struct {
	// MeanCurrentA is that since the row before, or nil.
	MeanCurrentA []float64
	// DelayS is how much older each voltage is than the current in its row.
	DelayS float64
}

// Measure returns the impedance that each voltage shows at a tone. A voltage has a value for each row of the
// signal, which is NaN where it was not read. aliased says that the tone probably comes of one that is too fast for the rows.
func Measure(s Signal, t Tone, timing Timing, voltagesV ...[]float64) (all []Impedance, aliased bool) {
	readings, heldS := make([][]reading, len(voltagesV)), s.during(t.StartS, t.EndS).intervalS()
	for n, span := range s.blocks(t) {
		b := newBlock(s.slice(span.first, span.end), t.FrequencyHz, t.RepeatS)
		if b == nil {
			continue
		}
		if n == 0 && timing.MeanCurrentA != nil {
			heldS, aliased = b.heldS(timing.MeanCurrentA[span.first:span.end])
		}
		for k, voltageV := range voltagesV {
			own, ownV := b.whereRead(voltageV[span.first:span.end])
			if own == nil {
				continue
			}
			if r, ok := own.read(ownV); ok {
				readings[k] = append(readings[k], r)
			}
		}
	}
	for _, ofOne := range readings {
		z := combine(ofOne)
		z.Ohm *= turn(t.FrequencyHz, timing.DelayS)
		// A current that is held in steps leads its samples by half a step. That turns all but the plain
		// resistance. A delay of part of a step also changes the size, as the voltage is then between two steps.
		omega := 2 * math.Pi * t.FrequencyHz
		heldOhm := omega * heldS / 2 * math.Hypot(imag(z.Ohm), cmplx.Abs(z.Ohm)*omega*min(math.Abs(timing.DelayS), heldS/4))
		z.SigmaOhm = math.Hypot(z.SigmaOhm, heldOhm)
		all = append(all, z)
	}
	return all, aliased || s.during(t.StartS, t.EndS).beatsWithBursts(t.FrequencyHz)
}

// beatsWithBursts reports whether the rows come in bursts, inside which the current swings as the tone does not.
// A faster tone, cut short by each burst, looks like a slow one from burst to burst.
func (s Signal) beatsWithBursts(hz float64) bool {
	intervalsS := differences(s.TimeS)
	usualS, coveredS := quantile(0.5, intervalsS), 0.0
	for _, dtS := range intervalsS {
		coveredS += min(dtS, 2*usualS)
	}
	if coveredS > s.durationS()/3 {
		return false
	}
	tone, _ := s.fit(hz)
	left := Signal{s.TimeS, slices.Clone(s.CurrentA)}
	tone.subtractFrom(left)
	const mostShare = 0.3
	return stat.StdDev(left.CurrentA, nil) > mostShare*stat.StdDev(s.CurrentA, nil)
}

// blocks divides a tone's rows evenly. A multisine is one block of its last whole repeats, in which its
// lines do not disturb each other. Of four or more, the first is left for the cell to settle in.
func (s Signal) blocks(t Tone) (all []stretch) {
	first, last := s.rows(t.StartS, t.EndS)
	own := s.slice(first, last)
	if intervalS := own.intervalS(); t.RepeatS > 0 {
		repeats := math.Floor((own.durationS() + 2*intervalS) / t.RepeatS)
		if repeats >= 4 {
			repeats--
		}
		settled, _ := s.rows(t.EndS-repeats*t.RepeatS+intervalS/2, 0)
		return []stretch{{max(first, settled), last}}
	}
	const leastPeriods, leastRows = 8, 200
	count := math.Floor(min(t.FrequencyHz*own.durationS()/leastPeriods, float64(len(own.TimeS))/leastRows))
	for n := 1.0; n < count; n++ {
		end, _ := s.rows(t.StartS+n*own.durationS()/count, 0)
		all, first = append(all, stretch{first, end}), end
	}
	return append(all, stretch{first, last})
}

// whereRead returns the block, and the voltage, without the rows in which that is missing.
func (b *block) whereRead(voltageV []float64) (*block, []float64) {
	if !slices.ContainsFunc(voltageV, math.IsNaN) {
		return b, voltageV
	}
	var read Signal
	var readV []float64
	for k, v := range voltageV {
		if !math.IsNaN(v) {
			read.TimeS, read.CurrentA, readV = append(read.TimeS, b.TimeS[k]), append(read.CurrentA, b.CurrentA[k]), append(readV, v)
		}
	}
	return newBlock(read, b.hz, b.repeatS), readV
}

// heldS is for how long the current holds each value. The mean of a smooth sine lags its sample by half an
// interval, and is weaker by sin(x)/x. That of a held one lags less.
func (b *block) heldS(meanA []float64) (heldS float64, aliased bool) {
	intervalS := b.intervalS()
	phasorA, _, _ := b.phasor(meanA)
	ratio, x := phasorA/b.currentA, math.Pi*b.hz*intervalS
	return intervalS * min(max(1+cmplx.Phase(ratio)/x, 0), 1), cmplx.Abs(ratio) < 0.8*math.Sin(x)/x
}

// combine takes the blocks' mean. Its sigma is from their noise, or from their scatter if that is more.
func combine(readings []reading) (z Impedance) {
	if len(readings) == 0 {
		return z
	}
	var sum reading
	n, scatter := float64(len(readings)), 0.0
	for _, r := range readings {
		sum = reading{sum.ohm + r.ohm, sum.varianceOhm2 + r.varianceOhm2, sum.harmonics + r.harmonics, sum.noise + r.noise}
	}
	z.Ohm = sum.ohm / complex(n, 0)
	for _, r := range readings {
		scatter += square(cmplx.Abs(r.ohm-z.Ohm)) / max(n-1, 1)
	}
	z.SigmaOhm = max(math.Sqrt(max(sum.varianceOhm2/n, scatter)/n), math.SmallestNonzeroFloat32)
	// Noise alone hardly ever reaches this many times its mean power.
	clearly := 1 + 6/math.Sqrt(n)
	if sum.harmonics > clearly*sum.noise {
		z.Distortion = math.Sqrt((sum.harmonics - sum.noise) / n)
	}
	if scatter > clearly*sum.varianceOhm2/n {
		z.Change = math.Sqrt(scatter-sum.varianceOhm2/n) / cmplx.Abs(z.Ohm)
	}
	return z
}
