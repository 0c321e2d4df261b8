//go:build long

package lab

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

const (
	lgWarmLogs  = "udds_25c us06_25c mixed1_25c"
	lgSplitLogs = lgWarmLogs + " la92_40c udds_40c udds_10c udds_0c us06_0c"
)

func TestLongLGSplit(t *testing.T) {
	all := lgSplit.scores(t, lgSplitLogs)
	near(t, "mean SoC RMSE", all.meanPts(), 0, 0.75)
	near(t, "worst SoC RMSE", all.worstPts, 0, 2.5)
	near(t, "mean capacity error", all.capacityPct(), 0, 3)
	wantCalibrated(t, all)
	near(t, "mean SoC RMSE of batch", lgSplit.scores(t, lgSplitLogs, "estimator.method=batch").meanPts(), 0, 1)
}

func wantCalibrated(t *testing.T, all tally) {
	t.Helper()
	if z := all.z(); !(z >= 0.6 && z <= 1.7) {
		t.Errorf("z is %.2f, want 0.6 to 1.7", z)
	}
}

func TestLongCellFilesOfTheLastRelease(t *testing.T) {
	released := func(name string) []byte {
		return must(os.ReadFile("../../cmd/hessim/testdata/format1/e2d1e75/" + name + ".toml"))
	}
	var all tally
	for name := range strings.FieldsSeq(lgSplitLogs) {
		all.add(t, lgSplit.cut(t, name, 0).estimate(t, released("lg-hg2")))
	}
	t.Log(all)
	near(t, "mean SoC RMSE", all.meanPts(), 0, 0.75)
	for name := range strings.FieldsSeq("udds_25c dyn20_25c sister_highway_25c") {
		all.add(t, a123Both.fromFull(t, name).estimate(t, released("a123-lfp")))
		all.add(t, a123Both.cut(t, name, 0).estimate(t, released("a123-lfp")))
	}
}

func TestLongLGAtOneTemperature(t *testing.T) {
	all := lgWarm.scores(t, lgWarmLogs)
	near(t, "mean SoC RMSE", all.meanPts(), 0, 0.85)
	near(t, "mean capacity error", all.capacityPct(), 0, 3)
	lgWarm.scores(t, lgWarmLogs, "estimator.method=concurrent")
	// Away from the temperature of the fit, the errors grow and the band must follow.
	lgWarm.scores(t, "la92_40c udds_10c us06_10c la92_0c us06_0c")
}

func TestLongLGBelowItsFit(t *testing.T) {
	lgSplit.scores(t, "udds_m10c la92_m10c us06_m10c")
}

// ripple is the RMS of the OCV's slope about its own mean over the ten points around it.
func ripple(f *Fitting) float64 {
	ocv, squares := must(f.Scenario.Prepare()).Pack.OCV, []float64{}
	for soc := 0.3; soc < 0.85; soc += 0.005 {
		_, slopeV := ocv.At(soc)
		lowV, _ := ocv.At(soc - 0.05)
		highV, _ := ocv.At(soc + 0.05)
		offV := slopeV - (highV-lowV)/0.1
		squares = append(squares, offV*offV)
	}
	return math.Sqrt(stat.Mean(squares, nil))
}

func TestLongPulseTestGivesASmoothOCV(t *testing.T) {
	pulsed := recipe{lg, "hppc_25c", "c20_25c"}
	near(t, "ripple, in volts over the whole SoC", ripple(pulsed.fit(t)), 0, 0.07) // under a tenth of the slope
	near(t, "mean SoC RMSE", pulsed.scores(t, lgWarmLogs).meanPts(), 0, 1.5)
}

func TestLongRateOfLoggingHardlyMatters(t *testing.T) {
	cell := lgSplit.fit(t).TOML()
	for _, name := range []string{"hppc_25c", "hppc_10c"} {
		var pts []float64
		for _, apartS := range []float64{0, 1, 5} {
			pts = append(pts, lgSplit.cut(t, name, apartS).estimate(t, cell).rmsePts)
			near(t, name+" against its full rate", pts[len(pts)-1], pts[0], 0.6)
		}
		t.Logf("%s at 10, 1 and 0.2 Hz: %.2f points", name, pts)
	}
}

// simulated plays a log's current to the fitted cell, at the log's mean temperature.
func (c knownLog) simulated(t *testing.T, cell []byte, seeds int) (meanPts float64) {
	load := []byte("time_s,current_a\n")
	for k, timeS := range c.TimeS {
		load = fmt.Appendf(load, "%v,%v\n", timeS, c.CurrentA[k])
	}
	p := must(must(scenarios.Load(save(t, "cell.toml", cell), append(slices.Clone(c.guesses),
		"load.file="+save(t, "load.csv", load), "load.peak_power_w=0", "load.repeat=1", "ems.strategy=cycler", "injection.scale=0", "step_s=1",
		"battery.max_discharge_c=10", "battery.min_voltage_v=2", "battery.max_voltage_v=4.5", "sensors.voltage_noise_v=0.001",
		fmt.Sprint("battery.capacity_ah=", c.capacityAh), fmt.Sprint("battery.ambient_c=", stat.Mean(c.TemperatureC, nil)))...)).Prepare())
	for p.Seed = range seeds {
		var s score
		must(sim.Run(t.Context(), p, sim.Options{Baseline: &sim.Baseline{}, OnRow: func(r *sim.Row) { s.add(r, r.Truth.SoC, c.capacityAh) }}))
		s.finish()
		meanPts += s.rmsePts / float64(seeds)
	}
	return meanPts
}

func TestLongSimulationIsAsHardAsTheLog(t *testing.T) {
	for _, c := range []struct {
		recipe
		names string
	}{{lgSplit, lgSplitLogs}, {lgWarm, lgWarmLogs}, {recipe{lg, "hppc_25c", "c20_25c"}, lgWarmLogs}, {plettWide, "dyn_15c dyn_35c"}} {
		var realPts, simulatedPts []float64
		for name := range strings.FieldsSeq(c.names) {
			log, cell := c.cut(t, name, 0), c.fit(t).TOML()
			realPts, simulatedPts = append(realPts, log.estimate(t, cell).rmsePts), append(simulatedPts, log.simulated(t, cell, 20))
		}
		t.Logf("on %s: %.2f points on the logs, %.2f in simulation", c.dynamic, stat.Mean(realPts, nil), stat.Mean(simulatedPts, nil))
		// A simulated cell starts between the branches of its hysteresis, which on LFP is harder than a cut log.
		near(t, "log₂ of their ratio", math.Log2(stat.Mean(simulatedPts, nil)/stat.Mean(realPts, nil)), 0.2, 1.2)
	}
}

func TestLongFitLeavesAPlainCellPlain(t *testing.T) {
	t.Parallel()
	f := must(Fit(t.Context(), Tests{
		Dynamic: []Log{benchLog(t, benchDrive), benchLog(t, benchDrive+"battery.ambient_c=0 seed=2")}, Slow: []Log{benchLog(t, benchSlow)},
	}))
	if len(f.Pairs) != 1 || f.DiffusionS != nil || f.HysteresisV != nil || f.DependsOnSoC || f.DependsOnTemperature || len(f.Warnings) > 0 {
		t.Errorf("%+v", f)
	}
}
