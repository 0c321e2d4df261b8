package tones

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// bench is a circuit of Rs, one pair and a capacitor, integrated in fine steps and then sampled.
type bench struct {
	currentA           func(timeS float64) float64
	durationS, sampleS float64
	jitter             float64 // a share of sampleS
	noiseV, noiseA     float64
	delayS             float64
	cubicVPerA3        float64
}

const rsOhm, rtOhm, tauS, farads = 0.02, 0.01, 12.0, 9000.0

func trueOhm(hz float64) complex128 {
	jw := complex(0, 2*math.Pi*hz)
	return rsOhm + rtOhm/(1+jw*tauS) + 1/(jw*farads)
}

func (b bench) log(random *rand.Rand) (s Signal, voltageV []float64) {
	const steps = 20
	atS, pairV, chargeAs := -b.sampleS-b.delayS, 0.004, 0.0
	for k := 0.0; k*b.sampleS < b.durationS; k++ {
		timeS := (k + b.jitter*(random.Float64()-0.5)) * b.sampleS
		for dtS, n := (timeS-b.delayS-atS)/steps, 0; n < steps; n++ {
			i := b.currentA(atS + dtS/2)
			pairV, chargeAs, atS = pairV+(rtOhm*i-pairV)*-math.Expm1(-dtS/tauS), chargeAs+i*dtS, atS+dtS
		}
		i, driftV := b.currentA(atS), 0.01*math.Exp(-atS/700)
		s.TimeS, s.CurrentA = append(s.TimeS, timeS), append(s.CurrentA, b.currentA(timeS)+b.noiseA*random.NormFloat64())
		voltageV = append(voltageV, 3.7+driftV-chargeAs/farads-pairV-rsOhm*i+b.cubicVPerA3*i*i*i+b.noiseV*random.NormFloat64())
	}
	return s, voltageV
}

func burst(hz, startS, endS float64) func(float64) float64 {
	return func(t float64) float64 {
		if t < startS || t > endS {
			return 0
		}
		return math.Sin(2 * math.Pi * hz * (t - startS))
	}
}

// drive is steps of random size and length, each smoothed over a second.
func drive(random *rand.Rand, sizeA, durationS float64) func(float64) float64 {
	levels := make([]float64, int(durationS)+20)
	for k, level := 0, 0.0; k < len(levels); k++ {
		if random.Float64() < 0.1 {
			level = sizeA * (0.5 + random.NormFloat64())
		}
		levels[k] = level
	}
	return func(t float64) float64 {
		whole, part := math.Modf(t + 10)
		return levels[int(whole)] + part*(levels[int(whole)+1]-levels[int(whole)])
	}
}

func TestRandomTonesAreFoundAndTheirSigmasHonest(t *testing.T) {
	t.Parallel()
	const seeds = 150
	found, inside, squares := 0, 0, 0.0
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 1))
		hz, periods := 0.005*math.Pow(100, random.Float64()), 3*math.Pow(12, random.Float64())
		b := bench{
			sampleS: min(1/hz/(8+30*random.Float64()), 1), durationS: 2.5 * periods / hz, jitter: 0.6 * float64(seed%2),
			noiseV: 0.002 * random.Float64(), noiseA: 0.01 * random.Float64(),
		}
		b.delayS = b.sampleS * float64(seed%3) / 4
		tone, load := burst(hz, periods/hz, 2*periods/hz), drive(random, 0.1*float64(seed/2%2), b.durationS)
		b.currentA = func(t float64) float64 { return tone(t) + load(t) }
		s, voltageV := b.log(random)
		all := Find(s)
		if len(all) == 0 {
			continue
		}
		if got := all[0]; len(all) > 1 || math.Abs(got.FrequencyHz/hz-1) > 0.03 || math.Abs(got.AmplitudeA-1) > 0.1 || math.Abs(got.StartS*hz-periods) > 1 || math.Abs(got.EndS*hz-2*periods) > 1 {
			t.Errorf("seed %d: %.1f periods of %.4g Hz gave %.4g", seed, periods, hz, all)
		}
		z, _ := Measure(s, all[0], Timing{DelayS: b.delayS}, voltageV)
		sigmas := cmplx.Abs(z[0].Ohm-trueOhm(all[0].FrequencyHz)) / z[0].SigmaOhm
		if found, squares = found+1, squares+sigmas*sigmas; sigmas < 3 {
			inside++
		}
		if z[0].Distortion > 0.03 || z[0].Change > 0.1 {
			t.Errorf("seed %d: a linear, steady circuit gave %+v", seed, z[0])
		}
	}
	rms := math.Sqrt(squares / float64(found))
	t.Logf("%d of %d found, %d inside 3σ, z = %.2f", found, seeds, inside, rms)
	if found < seeds*97/100 || inside < found*98/100 || rms < 0.4 {
		t.Fail()
	}
}

