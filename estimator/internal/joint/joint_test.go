package joint

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g ± %.3g", what, got, want, tolerance)
	}
}

func table(soc, volts []float64) *plant.OCV {
	ocv, err := plant.TableOCV(soc, volts)
	if err != nil {
		panic(err)
	}
	return ocv
}

// plateauCell is like an LFP cell: two plateaus with a step between them, and steep ends.
func plateauCell() plant.Cell {
	return plant.Cell{
		OCV:        table([]float64{0, 0.02, 0.1, 0.35, 0.65, 0.75, 0.96, 0.99, 1}, []float64{2.3, 2.9, 3.2, 3.29, 3.3, 3.335, 3.345, 3.42, 3.53}),
		CapacityAh: 2.5, RsOhm: 0.01, Pairs: []plant.RC{{RtOhm: 0.006, TauS: 15}, {RtOhm: 0.012, TauS: 150}},
		DischargeEfficiency: 1, ChargeEfficiency: 1, DiffusionS: 300,
		Hysteresis: plant.Hysteresis{VoltageV: 0.02, Rate: 15}, HysteresisLaw: plant.LinearHysteresis,
	}
}

// fitted is the problem of a real cell, with every kind of state.
func fitted(cell plant.Cell, guessSoC float64) *problem.Config {
	return &problem.Config{
		Cell: cell, SoC: problem.Value{Mean: guessSoC, Sigma: 0.3}, CapacitySpread: 0.3, ResistanceSpread: 0.3, TauSpread: 0.3,
		VoltageNoiseV: 0.001, CurrentNoiseA: 0.003, Tolerances: problem.Tolerances{VoltageBiasV: 0.001, CurrentBiasA: 0.002, VoltageDelayS: 0.001},
		ErrorV: 0.003, Misfit: plant.Misfit{OCVV: 0.003, FastPct: 3, SlowPct: 8},
	}
}

func driveA(timeS float64) float64 { return 0.7 + math.Sin(timeS/9) + 0.5*math.Sin(timeS/1.3) }

// record returns a sample each second, with 1 mV of noise, and the true SoC.
func record(cell plant.Cell, soc float64, seconds int, currentA func(timeS float64, b *plant.Battery) float64) (samples []problem.Sample, socs []float64) {
	b, random := plant.NewBattery(plant.Pack{Cell: cell, Series: 1, Parallel: 1, InitialSoC: soc}, 1), rand.New(rand.NewPCG(7, 8))
	for n := range seconds + 1 {
		s := problem.Sample{TimeS: float64(n)}
		if n > 0 {
			s.CurrentA = currentA(s.TimeS, b)
			b.Step(s.CurrentA)
		}
		s.MeanCurrentA, s.VoltageV = s.CurrentA, b.VoltageV()+0.001*random.NormFloat64()
		samples, socs = append(samples, s), append(socs, b.SoC())
	}
	return samples, socs
}

func drive(timeS float64, _ *plant.Battery) float64 { return driveA(timeS) }

func started(c *problem.Config) *Filter {
	f := new(Filter)
	f.Start(c)
	return f
}

func (f *Filter) run(samples []problem.Sample) (last problem.Estimate) {
	for k := range samples {
		last = *f.Update(&samples[k])
	}
	return last
}

