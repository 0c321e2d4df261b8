package study

import (
	"math"
	"strings"
	"testing"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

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
