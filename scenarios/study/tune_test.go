package study

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// The recommendation is checked as a user would: from its file, on the first seeds.
func TestTuneMeetsTargetsCheaply(t *testing.T) {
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
	for k := 1; k < len(tuning.Front); k++ {
		if tuning.Front[k].Score > tuning.Front[k-1].Score {
			t.Errorf("point %d of the front is beaten by a cheaper one", k)
		}
	}
}

// shortBench is quick to search: 300 s, with one tone.
func shortBench() *scenarios.Scenario {
	return must(scenarios.Load("paper-20c", "estimator.method=joint", "load.start_s=0", "load.cycle=ece15", "load.repeat=2", "load.peak_current_c=1",
		"battery.max_charge_c=1.5", "battery.initial_soc=0.5", "injection.step2.frequencies_hz=[]"))
}

func TestTuneOutcomes(t *testing.T) {
	tune := func(targets Targets, workers int) *Tuning {
		return must(Tune(t.Context(), shortBench(), targets, 50, Effort{Workers: workers}))
	}
	if got := tune(Targets{sim.Rs: 20}, 0); got.Outcome != InjectNothing || got.Scenario.Injection.Scale != 0 {
		t.Errorf("an easy target gave %s", got.Outcome)
	}
	if got := tune(Targets{sim.Rs: 0.01}, 0); got.Outcome != Unreachable || !strings.Contains(*got.Limit, "current limit") || *got.Measured.Mean.DeliveredPct < 99.8 {
		t.Errorf("an impossible target gave %s, by %v", got.Outcome, *got.Limit)
	}
	knee, again := tune(Targets{}, 1), tune(Targets{}, 5)
	if knee.Outcome != Knee || knee.Recommended.Score >= knee.NoInjection.Score || string(knee.Scenario.TOML()) != string(again.Scenario.TOML()) {
		t.Errorf("%s at %g against %g, or it depends on the workers", knee.Outcome, knee.Recommended.Score, knee.NoInjection.Score)
	}
}

func TestToneLossAgainstThePlant(t *testing.T) {
	for _, overrides := range [][]string{
		{}, {"injection.step2.frequencies_hz=[0.02,0.02]"}, {"ems.strategy=lowpass", "battery.initial_soc=0.5", "injection.scale=0.5"},
	} {
		p := must(prepare("paper-20c", append(overrides, "load.cycle=rest", "load.repeat=1")...))
		linearJ, squareJ := toneLoss(p, &p.EMS.Injection)
		got := *must(sim.Run(t.Context(), p, sim.Options{})).Energy.InjectionLossJ
		if math.Abs((linearJ+squareJ)/got-1) > 0.05 {
			t.Errorf("%v: %g J in closed form, %g J simulated", overrides, linearJ+squareJ, got)
		}
	}
}

// With no room to inject and no Step 2, sequential cannot find the pair, though the bound is small.
func TestTuneWithoutTargetsSpeaksOfNone(t *testing.T) {
	s := must(scenarios.Load("nedc", "estimator.method=sequential", "load.repeat=1",
		"converter.rating_w=0.001", "sensors.voltage_noise_v=0.0005", "injection.step2.duration_s=0"))
	got := must(Tune(t.Context(), s, Targets{}, 4, Effort{}))
	if got.Outcome != Unreachable || strings.Contains(strings.Join(got.Warnings, "\n"), "targets") {
		t.Errorf("%s, with warnings %q", got.Outcome, got.Warnings)
	}
}