// The reference is a textbook EKF in gonum, with both Jacobians by finite differences.
func TestTrustedModelAgainstMatrices(t *testing.T) {
	const g, z, h, rs, rt, tau, w, n = 0, 1, 2, 3, 4, 5, 6, 7
	cell := plant.Cell{
		OCV: table([]float64{0, 1}, []float64{3.2, 4.1}), CapacityAh: 2.3, RsOhm: 0.083, Pairs: []plant.RC{{RtOhm: 0.027, TauS: 13}},
		DischargeEfficiency: 0.98, ChargeEfficiency: 0.98, Hysteresis: plant.Hysteresis{VoltageV: 0.01, Rate: 40},
	}
	samples, _ := record(cell, 0.77, 300, drive)
	cell.CapacityAh, cell.RsOhm, cell.Pairs = 2, 0.07, []plant.RC{{RtOhm: 0.03, TauS: 11}}
	f := started(&problem.Config{Cell: cell, SoC: problem.Value{Mean: 0.7, Sigma: 0.1}, CapacitySpread: 0.2, ResistanceSpread: 0.1, TauSpread: 0.1, VoltageNoiseV: 0.01})
	x := []float64{g: 1, z: 0.7, rs: 0.07, w: 0}
	p := mat.DenseCopyOf(mat.NewDiagDense(n, []float64{g: 0.04, z: 0.01, rs: 0.007 * 0.007, rt: math.Log1p(0.01), tau: 0.01, w: 0}))
	central := &fd.JacobianSettings{Formula: fd.Central}
	for k, s := range samples {
		dtS := float64(min(k, 1))
		advance := func(y, x []float64) {
			copy(y, x)
			drop := 0.98 * s.CurrentA * dtS / 7200 * x[g]
			y[z] -= drop
			y[h] = cell.Hysteresis.Next(x[h], drop)
			y[w] = s.CurrentA + (x[w]-s.CurrentA)*math.Exp(-dtS/(11*math.Exp(x[tau])))
		}
		voltage := func(y, x []float64) { y[0] = 3.2 + 0.9*x[z] + 0.01*x[h] - x[rs]*s.CurrentA - 0.03*math.Exp(x[rt])*x[w] }
		transition, gradient, y := mat.NewDense(n, n, nil), mat.NewDense(1, n, nil), make([]float64, n)
		fd.Jacobian(transition, advance, x, central)
		advance(y, x)
		copy(x, y)
		p.Product(transition, mat.DenseCopyOf(p), transition.T())
		fd.Jacobian(gradient, voltage, x, central)
		voltage(y, x)

		ofPair := mat.NewVecDense(n, []float64{rt: gradient.At(0, rt), w: gradient.At(0, w)})
		noise := 1e-4 + tuning.Of.Persistence*mat.Inner(ofPair, p, ofPair)*(p.At(rt, rt)+p.At(tau, tau))
		var ph mat.VecDense
		ph.MulVec(p, gradient.RowView(0))
		variance, state := mat.Dot(gradient.RowView(0), &ph)+noise, mat.NewVecDense(n, x)
		state.AddScaledVec(state, (s.VoltageV-y[0])/variance, &ph)
		p.RankOne(p, -1/variance, &ph, &ph)

		f.Update(&s)
		for i := range n {
			near(t, "state", f.Kalman.X[i], x[i], 1e-6)
			near(t, "variance", f.Kalman.Variance(i), p.At(i, i), 1e-5*p.At(i, i)+1e-15)
		}
	}
}

// At rest on a trusted model, the posterior of the SoC is known by quadrature. On a plateau it is far from Gaussian.
func TestPosteriorOnAPlateauAgainstQuadrature(t *testing.T) {
	const noiseV, count = 0.08, 400
	cell := plateauCell()
	for _, soc := range []float64{0.05, 0.3, 0.5, 0.7, 0.85, 0.995} {
		restV, _ := cell.OCV.At(soc)
		f := started(&problem.Config{Cell: cell, SoC: problem.Value{Mean: 0.4, Sigma: 0.3}, CapacitySpread: 0.3, ResistanceSpread: 0.3, TauSpread: 0.3, VoltageNoiseV: noiseV})
		var got problem.Value
		for n := range count {
			got = f.Update(&problem.Sample{TimeS: float64(n), VoltageV: restV}).SoC
		}
		var sum, first, second float64
		for z := 0.0; z <= 1; z += 1e-4 {
			v, _ := cell.OCV.At(z)
			density := math.Exp(-(square((z-0.4)/0.3) + count*square((v-restV)/noiseV)) / 2)
			sum, first, second = sum+density, first+density*z, second+density*z*z
		}
		mean, sigma := first/sum, math.Sqrt(second/sum-square(first/sum))
		near(t, fmt.Sprint("mean at ", soc), got.Mean, mean, max(sigma/2, 0.003))
		near(t, fmt.Sprint("sigma at ", soc), got.Sigma, sigma, max(sigma/3, 0.003))
	}
}

func TestRestBeyondThePlateauIsKnownAtOnce(t *testing.T) {
	for restV, soc := range map[float64]float64{3.55: 1, 3.6: 1, 2.7: 0.01, 2.2: 0} {
		for _, guess := range []float64{0, 0.5, 1} {
			got := started(fitted(plateauCell(), guess)).Update(&problem.Sample{VoltageV: restV}).SoC
			near(t, fmt.Sprint("SoC at ", restV, " V, guessed ", guess), got.Mean, soc, 0.02)
			near(t, "its sigma", got.Sigma, 0, 0.03)
		}
	}
}

func TestEndOfChargeIsKnown(t *testing.T) {
	samples, socs := record(plateauCell(), 0.45, 2400, func(_ float64, b *plant.Battery) float64 {
		sourceV, ohm := b.Source()
		return max((sourceV-3.55)/ohm, -2.5)
	})
	for _, guess := range []float64{0, 0.5, 1} {
		got := started(fitted(plateauCell(), guess)).run(samples).SoC
		near(t, "SoC", got.Mean, socs[len(socs)-1], 0.01)
		near(t, "its sigma", got.Sigma, 0, 0.025)
	}
}

