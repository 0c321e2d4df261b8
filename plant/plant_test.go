package plant

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
)

var paperFormula = Formula{2.6031, 0.0674, -1.527, -0.6265, -0.0297}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// testPack has awkward constants and a straight OCV of 3.1 V + 0.9 V·z.
func testPack() Pack {
	return Pack{Series: 1, Parallel: 1, InitialSoC: 0.63, Cell: Cell{
		OCV: must(TableOCV([]float64{0, 1}, []float64{3.1, 4})), CapacityAh: 2.31, RsOhm: 0.071,
		Pairs: []RC{{0.043, 11.3}}, DischargeEfficiency: 0.97, ChargeEfficiency: 0.97,
		MinVoltageV: 2.7, MaxVoltageV: 4.2, MaxDischargeA: 9, MaxChargeA: 5,
	}}
}

func testBank() Bank {
	return Bank{CapacitanceF: 131, ESROhm: 0.0073, MinVoltageV: 2.6, MaxVoltageV: 5.3, InitialVoltageV: 4.1}
}

func TestFormulaCurve(t *testing.T) {
	curve := must(paperFormula.Curve())
	for soc, want := range map[float64]float64{0.1: 3.5275, 0.5: 3.6866, 0.8: 3.9280} {
		v, _ := curve.At(soc)
		near(t, "OCV", v, want, 5e-5)
	}
	previous := math.Inf(-1)
	for soc := -0.1; soc < 1.1; soc += 0.00037 {
		v, slope := curve.At(soc)
		exact, _ := paperFormula.At(soc)
		near(t, "table against formula", v, exact, 1e-6)
		difference := fd.Derivative(func(z float64) float64 { v, _ := curve.At(z); return v }, soc, &fd.Settings{Formula: fd.Central})
		near(t, "slope", slope, difference, 1e-2)
		if !(v > previous) {
			t.Fatalf("OCV does not rise at SoC %g", soc)
		}
		previous = v
	}
	area := quad.Fixed(func(z float64) float64 { v, _ := paperFormula.At(z); return v }, 0.1, 0.9, 200, nil, 0)
	near(t, "area", curve.area(0.9)-curve.area(0.1), area, 1e-9)
}

