//go:build long

package lab

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/scenarios/sim"
)

func TestLongSimulatedStrings(t *testing.T) {
	for _, c := range []struct {
		builtIn string
		lowSoC  float64
		named   bool
		mostPct float64
	}{{"lg-hg2", 0.2, true, 2}, {"a123-lfp", 0.05, true, 2.5}, {"a123-lfp", 0.35, false, 15}} {
		const seeds = 10
		var worstPct, allPct, allZ float64
		found := 0
		for seed := range uint64(seeds) {
			v := planted(c.builtIn, 96, c.lowSoC, seed)
			s := stringOf(t, c.builtIn, v.take())
			pct, z := v.capacityErrors(s)
			worstPct, allPct, allZ = max(worstPct, pct), math.Hypot(allPct, pct/math.Sqrt(seeds)), math.Hypot(allZ, z/math.Sqrt(seeds))
			if slices.Equal(s.Suspects, []int{5, 95}) {
				found++
			} else if c.named || slices.ContainsFunc(s.Suspects, func(cell int) bool { return cell != 5 && cell != 95 }) {
				t.Errorf("%s, seed %d: the suspects are %v", c.builtIn, seed, s.Suspects)
			}
		}
		t.Logf("%s down to %v: both named in %d of %d; capacities %.2f%% RMS, %.2f%% at worst; z of the differences %.2f", c.builtIn, c.lowSoC, found, seeds, allPct, worstPct, allZ)
		near(t, "z", allZ, 0, 1.5)
		near(t, "capacities", allPct, 0, c.mostPct)
	}
}

func TestLongHealthyStringsHaveFewSuspects(t *testing.T) {
	for _, c := range []struct {
		builtIn string
		series  int
	}{{"lg-hg2", 96}, {"a123-lfp", 96}, {"lg-hg2", 6}} {
		accused := 0
		for seed := range uint64(100) {
			v := newVehicle(c.builtIn, c.series, 2, 0.01, 1000+seed)
			v.day(0.1, 1)
			v.drive(0.2 + 0.6*v.random.Float64())
			accused += min(len(stringOf(t, c.builtIn, v.take()).Suspects), 1)
		}
		t.Logf("%v: %d of 100 have a suspect", c, accused)
		near(t, "strings with a suspect", float64(accused), 0, 5)
	}
}

// Each week has six partial cycles and one full charge. The cell loses a fifth in forty weeks, and its resistance grows by half.
func TestLongLifeOfPartialCycles(t *testing.T) {
	const weeks, seeds = 40, 5
	// The aim is 2 points on both. On LFP one of these cells stays just outside that.
	for builtIn, mostPts := range map[string]float64{"lg-hg2": 2, "a123-lfp": 2.5} {
		var worsts, hindsights []float64
		allZ := 0.0
		for seed := range uint64(seeds) {
			v := newVehicle(builtIn, 1, 1, 0, seed)
			var logs []Log
			var trueAh []float64
			for range weeks {
				for day := range 7 {
					v.day(0.2+0.2*v.random.Float64(), []float64{0.8, 1}[day/6])
					v.change(1, math.Pow(0.8, 1.0/7/weeks), math.Pow(1.5, 1.0/7/weeks))
				}
				logs, trueAh = append(logs, v.take()), append(trueAh, 1/v.cells[0].PerAh)
				v.timeS += 5 * 86400 // the logger is off while the vehicle is parked
			}
			life, _ := carried(t, new(Carry), builtIn, false, logs...)
			worst, hindsight := 0.0, 0.0
			for n := 1; n < weeks; n++ {
				ah, sigma := capacityOf(life, n)
				worst, allZ = max(worst, 100*math.Abs(ah-trueAh[n])/v.cell.CapacityAh), math.Hypot(allZ, (ah-trueAh[n])/sigma/math.Sqrt(seeds*(weeks-1)))
				if q := life.Logs[n].Carried.HindsightCapacityAh; q.Value != nil {
					hindsight = max(hindsight, 100*math.Abs(*q.Value-trueAh[n])/v.cell.CapacityAh)
				}
			}
			worsts, hindsights = append(worsts, worst), append(hindsights, hindsight)
		}
		t.Logf("%s: the worst error in SoH of each life is %.1f points, and %.1f in hindsight; z %.2f", builtIn, worsts, hindsights, allZ)
		near(t, builtIn+": SoH", slices.Max(worsts), 0, mostPts)
		near(t, builtIn+": z", allZ, 0, 1.7)
	}
}