func TestRecoversFromAnyGuessAndATripledResistance(t *testing.T) {
	for seed, times := range [][2]float64{{1, 1}, {3, 1}, {3, 3}} {
		truth := fitted(plateauCell(), 0).Misfit.Draw(plateauCell(), uint64(seed))
		truth.CapacityAh, truth.RsOhm = 2.1, times[0]*truth.RsOhm
		for n := range truth.Pairs {
			truth.Pairs[n].RtOhm *= times[1]
		}
		samples, socs := record(truth, 0.85, 8500, drive)
		for _, guess := range []float64{0, 0.5, 1} {
			got := started(fitted(plateauCell(), guess)).run(samples)
			near(t, "SoC", got.SoC.Mean, socs[len(socs)-1], min(3*got.SoC.Sigma, 0.03))
			near(t, "capacity", got.CapacityAh.Mean, 2.1, 3*got.CapacityAh.Sigma)
			near(t, "Rs", got.RsOhm.Mean/truth.RsOhm, 1, 0.15)
		}
	}
}

func TestUpdateAllocatesNothing(t *testing.T) {
	samples, _ := record(plateauCell(), 0.8, 2000, drive)
	samples[1000].AfterGap = true
	f, c := new(Filter), fitted(plateauCell(), 0.5)
	near(t, "allocations", testing.AllocsPerRun(1, func() { f.Start(c); f.run(samples) }), 0, 0)
}

// eachNumber visits every number of a value, and fails on anything that is not plain data.
func eachNumber(t *testing.T, v reflect.Value, visit func(reflect.Value)) {
	switch v.Kind() {
	case reflect.Float64:
		visit(v)
	case reflect.Struct:
		for k := range v.NumField() {
			eachNumber(t, v.Field(k), visit)
		}
	case reflect.Array:
		for k := range v.Len() {
			eachNumber(t, v.Index(k), visit)
		}
	case reflect.Int, reflect.Bool:
	default:
		t.Fatalf("the state holds a %s", v.Type())
	}
}

func TestSavedStateResumes(t *testing.T) {
	samples, _ := record(plateauCell(), 0.8, 3000, drive)
	c := fitted(plateauCell(), 0.5)
	f := started(c)
	f.run(samples[:500])
	var text bytes.Buffer
	var saved State
	if err := json.NewEncoder(&text).Encode(&f.State); err != nil {
		t.Fatal(err)
	}
	if err := json.NewDecoder(&text).Decode(&saved); err != nil || saved != f.State {
		t.Fatalf("the state did not come back whole: %v", err)
	}
	resumed := new(Filter)
	resumed.Resume(c, &saved)
	got, want := resumed.run(samples[500:]), f.run(samples[500:])
	near(t, "SoC", got.SoC.Mean, want.SoC.Mean, 1e-9)
	near(t, "capacity", got.CapacityAh.Sigma, want.CapacityAh.Sigma, 1e-9)
}

// The state is rounded to float32 after every sample, as firmware would hold it.
func TestStateSurvivesSinglePrecision(t *testing.T) {
	samples, _ := record(plateauCell(), 0.9, 7000, drive)
	for _, errorV := range []float64{0.003, 0} {
		c := fitted(plateauCell(), 0.5)
		c.ErrorV = errorV
		f := started(c)
		var numbers []*float64
		eachNumber(t, reflect.ValueOf(&f.State).Elem(), func(v reflect.Value) { numbers = append(numbers, v.Addr().Interface().(*float64)) })
		var got problem.Estimate
		for k := range samples {
			got = *f.Update(&samples[k])
			for _, x := range numbers {
				*x = float64(float32(*x))
			}
			f.Apply()
			if !(got.SoC.Sigma > 0 && got.CapacityAh.Sigma > 0 && got.RsOhm.Sigma > 0 && got.TauS.Sigma > 0) {
				t.Fatalf("sample %d: %+v", k, got)
			}
		}
		want := started(c).run(samples)
		near(t, "SoC", got.SoC.Mean, want.SoC.Mean, 0.001)
		near(t, "capacity", got.CapacityAh.Mean, want.CapacityAh.Mean, want.CapacityAh.Sigma/4)
		near(t, "sigma of SoC", got.SoC.Sigma, want.SoC.Sigma, want.SoC.Sigma/10)
	}
}

func BenchmarkPlateau(b *testing.B) {
	samples, _ := record(plateauCell(), 0.8, 6000, drive)
	f, c := new(Filter), fitted(plateauCell(), 0.5)
	for b.Loop() {
		f.Start(c)
		f.run(samples)
	}
	b.ReportMetric(float64(b.N*len(samples))/b.Elapsed().Seconds(), "samples/s")
}
