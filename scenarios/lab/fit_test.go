package lab

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

func wantWarning(t *testing.T, warnings []string, part string) {
	t.Helper()
	if !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, part) }) {
		t.Errorf("no warning holds %q: %q", part, warnings)
	}
}

func estimated(t *testing.T, cell []byte, log Log, overrides ...string) *Estimation {
	return must(Estimate(t.Context(), must(planFor(t, cell, log, overrides...)), log, func(*sim.Row) {}))
}

// A bench with a quiet cycler, from full. Its drive takes out about 85% of the cell.
const (
	bench = "paper-20c injection.scale=0 load.start_s=0 battery.initial_soc=1 battery.max_voltage_v=4.6 battery.min_voltage_v=0.1 ems.min_soc=0 ems.max_soc=1 " +
		"estimator.method=joint sensors.voltage_noise_v=0.001 battery.charge_efficiency=1 battery.discharge_efficiency=1 battery.rs_ohm=0.03 step_s=1 "
	benchDrive = bench + "load.peak_current_c=4 load.repeat=7 "
	benchSlow  = bench + "load.cycle=discharge load.peak_current_c=0.05 load.duration_s=80000 load.repeat=1 step_s=10 sensors.sample_s=60 sensors.step1_sample_s=60 "
)

func benchLog(t *testing.T, spec string) Log {
	log, _ := simulate(t, load(spec))
	return log
}

func TestFitFindsARichCellAndNoMore(t *testing.T) {
	t.Parallel()
	const rich = "battery.diffusion_s=2500 battery.activation.rs_j_per_mol=12000 battery.activation.rt_j_per_mol=35000 battery.activation.diffusion_j_per_mol=20000 " +
		"battery.table.soc=[0.2,0.5,0.8] battery.table.rs_factor=[1.3,1,0.95] battery.table.rt_factor=[1.5,1,1] battery.ambient_c="
	f := must(Fit(t.Context(), Tests{
		Dynamic: []Log{benchLog(t, benchDrive+rich+"25"), benchLog(t, benchDrive+rich+"0 seed=2")}, Slow: []Log{benchLog(t, benchSlow+rich+"25")},
	}))
	if len(f.Pairs) != 1 || f.DiffusionS == nil || f.HysteresisV != nil || !f.DependsOnSoC || !f.DependsOnTemperature || len(f.Warnings) > 0 {
		t.Fatalf("%+v", f)
	}
	b := &f.Scenario.Battery
	for name, pair := range map[string][2]float64{
		"Rs": {b.RsOhm, 0.03}, "Rt": {b.RtOhm, 0.03}, "τ": {b.TauS, 15}, "diffusion": {b.DiffusionS, 2500},
		"energy of Rs": {b.Activation.RsJPerMol, 12000}, "energy of Rt": {b.Activation.RtJPerMol[0], 35000}, "energy of diffusion": {b.Activation.DiffusionJPerMol, 20000},
		"Rs at SoC 0.2": {b.Table.RsFactor[2], 1.3}, "Rt at SoC 0.2": {b.Table.RtFactor[2], 1.5},
	} {
		near(t, name, pair[0], pair[1], 0.06*pair[1])
	}
	near(t, "misfit of a cell that is its model", b.Misfit.OCVV, 0, 0.001)

	// It holds at a temperature between the two, and says when it is taken outside them.
	between, run := simulate(t, load(benchDrive+rich+"12 battery.initial_soc=0.8 load.repeat=4"))
	got := estimated(t, f.TOML(), between, "estimator.initial.capacity_ah=2")
	near(t, "SoC", *got.Estimates.SoC.Value, *run.Estimates.SoC.Truth, 0.005)
	near(t, "Rs", *got.Estimates.RsOhm.Value, *run.Estimates.RsOhm.Truth, 0.001)
	if len(got.Warnings) > 0 {
		t.Errorf("%q", got.Warnings)
	}
	wantWarning(t, estimated(t, f.TOML(), between.At(45)).Warnings, "the temperature ran from 45 to 45 °C, but the cell was fitted only from 0 to 25 °C")
	wantWarning(t, estimated(t, f.TOML(), between, "battery.ambient_c=5").Warnings, "acts on nothing")
	wantWarning(t, estimated(t, nil, between.At(-5)).Warnings, "acts on nothing")
	between.TemperatureC = nil
	wantWarning(t, estimated(t, f.TOML(), between).Warnings, "has no temperature")
}

