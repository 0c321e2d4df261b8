package song

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/hessim/hessim/estimator/internal/expect"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

var (
	paperOCV    = expect.Must(plant.Formula{2.6031, 0.0674, -1.527, -0.6265, -0.0297}.Curve())
	straightOCV = expect.Must(plant.TableOCV([]float64{0, 1}, []float64{3.2, 4.1}))
	central     = &fd.Settings{Formula: fd.Central}
)

func testConfig(ocv *plant.OCV, noiseV float64) problem.Config {
	return problem.Config{VoltageNoiseV: noiseV, Cell: plant.Cell{OCV: ocv, CapacityAh: 2, DischargeEfficiency: 0.98, ChargeEfficiency: 0.98}}
}

func TestHighPass(t *testing.T) {
	var f highPass
	f.start(0.05, &problem.Sample{VoltageV: 3.9})
	expect.Approx(t, "output for a steady input", f.next(&problem.Sample{VoltageV: 3.9}, 0.1).VoltageV, 0, 0)
	peak := 0.0
	for n := 1; n < 4000; n++ {
		out := f.next(&problem.Sample{VoltageV: 3.9 + math.Sin(2*math.Pi*0.05*0.1*float64(n))}, 0.1)
		if n > 2000 {
			peak = max(peak, out.VoltageV)
		}
	}
	expect.Approx(t, "gain at the cut-off", peak, math.Sqrt(0.5), 1e-3)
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
	expect.Approx(t, "∂i2/∂ln τ", got, fd.Derivative(func(x float64) float64 { i2, _ := run(x); return i2 }, 2.3, central), 1e-8)
}

// The dual filter's gradient must follow θ through every earlier prediction and
// update. On data that the model fits, the gains' own change with θ drops out.
func TestTotalDerivative(t *testing.T) {
	c := testConfig(straightOCV, 0.01)
	truth := params{0.83, 0.09, 0.031, 0.4}
	cell := plant.NewBattery(plant.Pack{Series: 1, Parallel: 1, InitialSoC: 0.7, Cell: plant.Cell{
		OCV: straightOCV, CapacityAh: 2 / 0.83, RsOhm: 0.09, Pairs: []plant.RC{{RtOhm: 0.031, TauS: 9 * math.Exp(0.4)}},
		DischargeEfficiency: 0.98, ChargeEfficiency: 0.98,
	}}, 1)
	var samples []problem.Sample
	for n := range 200 {
		a := testCurrentA(float64(n))
		cell.Step(a)
		samples = append(samples, problem.Sample{VoltageV: cell.VoltageV(), CurrentA: a, MeanCurrentA: a})
	}
	last := func(theta params) (in innovation) {
		var f stateFilter
		f.start(&c, problem.Value{Mean: 0.7, Sigma: 0.05}, 0.01)
		for _, s := range samples {
			f.predict(&theta, 9*math.Exp(theta[paramLogTau]), s.MeanCurrentA, 0, 1)
			in = f.update(&theta, &s, s.CurrentA, 0)
		}
		return in
	}
	in := last(truth)
	expect.Approx(t, "residual", in.residualV, 0, 1e-9)
	for j := range numParams {
		want := fd.Derivative(func(x float64) float64 { theta := truth; theta[j] = x; return -last(theta).residualV }, truth[j], central)
		expect.Approx(t, "dv/dθ", in.gradient[j], want, 1e-7)
	}
}

func TestFirstUpdateLandsFromAnyGuess(t *testing.T) {
	c := testConfig(paperOCV, 0.001)
	for guess := 0.0; guess <= 1; guess += 0.125 {
		for soc := 0.0; soc <= 1; soc += 0.0625 {
			var f stateFilter
			f.start(&c, problem.Value{Mean: guess, Sigma: 0.3}, 0)
			v, _ := paperOCV.At(soc)
			for range 300 {
				f.update(&params{paramG: 1}, &problem.Sample{VoltageV: v}, 0, 0)
			}
			if miss := math.Abs(f.soc - soc); !(miss < 0.005 && miss < 4*math.Sqrt(f.zz)) {
				t.Errorf("from %g, SoC %g was found as %g ± %g", guess, soc, f.soc, math.Sqrt(f.zz))
			}
		}
	}
}
