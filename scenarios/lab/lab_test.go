package lab

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %.3g", what, got, want, tolerance)
	}
}

func save(t *testing.T, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	return must(path, os.WriteFile(path, content, 0o666))
}

func open(path string) Log {
	return Log{filepath.Base(path), must(cycles.Read(path, cycles.Options{}))}
}

func load(spec string) *scenarios.Scenario {
	words := strings.Fields(spec)
	return must(scenarios.Load(words[0], words[1:]...))
}

// simulate returns a run's measurements, by way of their file.
func simulate(t *testing.T, s *scenarios.Scenario) (Log, *sim.Summary) {
	var text bytes.Buffer
	w := sim.NewSampleWriter(&text)
	summary := must(sim.Run(t.Context(), must(s.Prepare()), sim.Options{OnSample: w.Add, Baseline: &sim.Baseline{}}))
	must(0, w.Flush())
	return open(save(t, "measurements.csv", text.Bytes())), summary
}

func planFor(t *testing.T, cell []byte, log Log, overrides ...string) (*scenarios.Plan, error) {
	return Prepare(must(scenarios.Load(save(t, "cell.toml", cell), overrides...)), log)
}

func TestRoundTrip(t *testing.T) {
	for _, m := range estimator.Methods() {
		s := load("nedc battery.series=2 battery.parallel=3 estimator.method=" + string(m))
		log, run := simulate(t, s)
		got := must(Estimate(t.Context(), must(planFor(t, s.TOML(), log)), log, func(*sim.Row) {}))
		for k := range sim.NumParameters {
			want := run.Estimates.Parameter(k)
			near(t, string(m), *got.Estimates.Parameter(k).Value, *want.Value, 1e-9**want.Value)
			near(t, string(m), *got.Estimates.Parameter(k).Sigma, *want.Sigma, 1e-9**want.Value)
		}
	}
}

func TestFitRecoversASimulatedCell(t *testing.T) {
	const cell = "paper-20c injection.scale=0 load.start_s=0 battery.initial_soc=1 battery.max_voltage_v=4.6 battery.min_voltage_v=0.1 ems.min_soc=0 ems.max_soc=1 " +
		"estimator.method=joint sensors.voltage_noise_v=0.002 "
	for extra, want := range map[string][]float64{"": {0.1, 0.03, 15}, "battery.extra_rt_ohm=0.02 battery.extra_tau_s=200": {0.1, 0.03, 15, 0.02, 200}} {
		slow, _ := simulate(t, load(cell+"load.cycle=discharge load.peak_current_c=0.05 load.duration_s=80000 load.repeat=1 step_s=5 sensors.sample_s=10 "+extra))
		for seed := range 2 {
			drive, _ := simulate(t, load(cell+fmt.Sprint("load.repeat=9 seed=", seed, " ", extra)))
			f := must(Fit(t.Context(), Tests{Dynamic: []Log{drive}, Slow: []Log{slow}, Efficiency: 0.98}))
			got := []Fitted{f.RsOhm}
			for _, p := range f.Pairs {
				got = append(got, p.RtOhm, p.TauS)
			}
			if len(got) != len(want) || len(f.Warnings) > 0 {
				t.Fatalf("%d pairs, with RMSE %g: %q", len(f.Pairs), f.RMSEByPairsV, f.Warnings)
			}
			for k, v := range got {
				near(t, "value", v.Value, want[k], min(0.12*want[k], 4**v.Sigma))
			}
			near(t, "capacity", f.CapacityAh.Value, 2.47, 0.01)
			near(t, "RMSE", f.VoltageRMSEV, 0.002, 1e-4)
			v, _ := must(planFor(t, f.TOML(), drive)).Pack.OCV.At(0.5)
			near(t, "OCV", v, 3.6866, 0.002)
		}
	}
}

