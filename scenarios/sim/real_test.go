package sim

import (
	"math"
	"strings"
	"testing"
)

// richCell has every option that an estimator can be told of, and warms as it works.
const richCell = "nedc estimator.model.cell=whole sensors.voltage_noise_v=0.005 battery.ambient_c=5 battery.thermal.heat_capacity_j_per_k=45 " +
	"battery.diffusion_s=1500 battery.hysteresis_v=0.012 battery.activation.reference_c=5 battery.activation.rs_j_per_mol=20000 " +
	"battery.activation.rt_j_per_mol=30000 battery.activation.tau_j_per_mol=15000 battery.activation.diffusion_j_per_mol=25000 " +
	"battery.table.soc=[0.3,0.7,1] battery.table.rs_factor=[1.3,1,0.9] battery.table.rt_factor=[1.6,1,1.2] " +
	"battery.ocv_shift.temperature_c=[0.0,25] battery.ocv_shift.voltage_v=[0.02,0]"

func TestRichCellIsFoundAtItsBound(t *testing.T) {
	for _, method := range []string{"joint", "batch"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			c := overSeeds(t, richCell+" load.repeat=2 estimator.method="+method, 40)
			for k := range NumParameters {
				near(t, k.String()+" over its bound", c.rmsPct[k]/c.boundPct[k], 1.05, 0.35)
				near(t, k.String()+" inside 3σ", c.coveredPct[k], 100, 5.1)
			}
		})
	}
}

func TestEachSeedDrawsItsOwnCell(t *testing.T) {
	p := plan(t, "field load.repeat=1")
	shared, err := NewBaseline(t.Context(), p, Options{})
	if err != nil {
		t.Fatal(err)
	}
	first, next := run(t, p, Options{Baseline: shared}), *p
	next.Seed++
	alone, sharing := run(t, &next, Options{}), run(t, &next, Options{Baseline: shared})
	near(t, "injection loss from another seed's baseline", *sharing.Energy.InjectionLossJ, *alone.Energy.InjectionLossJ, 0)
	near(t, "residual", alone.Energy.ResidualJ, 0, 1e-5*alone.Energy.ThroughputJ)
	if math.Abs(*first.Estimates.RsOhm.Truth / *alone.Estimates.RsOhm.Truth - 1) < 1e-3 {
		t.Error("two seeds have one cell")
	}
	truth := func(seed string) float64 {
		return *run(t, plan(t, "field spread=[] load.repeat=1 battery.misfit.scale=0 seed="+seed), Options{Baseline: &Baseline{}}).Estimates.RsOhm.Truth
	}
	near(t, "Rs with no misfit", truth("1"), truth("2"), 1e-6)
}

func TestFieldIsHonest(t *testing.T) {
	t.Parallel()
	p, inside, count := *plan(t, "field"), 0.0, 0.0
	for p.Seed = 1; p.Seed <= 20; p.Seed++ {
		s := run(t, &p, Options{Baseline: &Baseline{}})
		if len(s.Warnings) > 0 {
			t.Fatalf("seed %d: %q", p.Seed, s.Warnings)
		}
		e := &s.Estimates
		for _, q := range []Quantity{e.SoC, e.CapacityAh, e.RsOhm, e.RtOhm, e.TauS} {
			if count++; math.Abs(*q.Value-*q.Truth) < 3**q.Sigma {
				inside++
			}
		}
	}
	near(t, "share inside 3σ", inside/count, 1, 0.03)
}

func TestWarningsAboutTheCell(t *testing.T) {
	const short = " load.cycle=ece15 load.repeat=1"
	for spec, want := range map[string]string{
		"field battery.ambient_c=-20":                             "the temperature ran from -20",
		"field battery.fitted.soc=[0.9,1]":                        "the SoC ran from",
		"field battery.fitted.current_a=[0.0,0.5]":                "the current ran from",
		"field estimator.method=sequential":                       "takes Rs, Rt and τ as constant",
		"field estimator.method=refined":                          "runs as joint",
		"field estimator.model.cell=plain":                        "faults act on nothing",
		"nedc battery.ambient_c=-20":                              "nothing in the cell's circuit depends on temperature",
		"a123-lfp battery.ambient_c=0":                            "the temperature ran from 0",
		"nedc battery.ambient_c=0 battery.table.rs_factor=[2.0,]": "nothing in the cell's circuit depends on temperature",
	} {
		wantWarning(t, run(t, plan(t, spec+short), Options{Baseline: &Baseline{}}), want)
	}
	for _, spec := range []string{"field battery.ambient_c=5", "ev", richCell} {
		if got := strings.Join(run(t, plan(t, spec+short), Options{Baseline: &Baseline{}}).Warnings, "\n"); strings.Contains(got, "temperature") {
			t.Errorf("%s: %s", spec, got)
		}
	}
}
