package plant

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// The sphere's own series, summed over a thousand roots of tan x = x, is the reference.
func TestDiffusionFollowsASphere(t *testing.T) {
	const diffusionS, currentA = 2700, 1.7
	p := testPack()
	p.Series, p.Parallel = 3, 2
	plain := NewBattery(p, 1)
	p.DiffusionS = diffusionS
	b, elapsedS := NewBattery(p, 1), 0
	steady := currentA / (3600 * 2.31) * diffusionS / 15
	for _, timeS := range []int{20, 60, 200, 2000} {
		hold(b, 2*currentA, timeS-elapsedS)
		hold(plain, 2*currentA, timeS-elapsedS)
		lag := steady
		for n := 1; n <= 1000; n++ {
			x := (float64(n) + 0.5) * math.Pi
			for range 20 {
				x = float64(n)*math.Pi + math.Atan(x)
			}
			lag -= steady * 10 / (x * x) * math.Exp(-x*x*float64(timeS)/diffusionS)
		}
		near(t, "lag", (plain.VoltageV()-b.VoltageV())/(3*0.9), lag, 0.015*steady)
		elapsedS = timeS
	}
	near(t, "steady lag", plain.VoltageV()-b.VoltageV(), 3*0.9*steady, 1e-7)
	hold(b, 0, 5000)
	hold(plain, 0, 5000)
	near(t, "voltage after a rest", b.VoltageV(), plain.VoltageV(), 1e-12)
	if b.heatJ <= plain.heatJ {
		t.Error("diffusion made no heat")
	}
}

func TestActivationAndShift(t *testing.T) {
	p := testPack()
	p.AmbientC, p.Pairs = 3, append(p.Pairs, RC{0.017, 93})
	p.Activation = Activation{ReferenceC: 23, RsJPerMol: 17e3, RtJPerMol: []float64{31e3, 0}, TauJPerMol: []float64{0, -9e3}}
	p.Table = Table{SoC: []float64{0.53, 0.93}, RtFactor: []float64{3, 1}, ExtraRtFactor: []float64{1, 5}}
	p.OCVShift = OCVShift{SoC: []float64{0.53, 0.93}, TemperatureC: []float64{0, 30}, VoltageV: []float64{0.04, 0.08, 0, 0}}
	b := NewBattery(p, 1)
	c, perJ := b.Condition(), (1/276.15-1/296.15)/8.314462618
	near(t, "Rs", c.RsOhm, 0.071*math.Exp(17e3*perJ), 1e-14)
	near(t, "first Rt", c.Pairs[0].RtOhm, 0.043*2.5*math.Exp(31e3*perJ), 1e-14)
	near(t, "second Rt", c.Pairs[1].RtOhm, 0.017*2, 1e-14)
	near(t, "second τ", c.Pairs[1].TauS, 93*math.Exp(-9e3*perJ), 1e-12)
	near(t, "voltage at rest", b.VoltageV(), 3.1+0.9*0.63+0.9*0.05, 1e-12)
}

func TestDrawsHaveTheMisfitsSize(t *testing.T) {
	p, misfit := testPack(), Misfit{OCVV: 0.007, FastPct: 3, SlowPct: 11}
	p.Pairs, p.DiffusionS, p.AmbientC = append(p.Pairs, RC{0.017, 93}), 900, 10
	p.Table = Table{SoC: []float64{0.53, 0.93}, TemperatureC: []float64{0, 40}, RsFactor: []float64{3, 2, 1, 0.6}, RtFactor: []float64{2, 1, 1, 1}}
	stated := NewBattery(p, 1)
	var ocvV, farOCVV, rs, rt, diffusion []float64
	for seed := range uint64(600) {
		drawn := p
		drawn.Cell = misfit.Draw(p.Cell, seed)
		b := NewBattery(drawn, 1)
		farV, _ := drawn.OCV.At(0.03)
		ocvV, farOCVV = append(ocvV, b.VoltageV()-stated.VoltageV()), append(farOCVV, farV)
		rs, rt = append(rs, math.Log(b.Condition().RsOhm/stated.Condition().RsOhm)), append(rt, math.Log(b.Condition().Pairs[1].RtOhm/stated.Condition().Pairs[1].RtOhm))
		diffusion = append(diffusion, math.Log(drawn.DiffusionS/900))
	}
	for _, c := range []struct {
		name   string
		values []float64
		sigma  float64
	}{{"OCV", ocvV, 0.007}, {"Rs", rs, 0.03}, {"second Rt", rt, 0.11}, {"diffusion", diffusion, 0.11}} {
		mean, sigma := stat.MeanStdDev(c.values, nil)
		near(t, c.name+": mean", mean, 0, 0.15*c.sigma)
		near(t, c.name+": spread", sigma, c.sigma, 0.1*c.sigma)
	}
	near(t, "likeness of the OCV's error far apart", stat.Correlation(ocvV, farOCVV, nil), 0.05, 0.15)
	if p.Pairs[0] != (RC{0.043, 11.3}) || len(p.Table.SoC) != 2 {
		t.Error("a draw changed the stated cell")
	}
}