func TestALoadHasNoTones(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 2))
		load := drive(random, 2, 4000)
		repeated := func(t float64) float64 { return load(math.Mod(t+300, 300)) }
		pulses := func(t float64) float64 { return 2 * math.Floor(math.Mod(t+200, 200)/(190-10*float64(seed))) }
		for _, currentA := range []func(float64) float64{load, repeated, pulses} {
			s, _ := bench{currentA: currentA, durationS: 4000, sampleS: 1, noiseA: 0.01}.log(random)
			if all := Find(s); len(all) > 0 {
				t.Errorf("seed %d: %.4g", seed, all)
			}
		}
	}
}

func TestSeveralTonesAtOnce(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		hz    []float64
		loadA float64
	}{
		"a multisine":      {[]float64{0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08}, 0},
		"octaves":          {[]float64{0.01, 0.02, 0.04, 0.08, 0.16}, 0},
		"close, on a load": {[]float64{0.05, 0.071}, 0.1},
		"far, on a load":   {[]float64{0.013, 0.11, 0.7}, 0.1},
	} {
		random := rand.New(rand.NewPCG(1, 3))
		load := drive(random, c.loadA, 1200)
		s, voltageV := bench{durationS: 1200, sampleS: 0.2, noiseV: 0.001, noiseA: 0.005, currentA: func(t float64) float64 {
			sumA := load(t)
			for k := 0; k < len(c.hz) && t > 300 && t < 900; k++ {
				sumA += math.Sin(2*math.Pi*c.hz[k]*t + float64(k*k))
			}
			return sumA
		}}.log(random)
		all := Find(s)
		if len(all) != len(c.hz) {
			t.Errorf("%s: %.4g", name, all)
		}
		for _, tone := range all {
			if z, _ := Measure(s, tone, Timing{}, voltageV); cmplx.Abs(z[0].Ohm-trueOhm(tone.FrequencyHz)) > min(3*z[0].SigmaOhm, 0.02*rsOhm) {
				t.Errorf("%s: %.4g at %.4g Hz, for %.4g", name, z[0], tone.FrequencyHz, trueOhm(tone.FrequencyHz))
			}
		}
	}
}

// A term k·i³ has a third harmonic of k/4, and adds 3k/4 to the tone.
func TestDistortion(t *testing.T) {
	const cubic = 0.004
	s, voltageV := bench{currentA: burst(0.5, 0, 100), durationS: 100, sampleS: 0.1, noiseV: 0.001, cubicVPerA3: cubic}.log(rand.New(rand.NewPCG(1, 4)))
	z, _ := Measure(s, Find(s)[0], Timing{}, voltageV)
	if want := cubic / 4 / (rsOhm - 3*cubic/4); math.Abs(z[0].Distortion/want-1) > 0.15 {
		t.Errorf("got %g, want %g", z[0].Distortion, want)
	}
}

func TestMissingReadings(t *testing.T) {
	s, voltageV := bench{currentA: burst(0.1, 0, 200), durationS: 200, sampleS: 0.5, noiseV: 0.001}.log(rand.New(rand.NewPCG(1, 5)))
	sparse, dead := make([]float64, len(voltageV)), make([]float64, len(voltageV))
	for k, v := range voltageV {
		if sparse[k], dead[k] = v, math.NaN(); k%3 == 0 {
			sparse[k] = math.NaN()
		}
	}
	z, _ := Measure(s, Find(s)[0], Timing{}, sparse, dead)
	if cmplx.Abs(z[0].Ohm-trueOhm(0.1)) > 3*z[0].SigmaOhm || z[1] != (Impedance{}) {
		t.Errorf("%+v", z)
	}
}

func TestAToneCutShortByBurstsOfRowsIsNoSlowTone(t *testing.T) {
	for _, hz := range []float64{0.73, 1, 1.31} {
		all, allV := bench{currentA: burst(hz, 0, 600), durationS: 600, sampleS: 0.1, noiseV: 1e-4, noiseA: 1e-3}.log(rand.New(rand.NewPCG(1, 2)))
		var s Signal
		var voltageV []float64
		for k := 0; k < len(allV); k += 100 {
			s.TimeS, s.CurrentA, voltageV = append(s.TimeS, all.TimeS[k:k+10]...), append(s.CurrentA, all.CurrentA[k:k+10]...), append(voltageV, allV[k:k+10]...)
		}
		for _, tone := range Find(s) {
			if _, aliased := Measure(s, tone, Timing{}, voltageV); !aliased && math.Abs(tone.FrequencyHz/hz-1) > 0.02 {
				t.Errorf("%g Hz is read as %+v", hz, tone)
			}
		}
	}
}
