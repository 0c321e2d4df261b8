package sim

import (
	"math"
	"strings"
	"testing"
)

func TestImperfectSensors(t *testing.T) {
	const joint = "nedc estimator.method=joint "
	for name, c := range map[string]struct {
		spec    string
		mostPct [NumParameters]float64
	}{
		"noise at rest":     {joint + "injection.scale=0 sensors.voltage_noise_v=0.001 load.start_s=60", [...]float64{0.3, 1, 2, 0.2}},
		"noisy current":     {joint + "sensors.current_noise_a=0.1", [...]float64{0.9, 3.5, 7, 1}},
		"the same, refined": {joint + "sensors.current_noise_a=0.1 estimator.method=refined", [...]float64{0.9, 3.5, 7, 1.5}},
		"the same, batch":   {joint + "sensors.current_noise_a=0.1 estimator.method=batch", [...]float64{0.9, 3.5, 7, 1}},
		"quiet voltage":     {joint + "sensors.current_noise_a=0.05 sensors.voltage_noise_v=0.001", [...]float64{0.3, 1, 2, 0.5}},
		"late voltage":      {joint + "sensors.voltage_delay_s=0.005 sensors.voltage_noise_v=0.002", [...]float64{0.2, 0.6, 1, 0.2}},
		"slow samples":      {joint + "sensors.sample_s=10 sensors.voltage_noise_v=0.001", [...]float64{0.2, 0.6, 1, 0.3}},
		"gain error":        {joint + "sensors.current_gain_error_pct=2", [...]float64{2.5, 4, 7, 2.5}},
		"offsets":           {joint + "sensors.current_bias_a=0.02 sensors.voltage_bias_v=0.01", [...]float64{0.9, 3.5, 7, 6}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := overSeeds(t, c.spec, 20)
			got.wantRMS(t, c.mostPct)
			for k := range NumParameters {
				if got.coveredPct[k] < 94 {
					t.Errorf("%s is inside 3σ on %.0f%% of seeds", k, got.coveredPct[k])
				}
			}
		})
	}
}

func TestAllowanceFindsTheCapacityOfTheWrongModel(t *testing.T) {
	t.Parallel()
	for noise, mostPct := range map[string]float64{"0.02": 4, "0.002": 2} {
		c := overSeeds(t, "mismatch estimator.method=joint estimator.model.error_v=0.01 sensors.voltage_noise_v="+noise, 30)
		near(t, "capacity error", c.rmsPct[Capacity], 0, mostPct)
		near(t, "runs inside 3σ", c.coveredPct[Capacity], 100, 1e-6)
	}
}

func TestResidualsNameTheCause(t *testing.T) {
	t.Parallel()
	for spec, cause := range map[string]string{
		"nedc": "", "field": "", "nedc estimator.method=joint sensors.current_noise_a=0.1": "",
		"mismatch estimator.method=joint": "drifts",
		"nedc estimator.method=joint sensors.voltage_noise_v=0.001 sensors.voltage_delay_s=0.05 estimator.tolerance.voltage_delay_s=1e-9": "another instant",
	} {
		s := run(t, plan(t, spec), Options{Baseline: &Baseline{}})
		if r := s.Residuals; r.Fits == nil || *r.Fits != (cause == "") || cause != "" && !strings.Contains(*r.Cause, cause) {
			t.Errorf("%s: %q", spec, s.Warnings)
		}
	}
}

// Errors over their sigmas should be of size 1: neither hidden nor drowned.
func TestPulseSigmasMatchTheErrors(t *testing.T) {
	t.Parallel()
	const seeds = 60
	p := *plan(t, "aged estimator.method=joint")
	var squares [4]float64
	for p.Seed = 1; p.Seed <= seeds; p.Seed++ {
		got := run(t, &p, Options{Baseline: &Baseline{}}).Pulse
		for k, q := range []Quantity{got.ResistanceOhm, got.GrowthPct, got.DischargePowerW, got.ChargePowerW} {
			z := (*q.Value - *q.Truth) / *q.Sigma
			squares[k] += z * z / seeds
		}
	}
	for _, square := range squares {
		near(t, "RMS of z", math.Sqrt(square), 1, 0.35)
	}
}
