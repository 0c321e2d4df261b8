package scenarios

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestValuesOfAnotherSizeAreNamed(t *testing.T) {
	for _, c := range []struct {
		base, file string
		want       []string
	}{
		{"nedc", "battery.capacity_ah = 24.7", []string{
			"battery.rs_ohm = 0.1 ", "likely value is 0.01\n", "battery.rt_ohm", "estimator.initial.rs_ohm", "estimator.initial.capacity_ah",
			"sensors.current_noise_a", "load.peak_power_w = 16 ", "likely value is 160\n", "supercap.capacitance_f",
		}},
		{"bus", "battery = { capacity_ah = 24, rs_ohm = 0.005 }", []string{"battery.rt_ohm", "likely value is 0.004\n", "supercap.modules = 13 ", "converter.rating_w", "heat_capacity"}},
		{"a123-lfp", "battery.max_voltage_v = 4.2", []string{"OCV of battery.ocv_v", "chemistry = nmc"}},
		{"nedc", "battery = { capacity_ah = 3.5, max_voltage_v = 4.0, initial_soc = 0.7, series = 2 }", nil},
		{"ev", "battery.parallel = 3", nil},
	} {
		_, p := mustPrepare(t, write(t, t.TempDir(), "mine.toml", fmt.Sprintf("base = %q\n%s", c.base, c.file)))
		got := strings.Join(p.Warnings, "\n") + "\n"
		for _, part := range c.want {
			if !strings.Contains(got, part) {
				t.Errorf("%s: no %q in\n%s", c.file, part, got)
			}
		}
		if c.want == nil && len(p.Warnings) > 0 {
			t.Errorf("%s: %s", c.file, got)
		}
	}
}

func TestDataSheetCellDoesNotDependOnOrderOrBase(t *testing.T) {
	const chemistry, capacity, dcir = "battery.chemistry=lfp", "battery.capacity_ah=100", "battery.dcir_ohm=0.0009"
	want, _ := mustPrepare(t, Default, chemistry, capacity, dcir)
	for _, words := range [][]string{{Default, dcir, capacity, chemistry}, {"field", capacity, chemistry, dcir}, {"mhev", dcir, capacity}} {
		s, p := mustPrepare(t, words[0], words[1:]...)
		for _, keys := range []string{"battery.r[st]_ohm", "battery.ocv*", "battery.extra*", "battery.table.*", "battery.m??_voltage_v", "battery.misfit.*_*", "estimator.initial.*_ohm"} {
			if got := string(s.TOML(keys)); got != string(want.TOML(keys)) {
				t.Errorf("%q: %s", words, got)
			}
		}
		if p.Unsound != "" {
			t.Errorf("%q: %s", words, p.Unsound)
		}
	}
	s, p := mustPrepare(t, write(t, t.TempDir(), "own.toml", `battery = { chemistry = "nmc", capacity_ah = 5, min_voltage_v = 3, ocv_formula_v = [3.7, 0, -0.4, 0, 0] }`), "battery.capacity_ah=6")
	if v, _ := p.Pack.OCV.At(0.5); math.Abs(v-3.9) > 1e-6 || s.Battery.MinVoltageV != 3 || p.Misfit.OCVV < 0.02 {
		t.Errorf("the user's own values are lost, or the misfit is: %g V, %g V, %+v", v, s.Battery.MinVoltageV, p.Misfit)
	}
}

func TestOwnProfileKeepsItsLengthAndEnergy(t *testing.T) {
	for _, periodS := range []float64{0.004615, 0.25, 1, 7.77, math.Pi} {
		for _, repeat := range []int{7, 100, 2000} {
			_, p := mustPrepare(t, Default, fmt.Sprintf("load.time_s=[0,%v]", periodS), "load.power_w=[0,2]", "load.peak_power_w=0", fmt.Sprint("load.repeat=", repeat))
			d, wantS := &p.Demand, periodS*float64(repeat)
			if gotS, gotJ := 0.1*float64(d.Steps()), 0.1*floats.Sum(d.Levels)*float64(d.Repeat); math.Abs(gotS-max(wantS, 0.1)) > 0.0501 || math.Abs(gotJ/wantS-1) > 1e-9 {
				t.Errorf("%d of %g s: %g s and %g J", repeat, periodS, gotS, gotJ)
			}
		}
	}
}

func TestFaultsInTheSystem(t *testing.T) {
	for overrides, want := range map[string]string{
		"converter.side=none battery.series=2":            "more modules in series",
		"converter.side=battery converter.bus_min_v=6":    "leave nothing",
		"converter.side=battery converter.bus_max_v=4":    "starts the bus at 4.3 V",
		"battery.cells.capacity_factor=[1,0.8]":           "at most one for each of the 1 cells",
		"battery.dcir_ohm=0.00001":                        "fall of the OCV",
		"battery.chemistry=lfp battery.dcir_ohm=0.000001": "battery.dcir_ohm",
		"load.time_s=[0,1] load.power_w=[1]":              "a power for each time",
		"load.time_s=[0,2,1] load.power_w=[1,1,1]":        "never fall",
	} {
		_, _, err := prepare(Default, strings.Fields(overrides)...)
		wantFault(t, err, want)
	}
}