func TestFitFindsTheCapacityFromAnOCVTable(t *testing.T) {
	drive, _ := simulate(t, load("paper-20c battery.ocv_soc=[0,0.5,1] battery.ocv_v=[3.3,3.6,4.1] sensors.voltage_noise_v=0.002"))
	table := &cycles.Table{SoC: []float64{0, 0.5, 1}, VoltageV: []float64{3.3, 3.6, 4.1}}
	f := must(Fit(t.Context(), Tests{Dynamic: []Log{drive}, OCV: table, InitialSoC: []float64{0.8}, Efficiency: 0.98}))
	near(t, "capacity", f.CapacityAh.Value, 2.47, min(0.01, 4**f.CapacityAh.Sigma))

	for want, tests := range map[string]Tests{
		"suggests 0.80":      {Dynamic: []Log{drive}, OCV: table, CapacityAh: 2.47},
		"check the capacity": {Dynamic: []Log{drive}, OCV: table, CapacityAh: 2470, InitialSoC: []float64{0.8}},
	} {
		if f, err := Fit(t.Context(), tests); !strings.Contains(fmt.Sprint(err), want) && (err != nil || !strings.Contains(fmt.Sprint(f.Warnings), want)) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSlowestPairIsJudgedOnThePartBeforeAGap(t *testing.T) {
	drive, _ := simulate(t, load("paper-20c battery.ocv_soc=[0,1] battery.ocv_v=[3.3,4.1] battery.tau_s=300 sensors.voltage_noise_v=0.001"))
	cut := rows(t, drive, func(k int) bool { return drive.TimeS[k] <= 600 || drive.TimeS[k] > 1000 })
	table := &cycles.Table{SoC: []float64{0, 1}, VoltageV: []float64{3.3, 4.1}}
	f := must(Fit(t.Context(), Tests{Dynamic: []Log{cut}, OCV: table, CapacityAh: 2.47, InitialSoC: []float64{0.8}, Efficiency: 0.98, Pairs: 1}))
	near(t, "τ, at a quarter of the part used", f.Pairs[0].TauS.Value, 150, 1)
	if f.Pairs[0].TauS.Sigma != nil || !strings.Contains(fmt.Sprint(f.Warnings), "held at the slowest") {
		t.Errorf("a τ held at its limit passes for a fitted one; warnings are %q", f.Warnings)
	}
}

func TestMeasuredLogAlwaysAllowsForModelError(t *testing.T) {
	s := load("paper-20c")
	run, _ := simulate(t, s)
	measured := rows(t, run, func(int) bool { return true })
	if must(planFor(t, s.TOML(), measured)).Estimator.Model.ErrorV == 0 || must(planFor(t, s.TOML(), measured, "estimator.model.error_v=0")).Estimator.Model.ErrorV > 0 {
		t.Error("only an override should switch it off")
	}
}

func TestUnrelatedKeysDoNotChooseTheEstimator(t *testing.T) {
	const cell = "battery.capacity_ah = 2.5\n"
	simulated, _ := simulate(t, load("nedc load.repeat=1"))
	for _, log := range []Log{simulated, rows(t, simulated, func(int) bool { return true })} {
		want := must(planFor(t, []byte(cell), log)).Estimator
		if want.Method != estimator.Joint || want.Model.ErrorV == 0 {
			t.Errorf("a bare cell gets %s, with an error of %g V", want.Method, want.Model.ErrorV)
		}
		for _, line := range []string{`base = "nedc"`, `load.cycle = "nedc"`, `load.cycle = "eudc"`, "seed = 3", `ems.strategy = "rule"`, "load.repeat = 2"} {
			if got := must(planFor(t, []byte(line+"\n"+cell), log)).Estimator; !reflect.DeepEqual(got, want) {
				t.Errorf("%s changes the estimator: %s, with an error of %g V", line, got.Method, got.Model.ErrorV)
			}
		}
	}
}

// rows returns some of a log's rows, by way of a file.
func rows(t *testing.T, log Log, keep func(row int) bool) Log {
	text := []byte("time_s,current_a,voltage_v\n")
	for k, timeS := range log.TimeS {
		if keep(k) {
			text = fmt.Appendf(text, "%v,%v,%v\n", timeS, log.CurrentA[k], log.VoltageV[k])
		}
	}
	return open(save(t, log.Name, text))
}

func TestGapIsNotIntegrated(t *testing.T) {
	s := load("paper-20c estimator.method=joint load.repeat=6 sensors.voltage_noise_v=0.002 sensors.sample_s=0.1")
	whole, run := simulate(t, s)
	// It ends on a hard acceleration, whose current a careless count would hold across it.
	log := rows(t, whole, func(k int) bool { return whole.TimeS[k] < 3000 || whole.TimeS[k] > 4670 })
	for _, method := range []string{"joint", "batch"} {
		got := must(Estimate(t.Context(), must(planFor(t, s.TOML(), log, "estimator.method="+method)), log, func(*sim.Row) {}))
		near(t, "SoC", *got.Estimates.SoC.Value, *run.Estimates.SoC.Truth, min(0.02, 4**got.Estimates.SoC.Sigma))
		near(t, "capacity", *got.Estimates.CapacityAh.Value, 2.47, 4**got.Estimates.CapacityAh.Sigma)
		if got.Gaps != 1 || !strings.Contains(got.Warnings[0], "gap") {
			t.Errorf("%s: %q", method, got.Warnings)
		}
	}
	if _, err := planFor(t, s.TOML(), log, "estimator.method=concurrent"); err == nil {
		t.Error("concurrent crossed a gap")
	}
}

func TestCheck(t *testing.T) {
	quiet, _ := simulate(t, load("nedc injection.scale=0"))
	for want, overrides := range map[string][]string{
		"does not hold the injection schedule": {"estimator.method=sequential"},
		"a log of one such cell":               {"battery.ocv_soc=[0,1]", "battery.ocv_v=[1.1,1.4]"},
	} {
		if _, err := planFor(t, nil, quiet, overrides...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExportKeepsTheCharge(t *testing.T) {
	p := must(load("nedc battery.parallel=2 load.repeat=1").Prepare())
	for _, f := range []Profile{{}, {RateHz: 3, Sign: cycles.ChargePositive}, {RateHz: 25.3, Pack: true}} {
		var text bytes.Buffer
		w, wantAs := f.NewWriter(&text, p), 0.0
		must(sim.Run(t.Context(), p, sim.Options{OnRow: func(r *sim.Row) { w.Add(r); wantAs += r.BatteryA / 10 }}))
		if must(0, w.Close()); !f.Pack {
			wantAs /= 2
		}
		got, gotAs := open(save(t, "profile.csv", text.Bytes())), 0.0
		for k := 1; k < got.Rows(); k++ {
			gotAs += got.CurrentA[k-1] * (got.TimeS[k] - got.TimeS[k-1])
		}
		near(t, "charge", gotAs, wantAs, 1e-5)
		near(t, "duration", got.DurationS(), 1180, 1e-9)
	}
	if warnings, _ := (Profile{RateHz: 2}).Check(p); len(warnings) != 1 || !strings.Contains(warnings[0], "81%") {
		t.Errorf("%q", warnings)
	}
	if _, err := (Profile{RateHz: 1}).Check(p); err == nil || !strings.Contains(err.Error(), "0.5 Hz tone") {
		t.Errorf("got %v", err)
	}
}
