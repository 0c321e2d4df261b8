package estimator

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/expect"
	"github.com/hessim/hessim/plant"
)

var paperOCV = expect.Must(plant.Formula{2.6031, 0.0674, -1.527, -0.6265, -0.0297}.Curve())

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

func testCurrentA(timeS float64) float64 { return 0.7 + math.Sin(timeS/9) + 0.5*math.Sin(timeS/1.3) }

func testCell(ocv *plant.OCV) plant.Cell {
	return plant.Cell{
		OCV: ocv, CapacityAh: 2.3, RsOhm: 0.083, Pairs: []plant.RC{{RtOhm: 0.027, TauS: 13}},
		DischargeEfficiency: 0.98, ChargeEfficiency: 0.98,
	}
}

// record drives the plant from SoC 0.77, with a sample each second.
func record(cell plant.Cell, seconds int, noiseV float64) []Sample {
	return recordFrom(cell, 0.77, seconds, noiseV)
}

func recordFrom(cell plant.Cell, soc float64, seconds int, noiseV float64) []Sample {
	b := plant.NewBattery(plant.Pack{Cell: cell, Series: 1, Parallel: 1, InitialSoC: soc}, 1)
	random := rand.New(rand.NewPCG(7, 8))
	samples := []Sample{{VoltageV: b.VoltageV() + noiseV*random.NormFloat64()}}
	for n := 1; n <= seconds; n++ {
		a := testCurrentA(float64(n))
		b.Step(a)
		samples = append(samples, Sample{TimeS: float64(n), VoltageV: b.VoltageV() + noiseV*random.NormFloat64(), CurrentA: a, MeanCurrentA: a})
	}
	return samples
}

// The Fisher information is rebuilt from the plant itself, by finite differences.
func TestBoundAgainstThePlant(t *testing.T) {
	const seconds, noiseV = 1500, 0.013
	cell := testCell(paperOCV)
	cell.Pairs = append(cell.Pairs, plant.RC{RtOhm: 0.02, TauS: 170})
	truth := []float64{0.77, math.Log(2.3), math.Log(0.083), math.Log(0.027), math.Log(13), math.Log(0.02), math.Log(170)}
	gradients := mat.NewDense(seconds+1, len(truth), nil)
	fd.Jacobian(gradients, func(volts, u []float64) {
		c := cell
		c.CapacityAh, c.RsOhm = math.Exp(u[1]), math.Exp(u[2])
		c.Pairs = []plant.RC{{RtOhm: math.Exp(u[3]), TauS: math.Exp(u[4])}, {RtOhm: math.Exp(u[5]), TauS: math.Exp(u[6])}}
		for k, s := range recordFrom(c, u[0], seconds, 0) {
			volts[k] = s.VoltageV
		}
	}, truth, &fd.JacobianSettings{Formula: fd.Central})
	var covariance mat.Dense
	covariance.Mul(gradients.T(), gradients)
	if err := covariance.Inverse(&covariance); err != nil {
		t.Fatal(err)
	}

	b := NewBound(cell, 0.77, plant.Sensors{VoltageNoiseV: noiseV})
	for _, s := range record(cell, seconds, 0) {
		b.Add(s)
	}
	best := b.Best()
	for j, v := range []Value{best.CapacityAh, best.RsOhm, best.RtOhm, best.TauS} {
		expect.Approx(t, "bound over its reference", v.Sigma/v.Mean/(noiseV*math.Sqrt(covariance.At(j+1, j+1))), 1, 1e-4)
	}
}

func TestSolveIsExactWithoutNoise(t *testing.T) {
	c := testConfig(Batch, paperOCV)
	c.VoltageNoiseV = 0
	samples := record(testCell(paperOCV), 2000, 0)
	fitted := Solve(c, samples)
	first := fitted.Update(samples[0])
	expect.Approx(t, "first SoC", first.SoC.Mean, 0.77, 1e-6)
	for _, pair := range [][2]float64{{first.CapacityAh.Mean, 2.3}, {first.RsOhm.Mean, 0.083}, {first.RtOhm.Mean, 0.027}, {first.TauS.Mean, 13}} {
		expect.Approx(t, "estimate over truth", pair[0]/pair[1], 1, 1e-4)
	}
}

// The slow update must lose nothing: with any slow step it ends where joint does.
func TestConcurrentAgreesWithJoint(t *testing.T) {
	samples := record(testCell(paperOCV), 3000, 0.01)
	last := func(m Method, slowStepS float64) (e Estimate) {
		c := testConfig(m, paperOCV)
		c.SlowStepS = slowStepS
		filter := expect.Must(New(c))
		for _, s := range samples {
			e = filter.Update(s)
		}
		return e
	}
	want := last(Joint, 0)
	for _, slowStepS := range []float64{0, 10, 60} {
		got := last(Concurrent, slowStepS)
		for _, v := range [][2]Value{{got.RsOhm, want.RsOhm}, {got.RtOhm, want.RtOhm}, {got.TauS, want.TauS}, {got.CapacityAh, want.CapacityAh}, {got.SoC, want.SoC}} {
			expect.Approx(t, "mean", v[0].Mean, v[1].Mean, v[1].Sigma/2)
			expect.Approx(t, "sigma", v[0].Sigma, v[1].Sigma, 0.15*v[1].Sigma)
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
