package sim

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hessim/hessim/estimator"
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

func (c *campaign) wantHonest(t *testing.T) {
	t.Helper()
	if c.socWithinPct < 99 || slices.Min(c.coveredPct[:]) < 97 {
		t.Errorf("SoC within a point on %.1f%% of seeds; truth inside 3σ on %.1f%%", c.socWithinPct, c.coveredPct)
	}
}

func TestRefined(t *testing.T) {
	t.Parallel()
	c := overSeeds(t, "paper-20c estimator.method=refined"+lowGuess, 400)
	c.wantRMS(t, [NumParameters]float64{0.7, 5, 10, 1})
	c.wantHonest(t)

	const silent = lowGuess + " sensors.voltage_noise_v=0"
	c = overSeeds(t, "paper-20c estimator.method=refined"+silent, 1)
	c.wantRMS(t, [NumParameters]float64{0.1, 2, 2, 0.1})
	if c = overSeeds(t, "paper-20c"+silent, 1); c.biasPct[Rt] < 5 {
		t.Errorf("the published Step 2 has lost its bias in Rt: %.2f%%", c.biasPct[Rt])
	}
}

func TestOtherCells(t *testing.T) {
	const large = "paper-20c battery.capacity_ah=50 battery.rs_ohm=0.0015 battery.rt_ohm=0.0005 sensors.voltage_noise_v=0.001"
	for name, spec := range map[string]string{
		"aged":                                 "aged" + lowGuess,
		"large":                                large + " estimator.initial.capacity_ah=40 estimator.initial.rs_ohm=0.0003 estimator.initial.rt_ohm=0.00017 estimator.initial.tau_s=5",
		"large, from the small cell's guesses": large,
		"large and driven, from the same": "nedc battery.capacity_ah=50 battery.rs_ohm=0.0015 battery.rt_ohm=0.0005 sensors.voltage_noise_v=0.001 " +
			"load.peak_current_c=2 supercap.capacitance_f=3500 supercap.esr_ohm=0.0003",
	} {
		for _, method := range []string{"refined", "joint", "batch"} {
			t.Run(name+" "+method, func(t *testing.T) {
				t.Parallel()
				c := overSeeds(t, spec+" estimator.method="+method, 40)
				c.wantRMS(t, [NumParameters]float64{0.5, 2, 4, 1})
				near(t, "SoC RMSE", c.socRMSEPts, 0, 0.3)
			})
		}
	}
}

// On a plateau, and under a long steady current, the belief is far from Gaussian for thousands of samples.
func TestJointWhereTheOCVIsFlat(t *testing.T) {
	for name, spec := range map[string]string{
		"a plateau": "nedc battery.ocv_soc=[0,0.02,0.1,0.35,0.65,0.75,0.96,0.99,1] battery.ocv_v=[2.8,2.9,3.2,3.29,3.3,3.335,3.345,3.42,3.53] battery.min_voltage_v=2",
		"late tones on a charger": "charger battery.initial_soc=0.15 sensors.voltage_noise_v=0.005 sensors.sample_s=0.1 " +
			"injection.step1.start_s=1000 injection.step2.start_s=1300 injection.step3.start_s=2300",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := overSeeds(t, spec+" estimator.method=joint", 20)
			near(t, "capacity over its bound", c.rmsPct[Capacity]/c.boundPct[Capacity], 0, 1.8)
			near(t, "least share inside 3σ", slices.Min(c.coveredPct[:]), 100, 5.1)
		})
	}
}

func TestWhatTheDataCannotShowIsNotIdentified(t *testing.T) {
	for _, method := range estimator.Methods() {
		for _, noise := range []string{"", " sensors.voltage_noise_v=0 sensors.current_noise_a=0"} {
			spec := "nedc load.cycle=rest load.duration_s=5000 step_s=1 injection.scale=0 supercap.leakage_a=0 estimator.method=" + string(method) + noise
			s := run(t, plan(t, spec), Options{})
			for k := range NumParameters {
				if q := s.Estimates.Parameter(k); q.Value != nil || q.NotIdentified == nil || q.BoundPct != nil {
					t.Errorf("%s: hours of rest gave a value or a bound for %s", spec, k)
				}
			}
			wantWarning(t, s, "capacity is not identified")
			if q := s.Estimates.SoC; q.Value == nil || !(*q.Sigma > 0) || math.Abs(*q.Value-0.8) > 0.003 {
				t.Errorf("%s: rest should show the SoC: %q", spec, s.Warnings)
			}
		}
	}
	// A steady current shows Rs only in its first instant.
	s := run(t, plan(t, "charger injection.scale=0 estimator.method=sequential"), Options{})
	if s.Estimates.TauS.Value != nil {
		t.Error("sequential found τ with no tone")
	}
}

func TestSoCAtItsEnds(t *testing.T) {
	for _, method := range estimator.Methods() {
		for _, ends := range []string{
			"nedc battery.initial_soc=1 estimator.initial.soc=0", "nedc battery.initial_soc=1 estimator.initial.soc=1",
			"charger battery.initial_soc=0 estimator.initial.soc=1", "charger battery.initial_soc=0 estimator.initial.soc=0",
		} {
			spec := ends + " estimator.method=" + string(method)
			rows, s := trace(t, spec)
			for _, r := range rows {
				if z := r.Estimate.SoC; !(z.Mean >= 0 && z.Mean <= 1 && z.Sigma > 0 && r.BatteryV > 0) {
					t.Fatalf("%s: %+v", spec, r)
				}
			}
			if method == estimator.Sequential && strings.HasPrefix(ends, "charger") {
				wantWarning(t, s, "diverged") // its first two steps need a straight OCV
			} else if q := s.Estimates.SoC; s.Diverged || q.Value == nil || math.Abs(*q.Value-*q.Truth) > 0.02 {
				t.Errorf("%s: %q", spec, s.Warnings)
			}
		}
	}
}

// Under a steady load the pair stays vague for long, and the filter discounts its samples all that time.
func TestErrorGrowsAsOneOverAWeakTonesAmplitude(t *testing.T) {
	t.Parallel()
	const seeds = 30
	for _, scale := range []string{"0.3", "0.15", "0.075"} {
		p := plan(t, "nedc estimator.method=joint sensors.voltage_noise_v=0.005 load.cycle=discharge load.peak_power_w=3 load.duration_s=1500 load.repeat=1 injection.scale="+scale)
		overBound, overSigma := 0.0, 0.0
		for p.Seed = 1; p.Seed <= seeds; p.Seed++ {
			rs := run(t, p, Options{Baseline: new(Baseline)}).Estimates.RsOhm
			overBound, overSigma = overBound+square(*rs.ErrorPct / *rs.BoundPct)/seeds, overSigma+square((*rs.Value-*rs.Truth) / *rs.Sigma)/seeds
		}
		if math.Sqrt(overBound) > 1.7 || math.Sqrt(overSigma) > 1.4 {
			t.Errorf("at %s, the error in Rs is %.1f times the bound and %.1f times its sigma", scale, math.Sqrt(overBound), math.Sqrt(overSigma))
		}
	}
}

func square(x float64) float64 { return x * x }
