package scenarios

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
)

// write puts a file in dir and returns its path.
func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
		t.Fatal(err)
	}
	return path
}

func prepare(name string, overrides ...string) (*Scenario, *Plan, error) {
	s, err := Load(name, overrides...)
	if err != nil {
		return nil, nil, err
	}
	p, err := s.Prepare()
	return s, p, err
}

func mustPrepare(t *testing.T, name string, overrides ...string) (*Scenario, *Plan) {
	t.Helper()
	s, p, err := prepare(name, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return s, p
}

func wantFault(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !errors.As(err, new(Faults)) {
		t.Fatalf("got %v, want Faults holding %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q\nlacks %q", err, part)
		}
	}
}

func TestBuiltinsSurviveBeingWritten(t *testing.T) {
	for _, name := range Builtins() {
		s, p := mustPrepare(t, name)
		if s.Description == "" || len(p.Warnings) > 0 {
			t.Errorf("%s: description %q, warnings %q", name, s.Description, p.Warnings)
		}
		again, _ := mustPrepare(t, write(t, t.TempDir(), "s.toml", string(s.TOML())))
		if diff := cmp.Diff(s.Keys(), again.Keys()); diff != "" {
			t.Errorf("%s changed:\n%s", name, diff)
		}
	}
}

func TestLayers(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "cells/ocv.csv", "soc,ocv_v\n0,3\n1,4\n")
	write(t, dir, "cells/a.toml", "base = 'paper-40c'\n[battery]\nrs_ohm = 0.05\nocv_file = 'ocv.csv'\n")
	s, p := mustPrepare(t, write(t, dir, "b.toml", "base = 'cells/a.toml'\nbattery.rt_ohm = 0.02\nseed = 4"), "seed=9", "load.cycle=eudc")
	got := []float64{s.Supercap.CapacitanceF, s.Battery.CapacityAh, s.Battery.RsOhm, s.Battery.RtOhm, float64(s.Seed), p.Pack.NominalVoltageV()}
	if want := []float64{175, 2.62, 0.05, 0.02, 9, 3.5}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAllFaultsAreListedAtOnce(t *testing.T) {
	_, err := Load(write(t, t.TempDir(), "bad.toml", `seed = -1
[battery]
capacty_ah = 2
Rs_ohm = 0.1
tau_s = nan
initial_soc = 80
min_voltage_v = 5
[ems]
strategy = "low-pass"
[load]
repeat = 2.5
file = "absent.csv"
`), "step_s=fast")
	wantFault(t, err, "10 faults",
		"bad.toml:1: seed is -1", "bad.toml:3: battery.capacty_ah is not a key; did you mean battery.capacity_ah?",
		"did you mean battery.rs_ohm?", "battery.tau_s is NaN", "for 80% write 0.8", ":7: battery.min_voltage_v is 5; expected less than",
		"did you mean lowpass?", "a whole number", "absent.csv", `--set: step_s is "fast"`)
}

func TestRulesBetweenKeys(t *testing.T) {
	for overrides, want := range map[string]string{
		"step_s=1": "0.5 Hz tone, at or above half its sample rate of 1 Hz; it needs a rate above 1 Hz",
		"injection.step2.frequencies_hz=[0.02,0.6]":  "0.6 Hz tone",
		"injection.step1.duration_s=300":             "Step 1 runs until 300 s",
		"injection.step2.amplitudes_c=[1,2,3]":       "3 values for 2 tones",
		"injection.repeat_every_s=900":               "expected less than injection.repeat_every_s",
		"supercap.max_voltage_v=4":                   "inside the supercapacitor's window",
		"load.cycle=charge load.peak_power_w=0":      "has no size",
		"battery.ocv_soc=[0,1] battery.ocv_v=[4,3]":  "expected the voltage to rise",
		"battery.ocv_formula_v=[2.6,0.07,-1.5,0.63]": "the five from K0 to K4",
		"battery=3": "is a table",
		"seed":      "expected KEY=VALUE",
	} {
		_, _, err := prepare(Default, strings.Fields(overrides)...)
		wantFault(t, err, want)
	}
}

func TestDemand(t *testing.T) {
	_, p := mustPrepare(t, Default)
	if peakW := slices.Max(p.Demand.Levels); math.Abs(peakW-16) > 1e-12 || p.Demand.Steps() != 47200 {
		t.Errorf("nedc peaks at %g W over %d steps", peakW, p.Demand.Steps())
	}
	_, p = mustPrepare(t, "paper-20c")
	if peakA := slices.Max(p.Demand.Levels); math.Abs(peakA-4.94) > 1e-12 || p.Demand.Steps() != 47400 {
		t.Errorf("paper-20c peaks at %g A over %d steps", peakA, p.Demand.Steps())
	}
	// peak_power_w = 0 means unscaled even over a base that scales to a current.
	file := write(t, t.TempDir(), "i.csv", "time_s,current_a\n0,1.5\n10,1.5\n")
	_, p = mustPrepare(t, "paper-20c", "load.file="+file, "load.peak_power_w=0")
	if math.Abs(p.Demand.Levels[50]-1.5) > 1e-12 {
		t.Errorf("a 1.5 A file became %g A", p.Demand.Levels[50])
	}
}

func TestBatteryOnlySaysItCannotInject(t *testing.T) {
	_, p := mustPrepare(t, Default, "ems.strategy=battery-only")
	if p.Injects() || len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], "cannot inject") {
		t.Errorf("injects: %v; warnings: %q", p.Injects(), p.Warnings)
	}
}

func TestCloneIsIndependent(t *testing.T) {
	s, _ := mustPrepare(t, Default)
	before := string(s.TOML())
	c := s.Clone()
	c.Injection.Steps[0].AmplitudesC[0] = 9
	if err := c.Set("battery.rs_ohm", "0.2"); err != nil || c.Battery.RsOhm != 0.2 || string(s.TOML()) != before {
		t.Errorf("Set: %v; the original changed: %v", err, string(s.TOML()) != before)
	}
}

func TestOversightsAreWarnedOf(t *testing.T) {
	for override, want := range map[string]string{
		"battery.capacity_ah=8": "estimator.initial.capacity_ah is 2", "battery.series=96": "sized for a smaller one", "load.repeat=1": "before injection.step3.start_s",
	} {
		if _, p := mustPrepare(t, Default, override); !strings.Contains(strings.Join(p.Warnings, "\n"), want) {
			t.Errorf("%s: %q", override, p.Warnings)
		}
	}
}
