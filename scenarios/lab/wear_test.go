package lab

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/scenarios"
)

// lgDrive is a drive of the built-in NMC cell, from full to empty.
const lgDrive = "lg-hg2 injection.scale=0 step_s=1 sensors.sample_s=2 sensors.step1_sample_s=2 sensors.voltage_noise_v=0.001 ems.strategy=battery-only " +
	"ems.min_soc=0 ems.max_soc=1 load.repeat=30 load.peak_power_w=18 load.start_s=0 battery.initial_soc=1 estimator.method=none "

// worn takes a quarter of the capacity and multiplies the resistances. lithiumShare of that fade only
// brings the knee forward, and leaves the OCV against the charge from full as it was.
func worn(s *scenarios.Scenario, resistance, lithiumShare float64) *scenarios.Scenario {
	const fade = 0.25
	b, ocv := &s.Battery, must(s.Prepare()).Pack.OCV
	b.RatedCapacityAh, b.CapacityAh, b.RsOhm, b.RtOhm = b.CapacityAh, (1-fade)*b.CapacityAh, resistance*b.RsOhm, resistance*b.RtOhm
	floats.Scale(resistance, b.Extra.RtOhm)
	for k, soc := range b.OCV.SoC {
		b.OCV.VoltageV[k], _ = ocv.At(soc - lithiumShare*fade*(1-soc)*math.Expm1(-soc/0.05))
	}
	return s
}

func TestWearIsAllowedForAndNamed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		resistance, lithiumShare, mostPct float64
		named                             string
	}{{2, 0, 2, "the resistance is"}, {3, 0, 2, "the resistance is"}, {1, 1, 6, "the OCV has changed shape"}, {2, 0.5, 6, "the OCV has changed shape"}} {
		s := worn(load(lgDrive), c.resistance, c.lithiumShare)
		log, _ := simulate(t, s)
		got, name := estimated(t, must(scenarios.BuiltinText("lg-hg2")), log), fmt.Sprint(c)
		near(t, name+": capacity", *got.Estimates.CapacityAh.Value, s.Battery.CapacityAh, c.mostPct/100*s.Battery.CapacityAh)
		wantWarning(t, got.Warnings, c.named)

		// The plant itself, discharged at 1C.
		bench := worn(load(lgDrive+"ems.strategy=cycler load.cycle=discharge load.peak_power_w=0 load.peak_current_c=1 load.duration_s=4000 load.repeat=1"), c.resistance, c.lithiumShare)
		discharge, _ := simulate(t, bench)
		usableAh := 0.0
		for k := 0; k < discharge.Rows() && discharge.VoltageV[k] > bench.Battery.MinVoltageV+0.005; k++ {
			usableAh = discharge.TimeS[k] / 3600 * bench.RatedCapacityAh()
		}
		near(t, name+": usable capacity", *got.Estimates.UsableAh.Value, usableAh, 3**got.Estimates.UsableAh.Sigma)
	}
}

func TestUsableCapacityOfAShortLogSaysThatItIsThePriors(t *testing.T) {
	t.Parallel()
	cell := must(scenarios.BuiltinText("lg-hg2"))
	short := estimated(t, cell, benchLog(t, lgDrive+"load.repeat=1 load.peak_power_w=2 battery.initial_soc=0.6"))
	if q := short.Estimates.UsableAh; short.Estimates.CapacityAh.Value != nil || q.Value == nil || *q.Sigma < 0.3 || short.UsableAdvice == nil {
		t.Errorf("%+v", short)
	}
	if whole := estimated(t, cell, benchLog(t, lgDrive)); whole.UsableAdvice != nil {
		t.Error(*whole.UsableAdvice)
	}
}