func TestFitTakesHysteresisAndAShiftFromSlowTests(t *testing.T) {
	t.Parallel()
	const cell = "battery.hysteresis_v=0.015 battery.ocv_shift.temperature_c=[0.0,20] battery.ocv_shift.voltage_v=[0.02,0] "
	f := must(Fit(t.Context(), Tests{Dynamic: []Log{benchLog(t, benchDrive+cell)}, Slow: []Log{
		benchLog(t, benchSlow+cell+"battery.ambient_c=0"), benchLog(t, benchSlow+cell), benchLog(t, benchSlow+cell+"load.cycle=charge battery.initial_soc=0"),
	}}))
	b := &f.Scenario.Battery
	near(t, "hysteresis", b.Hysteresis.VoltageV, 0.015, 0.001)
	if b.HysteresisLaw != plant.ExponentialHysteresis {
		t.Errorf("the law is %s", b.HysteresisLaw)
	}
	near(t, "its rate", b.Hysteresis.Rate, 50, 12)
	near(t, "shift at 0 °C and half charge", b.OCVShift.VoltageV[20], 0.02, 0.001)
}

// Each cell has a value that is at, or would be fitted beyond, the edge of what a cell file may hold.
func TestFitWritesOnlyWhatItCanRead(t *testing.T) {
	t.Parallel()
	for _, cell := range []string{
		"battery.rt_ohm=0.0003 battery.table.soc=[0.2,0.35,0.5] battery.table.rt_factor=[100.0,3,0.1]",
		"battery.capacity_ah=5000 battery.rs_ohm=1e-5 battery.rt_ohm=1e-6 battery.table.soc=[0.0,0.5,1] battery.table.rt_factor=[3,0.1,3]",
	} {
		f := must(Fit(t.Context(), Tests{Dynamic: []Log{benchLog(t, benchDrive+cell)}, Slow: []Log{benchLog(t, benchSlow+cell)}}))
		if _, err := must(scenarios.Load(save(t, "cell.toml", f.TOML()))).Prepare(); err != nil || f.VoltageRMSEV > 0.01 {
			t.Errorf("%s: %v, with an RMSE of %g V", cell, err, f.VoltageRMSEV)
		}
	}
}

func TestFitCopesWithFade(t *testing.T) {
	t.Parallel()
	f := must(Fit(t.Context(), Tests{
		Dynamic: []Log{benchLog(t, benchDrive), benchLog(t, benchDrive+"battery.capacity_ah=2.2 seed=2")}, Slow: []Log{benchLog(t, benchSlow)},
	}))
	if !floats.EqualApprox(f.LogCapacityAh, []float64{2.47, 2.2}, 0.004) || len(f.Pairs) != 1 {
		t.Errorf("capacities %g, with %d pairs", f.LogCapacityAh, len(f.Pairs))
	}
	near(t, "RMSE", f.VoltageRMSEV, 0.001, 1e-4)
	wantWarning(t, f.Warnings, "unless the cell faded")
}

