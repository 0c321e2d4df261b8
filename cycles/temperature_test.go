package cycles

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestTemperature(t *testing.T) {
	steady := []float64{-5, 10, 35}
	for _, c := range []struct {
		header, cells string
		options       Options
		wantC         []float64
		warning       string
	}{
		{header: "temperature_c", cells: "-5 10 35", wantC: steady},
		{header: "Aux_Temperature_1 (C)", cells: "-5 10 35", wantC: steady},
		{header: "Temperature/°C", cells: "-5 10 35", wantC: steady},
		{header: "T1(℃)", cells: "-5 10 35", wantC: steady},
		{header: "Surface Temperature T1 / degC", cells: "-5 10 35", wantC: steady},
		{header: "Cell temperature [K]", cells: "268.15 283.15 308.15", wantC: steady},
		{header: "Temperature", cells: "268.15 283.15 308.15", wantC: steady},
		{header: "Temp (°F)", cells: "23 50 95", wantC: steady},
		{header: "Chamber_Temp_degC,Battery_Temp_degC", cells: "0,-5 0,10 0,35", wantC: steady},
		{header: "probe", cells: "23 50 95", options: Options{Temperature: Column{"probe", "F"}}, wantC: steady},
		{header: "ambient_temperature_c", cells: "-5 10 35"},
		{header: "temperature_c", cells: "NaN 10 ", wantC: []float64{10, 10, 10}},
		{header: "temperature_c", cells: "-5 6553.5 35", wantC: []float64{-5, -5, 35}, warning: "1 values"},
		{header: "temperature_c", cells: "-2501 -2502 -2501", warning: "was left out"},
	} {
		text := "time_s,current_a,voltage_v," + c.header + "\n"
		for k, cell := range strings.Split(c.cells, " ") {
			text += fmt.Sprintf("%d,0,3.7,%s\n", k, cell)
		}
		got, err := readText(t, text, c.options)
		if err != nil {
			t.Fatalf("%s: %v", c.header, err)
		}
		if warnings := strings.Join(got.Warnings, ""); !floats.EqualApprox(got.TemperatureC, c.wantC, 1e-12) ||
			!strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s, %s: got %v with %q", c.header, c.cells, got.TemperatureC, warnings)
		}
	}
	if _, err := readText(t, cleanLog, Options{Temperature: Column{Name: "probe"}}); !strings.Contains(fmt.Sprint(err), `no column "probe"`) {
		t.Errorf("a column that is not there gave %v", err)
	}
}
