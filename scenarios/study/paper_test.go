package study

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hessim/hessim/plant"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The closed forms must add up to the plant's voltage put through a filter.
func TestComponentsAddUp(t *testing.T) {
	pack := must(prepare(Experiment1)).Pack
	restV, slopeV := pack.OCV.At(0.8)
	pack.OCV = must(plant.TableOCV([]float64{0.8, 0.9}, []float64{restV, restV + slopeV/10}))
	const hz, stepS = 0.004, 0.01
	c := voltageComponents(&pack, hz, 0, 600)
	b, lowPassedV := plant.NewBattery(pack, stepS), 0.0
	for n := 1; n <= 60000; n++ {
		b.Step(math.Cos(2 * math.Pi * hz * (float64(n) - 0.5) * stepS))
		lowPassedV += (b.VoltageV() - lowPassedV) * -math.Expm1(-stepS/componentFilterS)
		if k := n / 100; n%100 == 0 {
			if sum := c.InitialV[k] + c.ChargeV[k] + c.OhmicV[k] + c.PairV[k]; math.Abs(sum-(b.VoltageV()-lowPassedV)) > 5e-5 {
				t.Fatalf("at %g s the terms make %g V and the plant %g V", c.TimeS[k], sum, b.VoltageV()-lowPassedV)
			}
		}
	}
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		n    int
		bias float64
	}{{8, 0}, {20, 0}, {200, 0}, {20, 3}} {
		const trials = 2000
		var rmsHits, meanHits float64
		for range trials {
			values := make([]float64, c.n)
			for k := range values {
				values[k] = c.bias + random.NormFloat64()
			}
			if _, low, high := rmsWithInterval(values); *low < math.Hypot(1, c.bias) && math.Hypot(1, c.bias) < *high {
				rmsHits++
			}
			if _, low, high := meanWithInterval(values); *low < c.bias && c.bias < *high {
				meanHits++
			}
		}
		if rmsHits < 0.925*trials || math.Abs(meanHits/trials-0.95) > 0.015 {
			t.Errorf("%+v: the intervals cover %.1f%% and %.1f%%", c, 100*rmsHits/trials, 100*meanHits/trials)
		}
	}
}
