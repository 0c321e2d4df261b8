//go:build long

package lab

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/cycles"
)

// potentiostat returns the impedance at 10 mHz of each spectrum, for an amplitude and a direction.
func potentiostat(t *testing.T, amplitude, direction string) (ohm []complex128) {
	text := must(os.ReadFile(filepath.Join(dataFolder(t), "measured", "stanford_lfp_tones", "eis.csv")))
	for _, row := range must(csv.NewReader(strings.NewReader(string(text))).ReadAll())[1:] {
		if row[0] == amplitude && row[1] == direction && must(strconv.ParseFloat(row[3], 64)) < 0.0105 {
			ohm = append(ohm, complex(must(strconv.ParseFloat(row[4], 64)), must(strconv.ParseFloat(row[5], 64))))
		}
	}
	return ohm
}

func TestLongStanfordsTonesAgainstItsPotentiostat(t *testing.T) {
	t.Parallel()
	for _, test := range [][2]string{{"0.05", "discharge"}, {"0.1", "discharge"}, {"0.1", "charge"}} {
		want := potentiostat(t, test[0], test[1])
		s := must(Impedance(t.Context(), open(filepath.Join(dataFolder(t), "measured", "stanford_lfp_tones", "sine_"+test[0]+"a_"+test[1]+".csv")), 0))
		if len(s.Tones) != 10 {
			t.Fatalf("%v: %d tones", test, len(s.Tones))
		}
		var missesPct []float64
		for k, tone := range s.Tones {
			near(t, "frequency", tone.FrequencyHz, 0.01, 1e-4)
			missesPct = append(missesPct, 100*cmplx.Abs(tone.Ohm()/want[k]-1))
		}
		slices.Sort(missesPct)
		medianPct := stat.Quantile(0.5, stat.Empirical, missesPct, nil)
		if t.Logf("%v: the median is %.1f%% off, and the worst %.0f%%", test, medianPct, missesPct[9]); medianPct > 10 {
			t.Fail()
		}
	}
}

func TestLongWarwicksMultisine(t *testing.T) {
	t.Parallel()
	s := must(Impedance(t.Context(), measured(t, "warwick_multisine", "pack_50pct_25c"), 0))
	for harmonic, wantOhm := range map[float64]complex128{1: 0.0525 - 0.0094i, 5: 0.0476 - 0.0047i, 29: 0.0466 - 0.0028i} {
		k := slices.IndexFunc(s.Tones, func(tone Tone) bool { return math.Abs(60*tone.FrequencyHz-harmonic) < 0.01 })
		if k < 0 {
			t.Fatalf("harmonic %g was not found", harmonic)
		}
		missPct := 100 * cmplx.Abs(s.Tones[k].Ohm()/wantOhm-1)
		if t.Logf("harmonic %g is %.2f%% off", harmonic, missPct); missPct > 2 {
			t.Fail()
		}
	}
}

// The bus is left out: its charging current does swing, with a period of ten minutes.
func TestLongMeasuredLogsWithoutTonesHaveNone(t *testing.T) {
	t.Parallel()
	logs := 0
	for _, path := range must(filepath.Glob(filepath.Join(dataFolder(t), "measured", "*", "*.csv"))) {
		table, err := cycles.Read(path, cycles.Options{Kind: cycles.LogKind})
		if err != nil || strings.Contains(path, "_tones") || strings.Contains(path, "multisine") || strings.Contains(path, "bus10") {
			continue
		}
		if logs++; len(must(Impedance(t.Context(), Log{path, table}, 0)).Tones) > 0 {
			t.Errorf("%s has tones", path)
		}
	}
	t.Logf("%d logs", logs)
}

// The truth is the closed form of the simulated cell, at its estimated SoC.
func TestLongSimulatedTonesAreInsideTheirSigmas(t *testing.T) {
	t.Parallel()
	const seeds = 12
	tones, inside, squares := 0, 0, 0.0
	for _, spec := range []string{
		"nedc", "paper-20c", "charger", "nedc sensors.voltage_noise_v=0.001 sensors.current_noise_a=0.01", "charger sensors.voltage_noise_v=0.001",
		"nedc sensors.voltage_noise_v=0.002 sensors.voltage_delay_s=0.02", "nedc converter.side=battery converter.rating_w=40",
		"field spread=[] battery.misfit.scale=0 battery.hysteresis_v=0 sensors.temperature_bias_c=0",
	} {
		for seed := range seeds {
			spec := fmt.Sprint(spec, " seed=", seed+1)
			log, _ := simulate(t, load(spec))
			s := must(Impedance(t.Context(), log, load(spec).Sensors.VoltageDelayS))
			if err := s.Overlay(t.Context(), load(spec), log); err != nil || len(s.Tones) != 3 {
				t.Errorf("%s: %d tones, %v", spec, len(s.Tones), err)
			}
			for _, tone := range s.Tones {
				sigmas := cmplx.Abs(tone.Ohm()-complex(*tone.ModelRealOhm, *tone.ModelImagOhm)) / tone.SigmaOhm
				if tones, squares = tones+1, squares+sigmas*sigmas; sigmas < 3 {
					inside++
				} else {
					t.Logf("%s: %.1fσ at %.3g Hz", spec, sigmas, tone.FrequencyHz)
				}
			}
		}
	}
	if t.Logf("%d of %d are inside 3σ, and z is %.2f", inside, tones, math.Sqrt(squares/float64(tones))); inside < tones*98/100 {
		t.Fail()
	}
}
