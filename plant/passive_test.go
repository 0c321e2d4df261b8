package plant

import (
	"math"
	"testing"
)

// Under pulses of height I, width w and period T, the battery's current is I·(1 − ζ·exp(−t/τ)) in the pulse, where
//
//	τ = (R + r)·C  and  ζ = R/(R + r) · (1 − exp(−(T − w)/τ)) / (1 − exp(−T/τ))
//
// See Dougal, Liu and White, IEEE Trans. Compon. Packag. Technol. 25 (2002) 120.
func TestPassiveShareOfAPeriodicPulse(t *testing.T) {
	const pulseA, widthS, periodS = 2.0, 0.1, 0.5
	for _, c := range []struct{ batteryOhm, bankOhm, farads, stepS float64 }{{0.5, 0.045, 0.47, 1e-3}, {0.05, 0.02, 10, 0.01}, {0.1, 0.1, 0.2, 1e-3}} {
		p := testPack()
		p.OCV, p.RsOhm, p.Pairs, p.MinVoltageV = must(TableOCV([]float64{0, 1}, []float64{3.7, 3.700001})), c.batteryOhm, []RC{{1e-9, 1}}, 2
		bus := NewBus(p, Bank{CapacitanceF: c.farads, ESROhm: c.bankOhm, MaxVoltageV: 5}, Converter{RatingW: 1, Side: Passive}, c.stepS)
		steps, on := int(math.Round(periodS/c.stepS)), int(math.Round(widthS/c.stepS))
		var meanA, lastA float64
		for range 40 {
			meanA = 0
			for n := range steps {
				command, f := hybrid(0, 0), Flow{}
				if command.Mode = Imposed; n < on {
					command.ImposedA = pulseA
				}
				if bus.Step(0, command, &f); n < on {
					meanA, lastA = meanA+f.BatteryA/float64(on), f.BatteryA
				}
			}
		}
		tauS := (c.batteryOhm + c.bankOhm) * c.farads
		zeta := c.batteryOhm / (c.batteryOhm + c.bankOhm) * math.Expm1(-(periodS-widthS)/tauS) / math.Expm1(-periodS/tauS)
		over := func(fromS, toS float64) float64 {
			return pulseA * (1 - zeta*tauS*(math.Exp(-fromS/tauS)-math.Exp(-toS/tauS))/(toS-fromS))
		}
		t.Logf("%+v: off by %.1e and %.1e", c, meanA/over(0, widthS)-1, lastA/over(widthS-c.stepS, widthS)-1)
		near(t, "mean over the pulse", meanA/over(0, widthS), 1, 1e-5)
		near(t, "its last step", lastA/over(widthS-c.stepS, widthS), 1, 1e-5)
	}
}

func TestPassiveBankDoesNotRingOnALongStep(t *testing.T) {
	bus := NewBus(testPack(), Bank{CapacitanceF: 0.01, MaxVoltageV: 5}, Converter{RatingW: 1, Side: Passive}, 1)
	for n := range 10 {
		var f Flow
		if bus.Step(5, hybrid(0, 0), &f); f.SupercapW < 0 || f.SupercapW > 0.01 {
			t.Fatalf("step %d: %+v", n, f)
		}
	}
}
