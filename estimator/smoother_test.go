package estimator

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hessim/hessim/estimator/internal/expect"
	"github.com/hessim/hessim/plant"
)

// cycling records a cell that goes down from SoC 0.85 and up again, more often than the smoother has room for at once.
func cycling(cell plant.Cell, seed uint64) (samples []Sample, socs []float64) {
	const stepS = 2
	b, random := plant.NewBattery(plant.Pack{Cell: cell, Series: 1, Parallel: 1, InitialSoC: 0.85}, stepS), rand.New(rand.NewPCG(seed, 1))
	for n := range 6000 {
		s := Sample{TimeS: float64(n * stepS)}
		if n > 0 {
			s.CurrentA = math.Copysign(1.6, math.Sin(s.TimeS*math.Pi/2800)) + math.Sin(s.TimeS/9) + 0.5*math.Sin(s.TimeS/2.3)
			b.Step(s.CurrentA)
		}
		s.MeanCurrentA, s.VoltageV = s.CurrentA, b.VoltageV()+0.01*random.NormFloat64()
		samples, socs = append(samples, s), append(socs, b.SoC())
	}
	return samples, socs
}

// A tolerance too small to matter takes batch from least squares to the smoother, which must agree with it at every sample.
func TestSmootherAgreesWithLeastSquares(t *testing.T) {
	samples, _ := cycling(testCell(paperOCV), 1)
	c := testConfig(Batch, paperOCV)
	exact := Solve(c, samples)
	c.Tolerances.VoltageBiasV = 1e-9
	smoother := Solve(c, samples)
	for _, s := range samples {
		got, want := smoother.Update(s), exact.Update(s)
		for _, v := range [][2]Value{{got.SoC, want.SoC}, {got.CapacityAh, want.CapacityAh}, {got.RsOhm, want.RsOhm}} {
			expect.Approx(t, "mean", v[0].Mean, v[1].Mean, v[1].Sigma/2)
			expect.Approx(t, "sigma", v[0].Sigma, v[1].Sigma, v[1].Sigma/5)
		}
	}
}

func TestSmootherIsHonestAndBeatsTheFilterOnARealCell(t *testing.T) {
	const seeds = 12
	c := testConfig(Batch, paperOCV)
	c.Model.ErrorV, c.Model.Misfit = 0.004, plant.Misfit{OCVV: 0.004, FastPct: 2, SlowPct: 5}
	c.Initial.RsOhm, c.Initial.RtOhm, c.Initial.TauS, c.Initial.ResistanceSpread, c.Initial.TauSpread = 0.083, 0.027, 13, 0.3, 0.3
	var smoothed, filtered, z2 float64
	for seed := range uint64(seeds) {
		samples, socs := cycling(c.Model.Misfit.Draw(testCell(paperOCV), seed), seed)
		smoother, filter, share := Solve(c, samples), expect.Must(New(c)), 1/float64(seeds*len(samples))
		for k, s := range samples {
			soc := smoother.Update(s).SoC
			z2 += share * square((soc.Mean-socs[k])/soc.Sigma)
			// Later on, both are left with the error in the OCV that repeats on every cycle.
			if k < len(samples)/10 {
				smoothed, filtered = smoothed+square(soc.Mean-socs[k]), filtered+square(filter.Update(s).SoC.Mean-socs[k])
			}
		}
	}
	expect.Approx(t, "RMS of the error over its sigma", math.Sqrt(z2), 1.15, 0.55)
	expect.Approx(t, "early RMS error over the filter's", math.Sqrt(smoothed/filtered), 0, 0.9)
}
