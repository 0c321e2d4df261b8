//go:build long

package study

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// The recommendation is checked as a user would: from its file, on the first seeds.
func TestLongTuneMeetsTargetsCheaply(t *testing.T) {
	targets := Targets{0.6, 5, 10, 1}
	tuning := must(Tune(t.Context(), must(scenarios.Load("nedc", "estimator.method=joint")), targets, 400, Effort{}))
	path := filepath.Join(t.TempDir(), "tuned.toml")
	if err := os.WriteFile(path, tuning.Scenario.TOML(), 0o666); err != nil {
		t.Fatal(err)
	}
	s := must(MonteCarlo(t.Context(), must(prepare(path)), 400, Effort{}))
	for p, most := range targets {
		if got := *s.Parameter(sim.Parameter(p)).RMSPct; got > most {
			t.Errorf("%s: %g%%", sim.Parameter(p), got)
		}
	}
	share := *s.Mean.InjectionLossJ / *tuning.Paper.InjectionLossJ
	if tuning.Outcome != Met || share > 0.08 || *s.Mean.DeliveredPct < 99.8 || math.Abs(*s.Mean.InjectionLossJ-*tuning.Recommended.InjectionLossJ) > 0.1 {
		t.Errorf("%s, for %.3f of the paper's loss, with %g%% delivered", tuning.Outcome, share, *s.Mean.DeliveredPct)
	}
	if !*tuning.FasterSampling.Meets {
		t.Errorf("faster sampling gave %g%% for Rs", *tuning.FasterSampling.RMSPct.Rs)
	}
	for k := 1; k < len(tuning.Front); k++ {
		if tuning.Front[k].Score > tuning.Front[k-1].Score {
			t.Errorf("point %d of the front is beaten by a cheaper one", k)
		}
	}
}

func TestLongTuneOverASpread(t *testing.T) {
	targets := Targets{sim.Rs: 0.6, sim.Tau: 6}
	tuning := advise(Request{Targets: targets, Seeds: 400}, "nedc", "estimator.method=joint", "load.repeat=2",
		"spread.battery.rs_ohm=[0.06,0.14]", "spread.battery.initial_soc=[0.5,0.85]", "spread.battery.tau_s=[10,25]")
	for scale, meets := range map[float64]bool{1: true, 0.5: false} {
		tuning.Scenario.Injection.Scale, tuning.Scenario.Seed = scale, 5000
		s := must(MonteCarlo(t.Context(), must(tuning.Scenario.Prepare()), 300, Effort{}))
		if rs, tau := *s.Rs.RMSPct, *s.Tau.RMSPct; tuning.Outcome != Met || (rs <= 0.6 && tau <= 6) != meets {
			t.Errorf("%s; at %g of the amplitude, %.2f and %.1f%%", tuning.Outcome, scale, rs, tau)
		}
	}
}

func TestLongTuneOnTheWrongModel(t *testing.T) {
	got := advise(Request{Targets: Targets{sim.Rs: 2, sim.Capacity: 2}, Seeds: 100}, "mismatch", "estimator.method=joint")
	if len(got.Missed) != 1 || !strings.Contains(*got.Limit, "model") || *got.Recommended.InjectionLossJ > 20 || *got.Measured.Rs.RMSHighPct > 2 {
		t.Errorf("missed %+v, for %g J", got.Missed, *got.Recommended.InjectionLossJ)
	}
}

// The cell ages in three trips, and a steady load shows nothing of its resistance.
func TestLongTuneRepeatsForACellThatAges(t *testing.T) {
	got := advise(Request{Targets: Targets{sim.Rs: 2.5}, Seeds: 30}, "ageing", "load.cycle=discharge", "load.peak_power_w=4", "load.duration_s=1000", "load.repeat=1",
		"load.trips=3", "load.parked_s=1000", "battery.ageing.life_cycles=1", "estimator.resistance_drift_pct=8", "estimator.capacity_drift_pct=3", "injection.repeat_every_s=0")
	if got.Outcome != Met || got.Recommended.RepeatEveryS == 0 {
		t.Errorf("%s, every %g s: %+v", got.Outcome, got.Recommended.RepeatEveryS, got.Missed)
	}
	t.Logf("every %g s, for %g J", got.Recommended.RepeatEveryS, *got.Recommended.InjectionLossJ)
}

// Far-apart seeds share no run. The target is then checked as a user would.
func TestLongTuneOnARealisticCell(t *testing.T) {
	var lossesJ []float64
	for _, seed := range []string{"seed=1000", "seed=2000"} {
		got := advise(Request{Targets: Targets{sim.Rs: 3}}, "field", seed)
		rs := *must(MonteCarlo(t.Context(), must(got.Scenario.Prepare()), checkSeeds, Effort{})).Rs.RMSPct
		lossesJ = append(lossesJ, *got.Recommended.InjectionLossJ)
		if t.Logf("%.1f J, for %.2f%%", lossesJ, rs); got.Outcome != Met || rs > 3 || *got.LooserSavesPct <= 0 {
			t.Errorf("%s: %s, and looser targets save %g%%", seed, got.Outcome, *got.LooserSavesPct)
		}
	}
	if slices.Max(lossesJ) > min(45, 1.5*slices.Min(lossesJ)) {
		t.Errorf("%.1f J", lossesJ)
	}
}
