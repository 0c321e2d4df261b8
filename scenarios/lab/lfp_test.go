//go:build long

package lab

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// trial is logs, and the fit that has not seen them.
type trial struct {
	recipe
	names string
}

var (
	plettWide = recipe{plett, "dyn_5c dyn_25c dyn_45c", lfpSlow}
	plettMild = recipe{plett, "dyn_15c dyn_35c", lfpSlow}
	a123Both  = recipe{a123, "dyn20_25c udds_25c", lfpSlow}

	plettTrials = []trial{{plettWide, "dyn_15c dyn_35c"}, {plettMild, "dyn_25c dyn_45c"}}
	a123Trials  = []trial{{recipe{a123, "dyn20_25c", lfpSlow}, "udds_25c"}, {recipe{a123, "udds_25c", lfpSlow}, "dyn20_25c"}, {a123Both, "sister_highway_25c"}}
)

func cutLog(r recipe, t *testing.T, name string) knownLog { return r.cut(t, name, 0) }

// tried scores each log, as part takes it, into a tally of its own and into that of the cell.
func tried(t *testing.T, trials []trial, part func(recipe, *testing.T, string) knownLog, cell *tally, overrides ...string) (all tally) {
	t.Helper()
	for _, c := range trials {
		for name := range strings.FieldsSeq(c.names) {
			s := part(c.recipe, t, name).estimate(t, c.fit(t).TOML(), overrides...)
			all.add(t, s)
			cell.add(t, s)
		}
	}
	t.Log(overrides, all)
	return all
}

func TestLongLFP(t *testing.T) {
	var plettAll, a123All, other tally
	near(t, "Plett's cell, cut", tried(t, plettTrials, cutLog, &plettAll).meanPts(), 0, 3)
	near(t, "the same by batch", tried(t, plettTrials, cutLog, &other, "estimator.method=batch").meanPts(), 0, 1.5)
	near(t, "the 26650, cut", tried(t, a123Trials, cutLog, &a123All).meanPts(), 0, 6)
	tried(t, a123Trials, cutLog, &other, "estimator.method=batch")
	for _, c := range []struct {
		trials []trial
		all    *tally
	}{{plettTrials, &plettAll}, {a123Trials, &a123All}} {
		near(t, "from full, with the capacity known", tried(t, c.trials, recipe.fromFull, c.all, "estimator.initial.capacity_spread=0.02").meanPts(), 0, 1)
		unknown := tried(t, c.trials, recipe.fromFull, c.all)
		near(t, "from full", unknown.meanPts(), 0, 4)
		near(t, "the worst from full", unknown.worstPts, 0, 7)
		t.Log("over all its logs:", *c.all)
		wantCalibrated(t, *c.all)
		tried(t, c.trials, recipe.fromFull, &other, "estimator.initial.soc=0.9")
	}
}

func TestLongLFPWithNoSlowCharge(t *testing.T) {
	recipe{a123, "dyn20_25c", "c30_discharge_25c"}.scores(t, "udds_25c")
	recipe{a123, "udds_25c", "c30_discharge_25c"}.scores(t, "dyn20_25c")
}

// The charging branch is the discharge's moved up, which is a poor model of it. The band must allow for that.
func TestLongLFPOnASlowCharge(t *testing.T) {
	for _, r := range []recipe{plettWide, a123Both} {
		log := r.between(t, "c30_charge_25c", math.Inf(1), math.Inf(-1), 0)
		floats.AddConst(-1, log.soc) // it starts empty
		new(tally).add(t, log.estimate(t, r.fit(t).TOML()))

		from, _ := slices.BinarySearch(log.soc, 0.2)
		log.Table = new(*log.Table)
		log.soc, log.TimeS, log.CurrentA, log.VoltageV = log.soc[from:], log.TimeS[from:], log.CurrentA[from:], log.VoltageV[from:]
		log.TemperatureC = log.TemperatureC[from:]
		// From the plateau, only the SoC is held to its band. docs/validation.md gives the capacity's miss.
		near(t, "time inside 3σ, from SoC 0.2", log.estimate(t, r.fit(t).TOML()).coveredPct, 100, 10)
	}
}

