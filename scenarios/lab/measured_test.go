//go:build long

package lab

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/scenarios/sim"
)

func dataFolder(t *testing.T) string {
	if os.Getenv("HESSIM_DATA") == "" {
		t.Skip("HESSIM_DATA is not set")
	}
	return os.Getenv("HESSIM_DATA")
}

// measured opens a public log by its folder and name. One with no temperature column
// is at the temperature that ends its name.
func measured(t *testing.T, folder, name string) Log {
	paths, _ := filepath.Glob(filepath.Join(dataFolder(t), "measured", folder+"*", name+".csv"))
	if len(paths) != 1 {
		t.Fatalf("%d files are %s of %s", len(paths), name, folder)
	}
	log := open(paths[0])
	if log.TemperatureC == nil {
		return log.At(nominalC(name))
	}
	return log
}

func nominalC(name string) float64 {
	return must(strconv.ParseFloat(strings.NewReplacer("m", "-", "c", "").Replace(name[strings.LastIndexByte(name, '_')+1:]), 64))
}

// recipe is the logs that a cell is fitted on, each list parted by spaces.
type recipe struct{ folder, dynamic, slow string }

const lg, a123, plett, aboutEnergy = "lg_18650hg2", "a123_26650_lfp", "a123_plett_lfp", "aboutenergy_lfp"

const lfpSlow = "c30_discharge_25c c30_charge_25c"

var (
	lgSplit = recipe{lg, "la92_25c la92_0c us06_40c us06_10c", "c20_25c c20_0c c20_40c c20_10c"}
	lgWarm  = recipe{lg, "la92_25c", "c20_25c"}

	fittings sync.Map // by recipe
)

func (r recipe) fit(t *testing.T) *Fitting {
	if f, done := fittings.Load(r); done {
		return f.(*Fitting)
	}
	var tests Tests
	for name := range strings.FieldsSeq(r.dynamic) {
		tests.Dynamic = append(tests.Dynamic, measured(t, r.folder, name))
	}
	for name := range strings.FieldsSeq(r.slow) {
		tests.Slow = append(tests.Slow, measured(t, r.folder, name))
	}
	f := must(Fit(t.Context(), tests))
	t.Logf("on %s: %d pairs, %.1f mV RMS and %.1f held out, %+v", r.dynamic, len(f.Pairs), 1e3*f.VoltageRMSEV, 1e3*f.HeldOutRMSEV, f.Scenario.Battery.Misfit)
	fittings.Store(r, f)
	return f
}

// capacityAh is the slow discharge's. The LG cell faded, so each temperature has its own.
func (r recipe) capacityAh(name string) float64 {
	switch r.folder {
	case a123:
		return 2.5776
	case aboutEnergy:
		return 2.0746
	case plett:
		return cmp.Or(map[float64]float64{-5: 2.0336, -15: 2.0367, -25: 2.0230}[nominalC(name)], 2.0602)
	}
	return map[float64]float64{25: 2.7807, 40: 2.6899, 10: 2.6488, 0: 2.5986, -10: 2.5637}[nominalC(name)]
}

// knownLog is a log with the SoC counted from full, and the guesses to estimate it from.
type knownLog struct {
	Log
	soc        []float64
	capacityAh float64
	guesses    []string
}

// cut is a log from SoC 0.8 to 0.25, guessed at 0.5 and with a capacity 20% low. It keeps rows at least so far apart.
func (r recipe) cut(t *testing.T, name string, apartS float64) knownLog {
	c := r.between(t, name, 0.8, 0.25, apartS)
	c.guesses = []string{"estimator.initial.soc=0.5", fmt.Sprint("estimator.initial.capacity_ah=", 0.8*c.capacityAh)}
	return c
}

// fromFull is a whole log, guessed at 0.7.
func (r recipe) fromFull(t *testing.T, name string) knownLog {
	c := r.between(t, name, math.Inf(1), math.Inf(-1), 0)
	c.guesses = []string{"estimator.initial.soc=0.7"}
	return c
}

