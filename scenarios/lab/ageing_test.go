//go:build long

package lab

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/scenarios/sim"
)

const nasa = "nasa_rw26"

// wantCapacities scores whole logs whose names start as the keys do. The cell has two true
// capacities, and an error is the distance outside them.
func wantCapacities(t *testing.T, cell []byte, mostPct map[string]float64, overrides ...string) {
	list := must(os.ReadFile(filepath.Join(os.Getenv("HESSIM_DATA"), "measured", nasa, "logs.csv")))
	worst := map[string]float64{}
	for _, row := range must(csv.NewReader(strings.NewReader(string(list))).ReadAll()) {
		kind, _, _ := strings.Cut(row[0], "_")
		if mostPct[kind] == 0 {
			continue
		}
		lowAh, highAh := must(strconv.ParseFloat(row[2], 64)), must(strconv.ParseFloat(row[3], 64))
		got := estimated(t, cell, measured(t, nasa, strings.TrimSuffix(row[0], ".csv")), overrides...)
		q := got.Estimates.CapacityAh
		missAh := *q.Value - min(max(*q.Value, lowAh), highAh)
		near(t, row[0]+": capacity", missAh, 0, min(mostPct[kind]/100*lowAh, 3**q.Sigma))
		if worst[kind] = max(worst[kind], math.Round(1e3*math.Abs(missAh)/lowAh)/10); got.Residuals.Misfits() && overrides == nil {
			t.Errorf("%s: %q", row[0], got.Warnings)
		}
	}
	t.Logf("%s worst errors in %%: %v", overrides, worst)
}

func TestLongAgeingCell(t *testing.T) {
	cell, limits := recipe{nasa, "pulse_00 walk_00", "ref_00"}.fit(t).TOML(), map[string]float64{"block": 3, "cycles": 3, "pulse": 2, "ref": 2}
	wantCapacities(t, cell, limits)
	wantCapacities(t, cell, limits, "estimator.method=batch")
	wantCapacities(t, cell, map[string]float64{"block": 10, "cycles": 13, "pulse": 2}, "estimator.method=concurrent")
}

// On a table of rest voltages, the reference discharges end below SoC 0 and then rest there.
func TestLongEmptyCellAtRest(t *testing.T) {
	tests := Tests{Dynamic: []Log{measured(t, nasa, "pulse_00"), measured(t, nasa, "walk_00")}, CapacityAh: 2.1472}
	tests.OCV = must(cycles.Read(filepath.Join(os.Getenv("HESSIM_DATA"), "measured", nasa, "ocv_rests_00.csv"), cycles.Options{}))
	wantCapacities(t, must(Fit(t.Context(), tests)).TOML(), map[string]float64{"ref": 2, "block": 3})
}

// benchPulses returns the SoC and the 10 s resistance of each 1C discharge from a long rest, emptiest first.
func benchPulses(log Log, capacityAh float64) (socs, ohms []float64) {
	soc, restS := 1.0, 0.0
	for k := 1; k < log.Rows(); k++ {
		dtS := log.TimeS[k] - log.TimeS[k-1]
		if end, _ := slices.BinarySearch(log.TimeS, log.TimeS[k]+9.85); restS+dtS > 900 && end < log.Rows() && log.CurrentA[k] > 0.1 && math.Abs(log.CurrentA[end-1]-3) < 0.2 {
			socs, ohms = append(socs, soc), append(ohms, (log.VoltageV[k-1]-log.VoltageV[end-1])/log.CurrentA[end-1])
		}
		if soc, restS = soc-log.CurrentA[k]*dtS/3600/capacityAh, restS+dtS; math.Abs(log.CurrentA[k]) > 0.1 {
			restS = 0
		}
	}
	slices.Reverse(socs)
	slices.Reverse(ohms)
	return socs, ohms
}

// The pulse tests took no part in the fit. A hard drive warms the cell past their temperature,
// so only moments within 3 K of it count.
func TestLongPulseResistanceAgainstTheBench(t *testing.T) {
	cell := lgSplit.fit(t).TOML()
	for name := range strings.FieldsSeq("udds_25c mixed1_25c udds_40c la92_40c udds_10c udds_0c") {
		bench := fmt.Sprintf("hppc_%gc", nominalC(name))
		pulses, drive := measured(t, lg, bench), lgSplit.cut(t, name, 0)
		socs, ohms := benchPulses(pulses, drive.capacityAh)
		benchC, row := stat.Mean(pulses.TemperatureC, nil), 0
		var errorsPct, sigmasPct []float64
		must(Estimate(t.Context(), must(planFor(t, cell, drive.Log, drive.guesses...)), drive.Log, func(r *sim.Row) {
			soc := drive.soc[row]
			if row++; r.TimeS < drive.TimeS[0]+300 || math.Abs(r.TemperatureC-benchC) > 3 {
				return
			}
			k, _ := slices.BinarySearch(socs, soc)
			if k == 0 || k == len(socs) {
				return
			}
			benchOhm := ohms[k-1] + (ohms[k]-ohms[k-1])*(soc-socs[k-1])/(socs[k]-socs[k-1])
			errorsPct, sigmasPct = append(errorsPct, 100*(r.PulseOhm.Mean/benchOhm-1)), append(sigmasPct, 100*r.PulseOhm.Sigma/benchOhm)
		}))
		rmsPct := floats.Norm(errorsPct, 2) / math.Sqrt(float64(len(errorsPct)))
		t.Logf("| %s | %.1f mΩ | %+.1f%% | %.1f%% | %.1f%% |", name, 1e3*ohms[len(ohms)/2+1], stat.Mean(errorsPct, nil), rmsPct, stat.Mean(sigmasPct, nil))
		near(t, name, rmsPct, 0, min(10, 3*stat.Mean(sigmasPct, nil)))
	}
}
