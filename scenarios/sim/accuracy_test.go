package sim

import (
	"math"
	"testing"
)

// campaign is the statistics of one scenario over many seeds.
type campaign struct {
	rmsPct, biasPct, coveredPct [NumParameters]float64
	boundPct                    [NumParameters]float64
	socWithinPct, socRMSEPts    float64
}

// overSeeds fails the test if any run diverges or leaves a parameter unidentified.
func overSeeds(t *testing.T, spec string, seeds int) (c campaign) {
	t.Helper()
	p, share := *plan(t, spec), 1/float64(seeds)
	for p.Seed = 1; p.Seed <= seeds; p.Seed++ {
		s := run(t, &p, Options{Baseline: &Baseline{}})
		for k := range NumParameters {
			q := s.Estimates.Parameter(k)
			if q.Value == nil || s.Diverged {
				t.Fatalf("seed %d: %q", p.Seed, s.Warnings)
			}
			c.rmsPct[k] += share * *q.ErrorPct * *q.ErrorPct
			c.biasPct[k] += share * *q.ErrorPct
			if math.Abs(*q.Value-*q.Truth) <= 3**q.Sigma {
				c.coveredPct[k] += 100 * share
			}
			if q.BoundPct != nil {
				c.boundPct[k] = *q.BoundPct
			}
		}
		c.socRMSEPts += share * *s.SoC.RMSEPts * *s.SoC.RMSEPts
		if *s.SoC.MaxErrorPts <= 1 {
			c.socWithinPct += 100 * share
		}
	}
	for k := range c.rmsPct {
		c.rmsPct[k] = math.Sqrt(c.rmsPct[k])
	}
	c.socRMSEPts = math.Sqrt(c.socRMSEPts)
	t.Logf("%.3g", c)
	return c
}

func (c *campaign) wantRMS(t *testing.T, mostPct [NumParameters]float64) {
	t.Helper()
	for k := range NumParameters {
		if c.rmsPct[k] > mostPct[k] {
			t.Errorf("%s: RMS error %.3g%%, want at most %.3g%%", k, c.rmsPct[k], mostPct[k])
		}
	}
}

const (
	lowGuess  = " estimator.initial.rt_ohm=0.01 estimator.initial.tau_s=5"
	highGuess = " estimator.initial.rt_ohm=0.06 estimator.initial.tau_s=40"
)

func TestSequentialOnTheBench(t *testing.T) {
	for _, name := range []string{"paper-20c", "paper-40c"} {
		for _, guess := range []string{"", lowGuess, highGuess} {
			t.Run(name+guess, func(t *testing.T) {
				t.Parallel()
				c := overSeeds(t, name+guess, 200)
				c.wantRMS(t, [NumParameters]float64{1, 15, 32, 2})
				if c.socWithinPct < 85 {
					t.Errorf("SoC within a point on %g%% of seeds", c.socWithinPct)
				}
			})
		}
	}
}

func TestSequentialInTheHybrid(t *testing.T) {
	t.Parallel()
	c := overSeeds(t, "nedc estimator.method=sequential", 200)
	c.wantRMS(t, [NumParameters]float64{1, 18, 35, 2.5})
	near(t, "SoC RMSE", c.socRMSEPts, 0, 0.6)
}