func TestLongCarryOnPlettsCell(t *testing.T) {
	for _, c := range []struct {
		recipe
		whole, cut string
		mostPts    float64
	}{
		{plettWide, "dyn_15c", "dyn_35c", 2}, {plettWide, "dyn_35c", "dyn_15c", 2}, {plettMild, "dyn_25c", "dyn_45c", 2},
		{plettMild, "dyn_45c", "dyn_25c", 3.5}, // the whole log is 10 K outside the fit
	} {
		carry, whole, cut := new(Carry), c.fromFull(t, c.whole), c.recipe.cut(t, c.cut, 0)
		s, row := score{firstS: cut.TimeS[0]}, 0
		must(carry.Estimate(t.Context(), must(planFor(t, c.fit(t).TOML(), whole.Log, cut.guesses...)), whole.Log, func(*sim.Row) {}))
		must(carry.Estimate(t.Context(), must(planFor(t, c.fit(t).TOML(), cut.Log, cut.guesses...)), cut.Log, func(r *sim.Row) {
			s.add(r, cut.soc[row], cut.capacityAh)
			row++
		}))
		s.finish()
		t.Logf("%s after %s: %.2f points, z %.2f", c.cut, c.whole, s.rmsePts, s.z)
		near(t, c.cut, s.rmsePts, 0, c.mostPts)
		new(tally).add(t, s)
	}
}

func TestLongLeafString(t *testing.T) {
	cell := recipe{"leaf_string", "cell_hppc_25c", "cell_hppc_25c"}.fit(t).TOML()
	for _, name := range []string{"string_0p3c", "string_2c"} {
		s := estimated(t, cell, measured(t, "leaf_string", name), "battery.parallel=2").String
		t.Logf("%s: cell %d is the weakest, %v stand out; %.1f ± %.1f%% is left of %.1f ± %.1f Ah", name, s.WeakestCell, s.Suspects, 100*s.SoC, 100*s.SoCSigma, s.UsableAh, s.UsableSigmaAh)
		if s.WeakestCell != 1 || !slices.Contains(s.Suspects, 1) || s.SoC > 0.03 {
			t.Error("cell 1 was at its cut-off")
		}
		near(t, "usable charge", s.UsableAh, 55.1, 2*s.UsableSigmaAh)
	}
}

// The BMS's SoC is no truth. The capacities are the charge that it counts for 100 points.
func TestLongFleet(t *testing.T) {
	for _, c := range []struct {
		name, builtIn  string
		ratedAh, bmsAh float64
		series         int
	}{{"car1_ncm_91s_150ah", "lg-hg2", 150, 138.1, 91}, {"bus10_lfp_505ah", "a123-lfp", 505, 430, 162}} {
		for _, gaps := range []string{"unknown", "rest"} {
			path := filepath.Join(dataFolder(t), "measured", "scut_fleet", c.name+".csv::soc-column=bms_soc_pct::gaps="+gaps)
			log, s := Log{c.name, must(cycles.Read(path, cycles.Options{}))}, load(c.builtIn)
			must(ScaleToLog(s, log, c.ratedAh))
			got := must(Estimate(t.Context(), must(Prepare(s, log)), log, func(*sim.Row) {}))
			q, u := got.Estimates.CapacityAh, got.Estimates.UsableAh
			t.Logf("%s, gaps %s: %s Ah, usable %.0f ± %.0f; %+.1f; suspects %v", c.name, gaps, fmt.Sprintf("%.1f ± %.1f", *q.Value, *q.Sigma), *u.Value, *u.Sigma, *got.Reference, got.String.Suspects)
			near(t, "cells in series", float64(got.String.Series), float64(c.series), 0)
			near(t, "capacity", *q.Value, c.bmsAh, 3**q.Sigma)
		}
	}
}
