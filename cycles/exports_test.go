package cycles

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"
)

func TestRealExports(t *testing.T) {
	text, err := os.ReadFile(dataFile(t, "formats/expected.json"))
	var expected map[string]Facts
	if err != nil || json.Unmarshal(text, &expected) != nil || len(expected) == 0 {
		t.Fatal("cannot read the expected values: ", err)
	}
	for name, want := range expected {
		table, err := Read(dataFile(t, "formats/"+name), Options{})
		if err != nil {
			t.Error(err)
			continue
		}
		got := table.Facts()
		if got.Kind != want.Kind || got.Rows != want.Rows || got.RepeatedTimes != want.RepeatedTimes || want.HeaderLine > 0 && got.HeaderLine != want.HeaderLine {
			t.Errorf("%s: %+v", name, got)
		}
		for _, pair := range [][2]*float64{
			{got.DurationS, want.DurationS}, {got.DischargedAh, want.DischargedAh}, {got.ChargedAh, want.ChargedAh},
			{got.VMin, want.VMin}, {got.VMax, want.VMax}, {got.DistanceKm, want.DistanceKm}, {got.TopSpeedKmh, want.TopSpeedKmh},
		} {
			if (pair[0] == nil) != (pair[1] == nil) {
				t.Errorf("%s: a total is missing or extra: %+v", name, got)
			} else if pair[0] != nil {
				near(t, name, *pair[0], *pair[1], 2e-6*math.Abs(*pair[1]))
			}
		}
		// This one is voltammetry on platinum, and no battery.
		if len(got.Warnings) > 0 && name != "biologic_decimal_comma_cv.mpt" {
			t.Errorf("%q", got.Warnings)
		}
	}
}

func TestMeasuredLogsRaiseNoDoubtUntilFlipped(t *testing.T) {
	paths, _ := filepath.Glob(dataFile(t, "measured/*/*[0-9]c.csv"))
	for _, path := range paths {
		if table, err := Read(path, Options{}); err != nil || len(table.Warnings) > min(len(table.Gaps), 1) { // one tells of any gaps
			t.Errorf("%v, %q", err, table.Warnings)
		}
		if table, err := Read(path, Options{Sign: ChargePositive}); err != nil || !table.SignDoubted {
			t.Errorf("%s: the wrong sign passed: %v", path, err)
		}
	}
	if len(paths) == 0 {
		t.Error("no logs were found")
	}
}
