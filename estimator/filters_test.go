package estimator

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/plant"
)

func approx(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	paperOCV    = must(plant.Formula{2.6031, 0.0674, -1.527, -0.6265, -0.0297}.Curve())
	straightOCV = must(plant.TableOCV([]float64{0, 1}, []float64{3.2, 4.1}))
	central     = &fd.Settings{Formula: fd.Central}
)

func testConfig(method Method, ocv *plant.OCV) Config {
	return Config{
		Method: method, VoltageNoiseV: 0.01,
		Model:   Model{OCV: ocv, DischargeEfficiency: 0.98, ChargeEfficiency: 0.98},
		Initial: Guess{SoC: 0.5, CapacityAh: 2, RsOhm: 0.03, RtOhm: 0.02, TauS: 9, SoCSigma: 0.3, CapacitySpread: 0.3, ResistanceSpread: 3, TauSpread: 1},
		Schedule: Schedule{
			Step1: Stage{DurationS: 200, HighPassHz: 0.05}, Step2: Stage{StartS: 288, DurationS: 900, HighPassHz: 0.002},
			HoldS: 400, Step3StartS: 1200,
		},
	}
}

func TestKalmanAgainstMatrices(t *testing.T) {
	kalmanAgainstMatrices(t, unrolled)
	kalmanAgainstMatrices(t, unrolled+5)
}

func kalmanAgainstMatrices(t *testing.T, n int) {
	random := rand.New(rand.NewPCG(1, 2))
	k := kalman{n: n}
	x, p := mat.NewVecDense(n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		k.reset(i, 0, float64(i+1))
		p.Set(i, i, float64(i+1))
	}
	for range 50 {
		r, c, a, b := random.IntN(n), random.IntN(n-1), 0.5+random.Float64(), random.NormFloat64()
		c = (r + 1 + c) % n
		k.mix(r, a, c, b)
		f := mat.NewDense(n, n, nil)
		for i := range n {
			f.Set(i, i, 1)
		}
		f.Set(r, r, a)
		f.Set(r, c, b)
		p.Product(f, mat.DenseCopyOf(p), f.T())

		var h vector
		for i := range n {
			h[i] = random.NormFloat64()
		}
		innovation, hv := random.NormFloat64(), mat.NewVecDense(n, h[:n])
		k.observe(&h, innovation, 0.7)
		var ph mat.VecDense
		ph.MulVec(p, hv)
		s := mat.Dot(hv, &ph) + 0.7
		x.AddScaledVec(x, innovation/s, &ph)
		p.RankOne(p, -1/s, &ph, &ph)
	}
	for i := range n {
		approx(t, "mean", k.x[i], x.AtVec(i), 1e-9)
		for j := range n {
			approx(t, "covariance", k.p[i][j], p.At(i, j), 1e-9)
		}
	}
}

func TestHighPass(t *testing.T) {
	var f highPass
	f.start(0.05, &Sample{VoltageV: 3.9})
	approx(t, "output for a steady input", f.next(&Sample{VoltageV: 3.9}, 0.1).VoltageV, 0, 0)
	peak := 0.0
	for n := 1; n < 4000; n++ {
		out := f.next(&Sample{VoltageV: 3.9 + math.Sin(2*math.Pi*0.05*0.1*float64(n))}, 0.1)
		if n > 2000 {
			peak = max(peak, out.VoltageV)
		}
	}
	approx(t, "gain at the cut-off", peak, math.Sqrt(0.5), 1e-3)
}

func testCurrentA(timeS float64) float64 { return 0.7 + math.Sin(timeS/9) + 0.5*math.Sin(timeS/1.3) }

func TestBilinearLagDerivative(t *testing.T) {
	run := func(logTau float64) (i2, di2 float64) {
		for n := range 60 {
			i2, di2 = bilinearLag(i2, di2, testCurrentA(float64(n)), math.Exp(logTau), 1)
		}
		return i2, di2
	}
	_, got := run(2.3)
	approx(t, "∂i2/∂ln τ", got, fd.Derivative(func(x float64) float64 { i2, _ := run(x); return i2 }, 2.3, central), 1e-8)
}

// The dual filter's gradient must follow θ through every earlier prediction and
// update. On data that the model fits, the gains' own change with θ drops out.
func TestTotalDerivative(t *testing.T) {
	c := testConfig(Sequential, straightOCV)
	truth := params{0.83, 0.09, 0.031, 0.4}
	cell := plant.NewBattery(plant.Pack{Series: 1, Parallel: 1, InitialSoC: 0.7, Cell: plant.Cell{
		OCV: straightOCV, CapacityAh: 2 / 0.83, RsOhm: 0.09, Pairs: []plant.RC{{RtOhm: 0.031, TauS: 9 * math.Exp(0.4)}},
		DischargeEfficiency: 0.98, ChargeEfficiency: 0.98,
	}}, 1)
	var samples []Sample
	for n := range 200 {
		a := testCurrentA(float64(n))
		cell.Step(a)
		samples = append(samples, Sample{VoltageV: cell.VoltageV(), CurrentA: a, MeanCurrentA: a})
	}
	last := func(theta params) (in innovation) {
		var f stateFilter
		f.start(&c, Value{0.7, 0.05}, 0.01)
		for _, s := range samples {
			f.predict(&theta, 9*math.Exp(theta[paramLogTau]), s.MeanCurrentA, 0, 1)
			in = f.update(&theta, &s, s.CurrentA, 0)
		}
		return in
	}
	in := last(truth)
	approx(t, "residual", in.residualV, 0, 1e-9)
	for j := range numParams {
		want := fd.Derivative(func(x float64) float64 { theta := truth; theta[j] = x; return -last(theta).residualV }, truth[j], central)
		approx(t, "dv/dθ", in.gradient[j], want, 1e-7)
	}
}

func TestFirstUpdateLandsFromAnyGuess(t *testing.T) {
	c := testConfig(Sequential, paperOCV)
	c.VoltageNoiseV = 0.001
	for guess := 0.0; guess <= 1; guess += 0.125 {
		for soc := 0.0; soc <= 1; soc += 0.0625 {
			var f stateFilter
			f.start(&c, Value{guess, 0.3}, 0)
			v, _ := paperOCV.At(soc)
			for range 300 {
				f.update(&params{paramG: 1}, &Sample{VoltageV: v}, 0, 0)
			}
			if miss := math.Abs(f.soc - soc); !(miss < 0.005 && miss < 4*math.Sqrt(f.zz)) {
				t.Errorf("from %g, SoC %g was found as %g ± %g", guess, soc, f.soc, math.Sqrt(f.zz))
			}
		}
	}
}

func TestSchedule(t *testing.T) {
	s := testConfig(Sequential, nil).Schedule
	s.RepeatEveryS = 5000
	for timeS, want := range map[float64]Step{
		0: Between, 0.1: Step1, 200: Step1, 201: Between, 289: Step2, 1188: Step2, 1200: Between,
		1201: Step3, 5000: Step3, 5001: Step1, 10300: Step2,
	} {
		if got, _ := s.At(timeS); got != want {
			t.Errorf("at %g s: step %d, want %d", timeS, got, want)
		}
	}
}