func (r recipe) between(t *testing.T, name string, fromSoC, toSoC, apartS float64) knownLog {
	whole, soc := measured(t, r.folder, name), 1.0
	c := knownLog{Log: Log{name, &cycles.Table{}}, capacityAh: r.capacityAh(name)}
	for k := range whole.Rows() {
		last := max(k-1, 0)
		soc -= (whole.CurrentA[k] + whole.CurrentA[last]) / 2 * (whole.TimeS[k] - whole.TimeS[last]) / 3600 / c.capacityAh
		if soc < toSoC {
			break
		}
		if n := len(c.soc); n == 0 && soc <= fromSoC || n > 0 && whole.TimeS[k]-c.TimeS[n-1] >= 0.99*apartS {
			c.soc, c.TimeS, c.CurrentA = append(c.soc, soc), append(c.TimeS, whole.TimeS[k]), append(c.CurrentA, whole.CurrentA[k])
			c.VoltageV, c.TemperatureC = append(c.VoltageV, whole.VoltageV[k]), append(c.TemperatureC, whole.TemperatureC[k])
		}
	}
	return c
}

// score weighs SoC by time, from 300 s on. z is the RMS of the error over its sigma.
type score struct {
	rmsePts, sigmaPts, z, coveredPct, capacityPct, capacitySigmaPct float64
	warnings                                                        []string

	firstS, lastS, weightS float64
}

func (s *score) add(r *sim.Row, soc, capacityAh float64) {
	z := r.Estimate.SoC
	if dtS, miss := r.TimeS-s.lastS, z.Mean-soc; r.TimeS >= s.firstS+300 {
		s.weightS, s.rmsePts, s.sigmaPts, s.z = s.weightS+dtS, s.rmsePts+dtS*miss*miss, s.sigmaPts+dtS*z.Sigma, s.z+dtS*miss*miss/z.Sigma/z.Sigma
		if math.Abs(miss) <= 3*z.Sigma {
			s.coveredPct += dtS
		}
	}
	s.lastS, s.capacityPct, s.capacitySigmaPct = r.TimeS, 100*(r.Estimate.CapacityAh.Mean/capacityAh-1), 100*r.Estimate.CapacityAh.Sigma/capacityAh
}

func (s *score) finish() {
	s.rmsePts, s.sigmaPts, s.coveredPct = 100*math.Sqrt(s.rmsePts/s.weightS), 100*s.sigmaPts/s.weightS, 100*s.coveredPct/s.weightS
	s.z = math.Sqrt(s.z / s.weightS)
}

func (s *score) honest() bool {
	return s.coveredPct >= 90 && math.Abs(s.capacityPct) <= 3*s.capacitySigmaPct
}

func (c knownLog) estimate(t *testing.T, cell []byte, overrides ...string) score {
	s, row := score{firstS: c.TimeS[0]}, 0
	s.warnings = must(Estimate(t.Context(), must(planFor(t, cell, c.Log, slices.Concat(c.guesses, overrides)...)), c.Log, func(r *sim.Row) {
		s.add(r, c.soc[row], c.capacityAh)
		row++
	})).Warnings
	s.finish()
	t.Logf("| %s | %.2f | %.1f | %.2f | %.0f%% | %+.1f ± %.1f%% | %s %.60q", c.Name, s.rmsePts, s.sigmaPts, s.z, s.coveredPct, s.capacityPct, s.capacitySigmaPct, overrides, s.warnings)
	return s
}

// tally sums up the scores of several logs.
type tally struct{ logs, sumPts, worstPts, sumZ2, sumCapacityPct float64 }

// add requires an honest band.
func (a *tally) add(t *testing.T, s score) {
	t.Helper()
	if !s.honest() {
		t.Error("that log leaves its band")
	}
	*a = tally{a.logs + 1, a.sumPts + s.rmsePts, max(a.worstPts, s.rmsePts), a.sumZ2 + s.z*s.z, a.sumCapacityPct + math.Abs(s.capacityPct)}
}

func (a tally) meanPts() float64     { return a.sumPts / a.logs }
func (a tally) z() float64           { return math.Sqrt(a.sumZ2 / a.logs) }
func (a tally) capacityPct() float64 { return a.sumCapacityPct / a.logs }

func (a tally) String() string {
	return fmt.Sprintf("mean %.2f points, worst %.2f, z %.2f, capacity %.1f%%", a.meanPts(), a.worstPts, a.z(), a.capacityPct())
}

// scores estimates on each log, cut.
func (r recipe) scores(t *testing.T, names string, overrides ...string) (all tally) {
	t.Helper()
	for name := range strings.FieldsSeq(names) {
		all.add(t, r.cut(t, name, 0).estimate(t, r.fit(t).TOML(), overrides...))
	}
	t.Log(overrides, all)
	return all
}