func TestLongLFPBelowItsFit(t *testing.T) {
	s := plettMild.cut(t, "dyn_5c", 0).estimate(t, plettMild.fit(t).TOML())
	wantWarning(t, s.warnings, "the temperature ran from 5")
}

func TestLongLFPInTheCold(t *testing.T) {
	var all tally
	const toldFull = "estimator.initial.soc=1 estimator.initial.soc_sigma=0.01"
	for _, c := range []trial{
		{recipe{plett, "dyn_m25c dyn_m5c dyn_25c", lfpSlow + " c30_discharge_m25c c30_discharge_m5c"}, "dyn_m15c"},
		{recipe{plett, "dyn_m25c dyn_5c dyn_25c", lfpSlow + " c30_discharge_m25c"}, "dyn_m15c dyn_m5c"},
	} {
		for name := range strings.FieldsSeq(c.names) {
			cell, log := c.fit(t).TOML(), c.fromFull(t, name)
			all.add(t, log.estimate(t, cell, strings.Fields(toldFull)...))
			all.add(t, log.estimate(t, cell, "estimator.initial.capacity_spread=0.02"))
			all.add(t, c.cut(t, name, 0).estimate(t, cell))
		}
	}
	t.Log(all)
}

func TestLongLFPFittedOnConstantCurrents(t *testing.T) {
	var all tally
	r := recipe{aboutEnergy, "c2_25c 1c_25c 2c_25c", "c20_25c"}
	cell, log := r.fit(t).TOML(), r.fromFull(t, "drive_25c")
	all.add(t, log.estimate(t, cell, "estimator.initial.soc=1", "estimator.initial.soc_sigma=0.01"))
	all.add(t, log.estimate(t, cell))
	all.add(t, log.estimate(t, cell, "estimator.initial.capacity_spread=0.02"))
	all.add(t, r.cut(t, "drive_25c", 0).estimate(t, cell))
	t.Log(all)
}

func TestLongHardDriveDoesNotStickAtEmpty(t *testing.T) {
	log := a123Both.cut(t, "sister_highway_25c", 0)
	for _, guess := range []string{"0", "0.2", "1"} {
		new(tally).add(t, log.estimate(t, must(scenarios.BuiltinText("a123-lfp")), "estimator.initial.soc="+guess))
	}
}

// The cell is taken to its cut-off at 1C, and then rests.
func TestLongRestAtEmptyKeepsTheCapacity(t *testing.T) {
	const folder, conditioned = "stanford_lfp_tones", "::from=11000"
	read := func(name string) Log {
		return Log{name, must(cycles.Read(filepath.Join(dataFolder(t), "measured", folder, name), cycles.Options{}))}
	}
	down := read("sine_0.1a_discharge.csv" + conditioned)
	cell := must(Fit(t.Context(), Tests{Dynamic: []Log{down, read("sine_0.1a_charge.csv" + conditioned)}, InitialSoC: []float64{1, 0}, Slow: []Log{down}})).TOML()
	for _, part := range []string{"", conditioned} {
		log, worstZ := read("sine_0.05a_discharge.csv"+part), 0.0
		got := must(Estimate(t.Context(), must(planFor(t, cell, log, "estimator.initial.soc=0.7")), log, func(r *sim.Row) {
			worstZ = max(worstZ, math.Abs(r.Estimate.CapacityAh.Mean-2.498)/r.Estimate.CapacityAh.Sigma)
		})).Estimates.CapacityAh
		t.Logf("%s: %.3f ± %.3f Ah, and never over %.1f sigma off", log.Name, *got.Value, *got.Sigma, worstZ)
		near(t, "capacity", *got.Value, 2.498, min(3**got.Sigma, 0.15))
	}
}
