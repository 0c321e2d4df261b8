package sim

import (
	"math"
	"testing"
)

func TestEveryRepeatIsTheSame(t *testing.T) {
	// A step that does not divide the cycle is where a seam would show.
	rows, _ := trace(t, "nedc step_s=0.7 load.cycle=eudc load.repeat=3")
	for n, r := range rows[len(rows)/3:] {
		if r.DemandW != rows[n].DemandW || math.Abs(r.DemandW) > 16+1e-12 {
			t.Fatalf("%g W at %g s, and %g W a cycle before", r.DemandW, r.TimeS, rows[n].DemandW)
		}
	}
}

func TestCutOffChangesNeitherChargeNorCapacity(t *testing.T) {
	usual, other := alone(t, "nedc"), alone(t, "nedc battery.min_voltage_v=2 battery.max_voltage_v=4.4")
	near(t, "final SoC", *other.Estimates.SoC.Truth, *usual.Estimates.SoC.Truth, 1e-9)
	near(t, "capacity", *other.Estimates.CapacityAh.Truth, 2.47, 0)
}

func TestTooMuchDemandAndRegenerationAreReported(t *testing.T) {
	rows, s := trace(t, "nedc load.peak_power_w=300 load.cycle=ece15 load.repeat=1 supercap.capacitance_f=2")
	var unmetJ, dumpedJ float64
	for _, r := range rows {
		if unmetJ, dumpedJ = unmetJ+max(r.UnmetW, 0)/10, dumpedJ-min(r.UnmetW, 0)/10; r.UnmetW*r.DemandW < 0 {
			t.Fatalf("%+v", r)
		}
	}
	near(t, "unmet", s.Energy.UnmetJ/unmetJ, 1, 1e-9)
	near(t, "dumped", s.Energy.DumpedJ/dumpedJ, 1, 1e-9)
	wantWarning(t, s, "was not met")
	wantWarning(t, s, "could not be stored")
}
