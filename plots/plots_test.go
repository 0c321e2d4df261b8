package plots

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

func TestRecorderKeepsAToneAndASpike(t *testing.T) {
	var r Recorder
	for n := 1; n <= 300_000; n++ {
		row := sim.Row{TimeS: float64(n) / 10}
		row.BatteryA = math.Cos(math.Pi * row.TimeS)
		if n == 123_457 {
			row.BatteryA = 7
		}
		r.Add(&row)
	}
	s := r.signal(batteryA, 1)
	last := len(s.time) - 1
	if last < maxSlices/2-2 || last >= maxSlices || slices.Max(s.hi) != 7 || slices.Min(s.hi[:last]) < 0.999 || slices.Max(s.lo[:last]) > -0.999 {
		t.Errorf("%d slices; tops from %g to %g; bottoms up to %g", last+1, slices.Min(s.hi), slices.Max(s.hi), slices.Max(s.lo))
	}
}

func runFigures(t *testing.T, r *Recorder, name string, overrides ...string) []Figure {
	t.Helper()
	s, err := scenarios.Load(name, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	p, err := s.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	summary, err := sim.Run(t.Context(), p, sim.Options{OnRow: r.Add})
	if err != nil {
		t.Fatal(err)
	}
	return Run(r, p, summary, &sim.Baseline{})
}

func TestFiguresOfOddRuns(t *testing.T) {
	for _, overrides := range [][]string{
		{"load.cycle=rest", "injection.scale=0", "sensors.voltage_noise_v=0"},
		{"load.cycle=discharge", "load.duration_s=0.1", "load.repeat=1"},
		{"battery.initial_soc=0"},
		{"load.peak_power_w=1e5"},
	} {
		for _, f := range runFigures(t, new(Recorder), "nedc", overrides...) {
			var svg bytes.Buffer
			if err := f.Write(&svg, SVG, Style{}); err != nil || bytes.Contains(svg.Bytes(), []byte("NaN")) {
				t.Errorf("%v: %s is not sound: %v", overrides, f.Name, err)
			}
		}
	}
}
