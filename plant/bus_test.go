package plant

import (
	"flag"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

// The property tests are seeded; -rapid.seed=0 tries new cases.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

func hybrid(batteryW, injectionA float64) *Command {
	return &Command{BatteryW: batteryW, InjectionA: injectionA, MinA: math.Inf(-1), MaxA: math.Inf(1)}
}

func stepOnce(p Pack, b Bank, ratingW, demandW float64, c *Command) (*Bus, Flow) {
	bus := NewBus(p, b, Converter{RatingW: ratingW, K1: 0.03}, 0.1)
	var f Flow
	bus.Step(demandW, c, &f)
	return bus, f
}

func TestOrderAtABatteryLimit(t *testing.T) {
	p := testPack()
	p.MaxDischargeA = 2 // about 7 W

	_, f := stepOnce(p, testBank(), 10, 5, hybrid(5, 1.5))
	near(t, "current", f.BatteryA, 2, 0)
	if f.InjectionA <= 0 || f.InjectionA >= 1 || f.UnmetW != 0 {
		t.Errorf("the injection should be cut short and nothing else: %+v", f)
	}

	_, f = stepOnce(p, testBank(), 10, 12, hybrid(12, 1.5))
	if f.InjectionA != 0 || f.SupercapW < 4 || f.UnmetW != 0 {
		t.Errorf("with no injection left, the supercapacitor should take over: %+v", f)
	}

	_, f = stepOnce(p, testBank(), 10, 30, hybrid(30, -1.5))
	near(t, "unmet", f.UnmetW, 30-10-f.BatteryW, 1e-12)
	near(t, "injection while demand is unmet", f.InjectionA, 0, 0)
	near(t, "limit", f.LimitA, 2, 0)
}

func TestOrderAtASupercapLimit(t *testing.T) {
	empty := testBank()
	empty.InitialVoltageV = empty.MinVoltageV
	_, f := stepOnce(testPack(), empty, 10, 6, hybrid(2, -1))
	if f.InjectionA != 0 || f.SupercapW != 0 || f.BatteryW != 6 || f.UnmetW != 0 {
		t.Errorf("the battery should take over, without injection: %+v", f)
	}
}

func TestRegenerationIsDumpedWhenBothAreFull(t *testing.T) {
	p, b := testPack(), testBank()
	p.InitialSoC, b.InitialVoltageV = 1, b.MaxVoltageV
	bus, f := stepOnce(p, b, 100, -40, hybrid(-10, 0))
	near(t, "unmet", f.UnmetW, -40, 1e-12)
	near(t, "dumped", bus.Ledger().DumpedJ, 4, 1e-12)
	near(t, "unmet energy", bus.Ledger().UnmetJ, 0, 0)
}

func TestCrestIsClippedAtTheVoltageLimit(t *testing.T) {
	p := testPack()
	p.MaxVoltageV = 3.75
	c := hybrid(0, -3)
	c.Mode, c.ImposedA = Imposed, -0.5
	bus, f := stepOnce(p, testBank(), 10, 0, c)
	near(t, "voltage", bus.Battery.VoltageV(), 3.75, 1e-9)
	near(t, "injection delivered", f.InjectionA, f.BatteryA+0.5, 1e-15)
	near(t, "unmet", f.UnmetW, 0, 0)
}

func TestAnyCommandsKeepTheBalanceAndTheLimits(t *testing.T) {
	curve := must(paperFormula.Curve())
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, lo, hi float64) float64 { return rapid.Float64Range(lo, hi).Draw(t, name) }
		p, b := testPack(), testBank()
		p.OCV, p.InitialSoC = curve, draw("soc", 0.04, 0.98)
		p.ChargeEfficiency, p.DischargeEfficiency = draw("charge", 0.9, 1), draw("discharge", 0.9, 1)
		b.CapacitanceF, b.LeakageA = draw("farads", 0.05, 200), draw("leakage", 0, 0.01)
		if rapid.Bool().Draw(t, "options") {
			b.CapacitanceFPerV = b.CapacitanceF * draw("per volt", 0, 0.5)
			p.Pairs = append(p.Pairs, RC{draw("ohms", 0.001, 0.05), draw("tau", 0.1, 300)})
			p.Hysteresis, p.Thermal, p.Ageing = Hysteresis{draw("hysteresis", 0, 0.05), 60}, Thermal{draw("heat", 1, 50), 10}, Ageing{draw("life", 1, 100), 0.55, 50, rapid.SampledFrom(Laws()).Draw(t, "law")}
			p.HysteresisLaw = rapid.SampledFrom(HysteresisLaws()).Draw(t, "hysteresis law")
			p.Table = Table{SoC: []float64{0, 1}, TemperatureC: []float64{0, 10}, RsFactor: []float64{2, 1, 1, 0.7}, RtFactor: []float64{3, 1, 1, 0.5}}
			p.DiffusionS, p.Activation = draw("diffusion", 1, 5000), Activation{ReferenceC: 25, RsJPerMol: 9e3, TauJPerMol: []float64{1e4, 2e4}, DiffusionJPerMol: 2e4}
			p.OCVShift = OCVShift{SoC: []float64{0, 1}, TemperatureC: []float64{0, 10}, VoltageV: []float64{0.03, -0.02, 0, 0.01}}
		}
		converter := Converter{draw("rating", 1, 50), draw("k0", 0, 0.02), draw("k1", 0, 0.1), draw("k2", 0, 0.1), rapid.SampledFrom(Sides()).Draw(t, "side")}
		if rapid.Bool().Draw(t, "unequal") {
			p.Series, p.Cells = 2, (&Variation{CapacitySpreadPct: 10, ResistanceSpreadPct: 20, SoCSpreadPts: 1}).Draw(2, rapid.Uint64().Draw(t, "cells"))
			b.MinVoltageV, b.MaxVoltageV, b.InitialVoltageV, b.CapacitanceFPerV = 2*b.MinVoltageV, 2*b.MaxVoltageV, 2*b.InitialVoltageV, b.CapacitanceFPerV/2
		}
		if converter.Side == Passive {
			b.MinVoltageV, b.InitialVoltageV = 0, 0
		}
		stepS := draw("step", 0.01, 2)
		bus := NewBus(p, b, converter, stepS)
		var f Flow
		movedJ := 1e-3
		for range 60 {
			c := hybrid(draw("share", -60, 60), draw("injection", -4, 4))
			c.Mode, c.ImposedA = Mode(rapid.IntRange(0, 2).Draw(t, "mode")), draw("imposed", -12, 12)
			if c.Mode != Imposed && rapid.Bool().Draw(t, "source on") {
				c.SourceW = draw("source", 0, 30)
			}
			if c.Mode == BatteryOnly && converter.Side == Passive { // a passive bank is never switched out and in again
				c.Mode = Hybrid
			}
			bus.Step(draw("demand", -80, 80), c, &f)
			movedJ += (math.Abs(f.BatteryW) + math.Abs(f.SupercapW)) * stepS
			lowV, highV, convertedW, overV := bus.Battery.VoltageV(), bus.Battery.VoltageV(), f.SupercapW, 1e-9
			if cells := bus.Battery.Cells(); cells != nil {
				lowV, highV = min(cells[0].VoltageV(), cells[1].VoltageV()), max(cells[0].VoltageV(), cells[1].VoltageV())
			}
			if converter.Side == BatterySide && c.Mode == Hybrid {
				convertedW = f.BatteryW
			} else if converter.Side == Passive {
				convertedW, overV = 0, 0.02*b.MaxVoltageV // its limit is on the mean over a step
			}
			// Nothing stops passive stores from equalising, and to shed the load helps only if the battery's current goes its way.
			equalising := converter.Side == Passive && f.BatteryA*(f.BatteryW+f.SupercapW) < 1e-9
			switch {
			case !(math.Abs(f.DemandW-f.BatteryW-f.SupercapW-f.SourceW-f.UnmetW) < 1e-9):
				t.Fatalf("out of balance: %+v", f)
			case f.UnmetW*f.DemandW < -1e-9 && c.Mode != Imposed || f.SourceW < 0 || f.SourceW > c.SourceW:
				t.Fatalf("unmet power has the wrong sign: %+v", f)
			case !equalising && (f.BatteryA > 9+1e-9 || f.BatteryA < -5-1e-9 || f.BatteryA > 1e-9 && lowV < 2.7-2e-4 || f.BatteryA < -1e-9 && highV > 4.2+2e-4):
				t.Fatalf("cells at %g to %g V: %+v", lowV, highV, f)
			case math.Abs(convertedW) > converter.RatingW*(1+1e-9) || bus.Supercap.VoltageV() > b.MaxVoltageV+overV:
				t.Fatalf("supercapacitor at %g V: %+v", bus.Supercap.VoltageV(), f)
			case f.InjectionA*c.InjectionA < -1e-12 || math.Abs(f.InjectionA) > math.Abs(c.InjectionA)+1e-9:
				t.Fatalf("asked for %g A of injection: %+v", c.InjectionA, f)
			}
		}
		if l := bus.Ledger(); !(math.Abs(l.ResidualJ()) < 5e-4*movedJ) || l.ConverterLossJ < -1e-9 {
			t.Fatalf("residual %g J of %g J: %+v", l.ResidualJ(), movedJ, l)
		}
	})
}

// The quick step is only a short cut: it must agree with the full one.
func TestFreeStepAgreesWithTheStepAtLimits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, size float64) float64 { return rapid.Float64Range(-size, size).Draw(t, name) }
		c := hybrid(draw("share", 30), draw("injection", 3))
		c.Mode, c.ImposedA = Mode(rapid.IntRange(0, 2).Draw(t, "mode")), draw("imposed", 8)
		demandW := draw("demand", 40)
		quick, got := stepOnce(testPack(), testBank(), 20, demandW, c)
		full, want := NewBus(testPack(), testBank(), quick.converter, 0.1), Flow{}
		full.stepAtLimits(demandW, c, &want)
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" || math.Abs(full.Supercap.VoltageV()-quick.Supercap.VoltageV()) > 1e-12 {
			t.Fatal(diff, full.Supercap.VoltageV(), quick.Supercap.VoltageV())
		}
	})
}
