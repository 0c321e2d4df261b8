//go:build long

package study

import (
	"math"
	"os"
	"path/filepath"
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
	for k := 1; k < len(tuning.Front); k++ {
		if tuning.Front[k].Score > tuning.Front[k-1].Score {
			t.Errorf("point %d of the front is beaten by a cheaper one", k)
		}
	}
}
