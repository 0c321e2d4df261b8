package lab

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios/sim"
)

// measuredCell is a cell of the public data, fitted.
type measuredCell struct {
	dir        string
	capacityAh float64
	toml       []byte
}

func fitMeasured(t *testing.T, name string, capacityAh float64, drive string, slow ...string) *measuredCell {
	if os.Getenv("HESSIM_DATA") == "" {
		t.Skip("HESSIM_DATA is not set")
	}
	c := &measuredCell{dir: filepath.Join(os.Getenv("HESSIM_DATA"), "measured", name), capacityAh: capacityAh}
	tests := Tests{Dynamic: []Log{c.log(drive)}}
	for _, name := range slow {
		tests.Slow = append(tests.Slow, c.log(name))
	}
	f := must(Fit(t.Context(), tests))
	t.Logf("%d pairs, %.1f mV RMS", len(f.Pairs), 1e3*f.VoltageRMSEV)
	c.toml = f.TOML()
	return c
}

func (c *measuredCell) log(name string) Log { return open(filepath.Join(c.dir, name+".csv")) }

type score struct{ rmsePts, sigmaPts, coveredPct, capacityPct float64 }

// score cuts a log to run from SoC 0.8 to 0.25, guesses 0.5 and a capacity 20%
// low, and scores from 300 s on.
func (c *measuredCell) score(t *testing.T, name string, m estimator.Method) (s score) {
	whole, soc, ended := c.log(name), 1.0, false
	var truth []float64
	log := rows(t, whole, func(k int) bool {
		if k > 0 {
			soc -= (whole.CurrentA[k] + whole.CurrentA[k-1]) / 2 * (whole.TimeS[k] - whole.TimeS[k-1]) / 3600 / c.capacityAh
		}
		if ended = ended || soc < 0.25; ended || soc > 0.8 && truth == nil {
			return false
		}
		truth = append(truth, soc)
		return true
	})
	overrides := []string{"estimator.initial.soc=0.5", fmt.Sprint("estimator.initial.capacity_ah=", 0.8*c.capacityAh)}
	if m != "" {
		overrides = append(overrides, "estimator.method="+string(m))
	}
	count := 0.0
	must(Estimate(t.Context(), must(planFor(t, c.toml, log, overrides...)), log, func(r *sim.Row) {
		z, miss := r.Estimate.SoC, r.Estimate.SoC.Mean-truth[0]
		if truth = truth[1:]; r.TimeS >= log.TimeS[0]+300 {
			count, s.rmsePts, s.sigmaPts = count+1, s.rmsePts+miss*miss, s.sigmaPts+z.Sigma
			if math.Abs(miss) <= 3*z.Sigma {
				s.coveredPct++
			}
		}
		s.capacityPct = 100 * (r.Estimate.CapacityAh.Mean/c.capacityAh - 1)
	}))
	s.rmsePts, s.sigmaPts, s.coveredPct = 100*math.Sqrt(s.rmsePts/count), 100*s.sigmaPts/count, 100*s.coveredPct/count
	t.Logf("| %s %s | %.2f | %.1f | %.0f%% | %+.1f%% |", name, m, s.rmsePts, s.sigmaPts, s.coveredPct, s.capacityPct)
	return s
}

func TestMeasuredNMC(t *testing.T) {
	c := fitMeasured(t, "lg_18650hg2", 2.7807, "la92_25c", "c20_25c")
	warm := []string{"udds_25c", "us06_25c", "mixed1_25c"}
	meanPts := func(m estimator.Method) (mean float64) {
		for _, name := range warm {
			s := c.score(t, name, m)
			if mean += s.rmsePts / 3; m == "" && (s.rmsePts > 2 || math.Abs(s.capacityPct) > 4) || s.coveredPct < 90 {
				t.Errorf("%s %s: %+v", name, m, s)
			}
		}
		return mean
	}
	best := meanPts("")
	near(t, "mean SoC RMSE", best, 0, 1)
	for _, m := range []estimator.Method{estimator.Concurrent, estimator.Batch} {
		if got := meanPts(m); got < best && m != estimator.Batch {
			t.Errorf("%s beats the default, with %.2f points against %.2f", m, got, best)
		}
	}
	// Away from the temperature of the fit, the errors grow and the band must follow.
	for _, name := range []string{"la92_40c", "us06_40c", "udds_10c", "us06_10c", "la92_0c", "us06_0c"} {
		near(t, name+" inside 3σ", c.score(t, name, "").coveredPct, 100, 30)
	}
}

func TestMeasuredLFPWidensOnItsPlateau(t *testing.T) {
	for fitted, scored := range map[string]string{"dyn20_25c": "udds_25c", "udds_25c": "dyn20_25c"} {
		for _, slow := range [][]string{{"c30_discharge_25c", "c30_charge_25c"}, {"c30_discharge_25c"}} {
			if s := fitMeasured(t, "a123_26650_lfp", 2.5776, fitted, slow...).score(t, scored, ""); s.coveredPct < 90 || s.sigmaPts < 3 {
				t.Errorf("%s: %+v", scored, s)
			}
		}
	}
}
