package estimator

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/plant"
)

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

// The reference is a textbook EKF in gonum, with both Jacobians by finite differences.
func TestJointAgainstMatrices(t *testing.T) {
	const n = statePairs + pairStates
	c := testConfig(Joint, straightOCV)
	c.Initial = Guess{SoC: 0.7, CapacityAh: 2, RsOhm: 0.07, RtOhm: 0.03, TauS: 11, SoCSigma: 0.1, CapacitySpread: 0.2, ResistanceSpread: 0.1, TauSpread: 0.1}
	var e joint
	e.start(&c)
	x, p := append([]float64(nil), e.k.x[:n]...), mat.NewDense(n, n, nil)
	for i := range n {
		p.Set(i, i, e.k.p[i][i])
	}
	jacobian := &fd.JacobianSettings{Formula: fd.Central}
	for k, s := range record(testCell(straightOCV), 300, 0.01) {
		dtS := float64(min(k, 1))
		advance := func(y, x []float64) {
			copy(y, x)
			y[0] -= 0.98 * s.CurrentA * dtS / 7200 * x[1]
			y[3] = s.CurrentA + (x[3]-s.CurrentA)*math.Exp(-dtS/(11*math.Exp(x[5])))
		}
		voltage := func(y, x []float64) { y[0] = 3.2 + 0.9*x[0] - x[2]*s.CurrentA - 0.03*math.Exp(x[4])*x[3] }
		f, h, y := mat.NewDense(n, n, nil), mat.NewDense(1, n, nil), make([]float64, n)
		fd.Jacobian(f, advance, x, jacobian)
		advance(y, x)
		copy(x, y)
		p.Product(f, mat.DenseCopyOf(p), f.T())
		fd.Jacobian(h, voltage, x, jacobian)
		voltage(y, x)

		pairGradient := mat.NewVecDense(n, []float64{3: h.At(0, 3), 4: h.At(0, 4), 5: 0})
		noise := 1e-4 + persistence*mat.Inner(pairGradient, p, pairGradient)*(p.At(4, 4)+p.At(5, 5))
		var ph mat.VecDense
		ph.MulVec(p, h.RowView(0))
		variance := mat.Dot(h.RowView(0), &ph) + noise
		state := mat.NewVecDense(n, x)
		state.AddScaledVec(state, (s.VoltageV-y[0])/variance, &ph)
		p.RankOne(p, -1/variance, &ph, &ph)

		e.update(s)
		for i := range n {
			approx(t, "state", e.k.x[i], x[i], 1e-6)
			approx(t, "variance", e.k.p[i][i], p.At(i, i), 1e-5*p.At(i, i)+1e-15)
		}
	}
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
		approx(t, "bound over its reference", v.Sigma/v.Mean/(noiseV*math.Sqrt(covariance.At(j+1, j+1))), 1, 1e-4)
	}
}

func TestSolveIsExactWithoutNoise(t *testing.T) {
	c := testConfig(Batch, paperOCV)
	c.VoltageNoiseV = 0
	samples := record(testCell(paperOCV), 2000, 0)
	fitted := Solve(c, samples)
	first := fitted.Update(samples[0])
	approx(t, "first SoC", first.SoC.Mean, 0.77, 1e-6)
	for _, pair := range [][2]float64{{first.CapacityAh.Mean, 2.3}, {first.RsOhm.Mean, 0.083}, {first.RtOhm.Mean, 0.027}, {first.TauS.Mean, 13}} {
		approx(t, "estimate over truth", pair[0]/pair[1], 1, 1e-4)
	}
}

// The slow update must lose nothing: with any slow step it ends where joint does.
func TestConcurrentAgreesWithJoint(t *testing.T) {
	samples := record(testCell(paperOCV), 3000, 0.01)
	last := func(m Method, slowStepS float64) (e Estimate) {
		c := testConfig(m, paperOCV)
		c.SlowStepS = slowStepS
		filter := must(New(c))
		for _, s := range samples {
			e = filter.Update(s)
		}
		return e
	}
	want := last(Joint, 0)
	for _, slowStepS := range []float64{0, 10, 60} {
		got := last(Concurrent, slowStepS)
		for _, v := range [][2]Value{{got.RsOhm, want.RsOhm}, {got.RtOhm, want.RtOhm}, {got.TauS, want.TauS}, {got.CapacityAh, want.CapacityAh}, {got.SoC, want.SoC}} {
			approx(t, "mean", v[0].Mean, v[1].Mean, v[1].Sigma/2)
			approx(t, "sigma", v[0].Sigma, v[1].Sigma, 0.15*v[1].Sigma)
		}
	}
}