func TestTableOCV(t *testing.T) {
	soc, volts := []float64{0.1, 0.2, 0.6, 0.9}, []float64{3.0, 3.3, 3.31, 3.6}
	curve := must(TableOCV(soc, volts))
	for k, z := range soc {
		v, _ := curve.At(z)
		near(t, "knot", v, volts[k], 1e-12)
	}
	v, slope := curve.At(0)
	near(t, "extension", v, 2.7, 1e-9)
	near(t, "extension's slope", slope, 3, 1e-9)

	for want, table := range map[string][2][]float64{
		"at least 2":           {{0}, {3}},
		"expected SoC to rise": {{0, 0.5, 0.5}, {3, 3.5, 4}},
		"fraction":             {{0, 80}, {3, 4}},
		"falls":                {{0, 0.5, 1}, {3, 4, 3.5}},
		"positive":             {{0, 1}, {3, math.NaN()}},
	} {
		if _, err := TableOCV(table[0], table[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("TableOCV(%v) = %v, want an error about %q", table, err, want)
		}
	}
}

// The discretisation is exact, so a step as long as τ is as good as a short one.
func TestStepResponse(t *testing.T) {
	for _, stepS := range []float64{0.01, 1, 10} {
		p := testPack()
		p.Series, p.Parallel = 3, 2
		b := NewBattery(p, stepS)
		const cellA, endS = 1.7, 30
		for range int(math.Round(endS / stepS)) {
			b.Step(2 * cellA)
		}
		soc := 0.63 - 0.97*cellA*endS/(3600*2.31)
		near(t, "SoC", b.SoC(), soc, 1e-12)
		near(t, "voltage", b.VoltageV(), 3*(3.1+0.9*soc-cellA*(0.071+0.043*(1-math.Exp(-endS/11.3)))), 1e-11)
		heat := quad.Fixed(func(s float64) float64 { return 0.071 + 0.043*math.Pow(1-math.Exp(-s/11.3), 2) }, 0, endS, 50, nil, 0)
		near(t, "heat", b.heatJ, 6*cellA*cellA*heat, 1e-9)
	}
}

func TestChargingRaisesSoCAndVoltage(t *testing.T) {
	p := testPack()
	p.ChargeEfficiency = 0.9
	b := NewBattery(p, 1)
	restV := b.VoltageV()
	b.Step(-2)
	near(t, "SoC", b.SoC(), 0.63+0.9*2/(3600*2.31), 1e-15)
	if b.VoltageV() <= restV {
		t.Errorf("voltage went from %g to %g on charge", restV, b.VoltageV())
	}
}

func TestSineResponseAndLoss(t *testing.T) {
	for _, hz := range []float64{0.5, 0.02, 0.004} {
		const amplitudeA, perPeriod = 1.3, 4000
		omega, stepS := 2*math.Pi*hz, 1/hz/perPeriod
		b := NewBattery(testPack(), stepS)
		settle := perPeriod * int(math.Ceil(200*hz))
		var phasor complex128
		var heatJ float64
		for n := range settle + perPeriod {
			if n == settle {
				phasor, heatJ = 0, b.heatJ
			}
			b.Step(amplitudeA * math.Cos(omega*(float64(n)+0.5)*stepS))
			phasor += cmplx.Rect(b.VoltageV()*2/perPeriod, -omega*float64(n+1)*stepS)
		}
		s := complex(0, omega)
		impedance := 0.071 + 0.043/(1+11.3*s) + 0.9*0.97/(3600*2.31)/s
		near(t, "impedance", cmplx.Abs(-phasor/amplitudeA-impedance), 0, 1e-4)
		near(t, "loss", (b.heatJ-heatJ)*hz, amplitudeA*amplitudeA/2*(0.071+0.043/(1+omega*omega*11.3*11.3)), 1e-7)
	}
}

func TestSupercap(t *testing.T) {
	s := NewSupercap(testBank(), 0.5)
	var terminalV float64
	for range 20 {
		terminalV = s.Step(3)
	}
	near(t, "terminal voltage", terminalV, 4.1-3*10/131.0-3*0.0073, 1e-12)
	near(t, "heat", s.heatJ, 9*0.0073*10, 1e-10)

	leaky := testBank()
	leaky.LeakageA = 0.02
	s = NewSupercap(leaky, 0.1)
	for range 10000 {
		s.Step(0)
	}
	near(t, "self-discharge", s.VoltageV(), 4.1*math.Exp(-1000/(5.3/0.02*131)), 1e-6)
}

func TestConverter(t *testing.T) {
	c := Converter{RatingW: 20, K0: 0.01, K1: 0.03, K2: 0.02}
	near(t, "loss", c.LossW(-10), 0.2+0.3+0.1, 1e-15)
	near(t, "loss at rest", c.LossW(0), 0, 0)
	for _, busW := range []float64{-19, -0.1, 0.3, 17} {
		near(t, "inverse", c.BusPowerW(busW+c.LossW(busW)), busW, 1e-12)
	}
}

func TestMeter(t *testing.T) {
	m := NewMeter(Sensors{VoltageNoiseV: 0.02, VoltageBiasV: 0.003, CurrentNoiseA: 0.1, CurrentBiasA: -0.04}, 5)
	var volts, amps, means []float64
	for range 100000 {
		r := m.Read(Reading{3.7, 1, 2}, 16)
		volts, amps, means = append(volts, r.VoltageV), append(amps, r.CurrentA), append(means, r.MeanCurrentA)
	}
	for _, c := range []struct {
		values      []float64
		mean, sigma float64
	}{{volts, 3.703, 0.02}, {amps, 0.96, 0.1}, {means, 1.96, 0.025}} {
		mean, sigma := stat.MeanStdDev(c.values, nil)
		near(t, "mean", mean, c.mean, c.sigma/50)
		near(t, "sigma", sigma, c.sigma, c.sigma/50)
	}
}

// A published result must be repeatable from its seed in every later release.
func TestSeededSequenceIsPinned(t *testing.T) {
	near(t, "first draw", NewMeter(Sensors{VoltageNoiseV: 1}, 1).Read(Reading{}, 1).VoltageV, -0.0695773014569, 1e-12)
}