func TestFitFindsTheCapacityInALogThatEndsRecharged(t *testing.T) {
	t.Parallel()
	s := load(benchDrive)
	drive, _ := simulate(t, s)
	cell := must(s.Prepare()).Pack.Cell
	ocv := new(cycles.Table)
	for k := range 101 {
		voltageV, _ := cell.OCV.At(float64(k) / 100)
		ocv.SoC, ocv.VoltageV = append(ocv.SoC, float64(k)/100), append(ocv.VoltageV, voltageV)
	}
	soc := 1 - integrate.Trapezoidal(drive.TimeS, drive.CurrentA)/3600/cell.CapacityAh
	charge := benchLog(t, benchSlow+fmt.Sprintf("battery.initial_soc=%g load.cycle=charge load.peak_current_c=0.1 load.duration_s=%.0f", soc, (0.97-soc)*36000))
	floats.AddConst(drive.DurationS()+1, charge.TimeS)
	joined := Log{"joined", &cycles.Table{
		Profile:  cycles.Profile{TimeS: slices.Concat(drive.TimeS, charge.TimeS), CurrentA: slices.Concat(drive.CurrentA, charge.CurrentA)},
		VoltageV: slices.Concat(drive.VoltageV, charge.VoltageV),
	}}
	near(t, "capacity", must(Fit(t.Context(), Tests{Dynamic: []Log{joined}, OCV: ocv})).CapacityAh.Value, cell.CapacityAh, 0.02)
}

func TestFitCopesWithAnOpeningChargeAndAFastSlowTest(t *testing.T) {
	t.Parallel()
	charge, drive := benchLog(t, benchSlow+"battery.initial_soc=0.4 load.cycle=charge load.peak_current_c=0.3 load.duration_s=7200 sensors.sample_s=10"), benchLog(t, benchDrive)
	// The pair has lost its charge by the time of the drive's first row.
	floats.AddConst(charge.DurationS()+300, drive.TimeS)
	joined := Log{"joined", &cycles.Table{
		Profile:  cycles.Profile{TimeS: slices.Concat(charge.TimeS, drive.TimeS), CurrentA: slices.Concat(charge.CurrentA, drive.CurrentA)},
		VoltageV: slices.Concat(charge.VoltageV, drive.VoltageV),
	}}
	f := must(Fit(t.Context(), Tests{Dynamic: []Log{joined}, Slow: []Log{benchLog(t, benchSlow+"load.peak_current_c=0.4 sensors.sample_s=10")}}))
	near(t, "first SoC", f.Cell.SoC[0][0], 0.4, 0.005)
	near(t, "Rs", f.RsOhm.Value, 0.03, 0.0005)
	near(t, "RMSE", f.VoltageRMSEV, 0.001, 3e-4)
	wantWarning(t, f.Warnings, "opens with a charge of 1.48 Ah")
	wantWarning(t, f.Warnings, "is not slow: it runs at 0.4C")
}

func TestEstimateUsesAScenariosTable(t *testing.T) {
	const table = "battery.table.soc=[0.2,0.8] battery.table.temperature_c=[0.0,25] battery.table.rs_factor=[4.0,2,1,1] battery.table.rt_factor=[6.0,2,1,1] battery.ambient_c=0"
	s := load(benchDrive + "battery.initial_soc=0.8 load.repeat=4 " + table)
	log, run := simulate(t, s)
	log.MeanCurrentA = nil // so that it is not taken for the run's own
	miss := func(overrides ...string) float64 {
		return *estimated(t, s.TOML(), log, overrides...).Estimates.SoC.Value - *run.Estimates.SoC.Truth
	}
	if with, without := miss(), miss("estimator.model.cell=plain"); with*with > 0.003*0.003 || with*with > without*without/9 {
		t.Errorf("SoC is off by %.4f with the table, and %.4f without", with, without)
	}
}

func TestRateOfLoggingHardlyMatters(t *testing.T) {
	t.Parallel()
	cell := load("lg-hg2").TOML()
	var socs []float64
	for _, sampleS := range []float64{0.1, 1, 5} {
		log, _ := simulate(t, load(fmt.Sprintf("field injection.scale=0 load.repeat=2 sensors.sample_s=%g sensors.step1_sample_s=%[1]g", sampleS)))
		log.MeanCurrentA = nil
		soc := estimated(t, cell, log).Estimates.SoC
		socs = append(socs, *soc.Value)
		near(t, fmt.Sprint("SoC at ", sampleS, " s"), *soc.Value, socs[0], 0.003)
	}
}
