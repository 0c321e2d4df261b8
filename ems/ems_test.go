package ems

import (
	"math"
	"testing"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}

func TestInjectorPlaysTheSchedule(t *testing.T) {
	in := Injection{Scale: 0.5, RepeatEveryS: 100, Steps: [3]Window{
		{StartS: 5, DurationS: 10, FrequenciesHz: []float64{0.37}, AmplitudesC: []float64{1}},
		{StartS: 20, DurationS: 30, FrequenciesHz: []float64{0.11, 0.023}, AmplitudesC: []float64{0.4, 0.2}},
		{StartS: 50, DurationS: math.Inf(1), FrequenciesHz: []float64{0.023}, AmplitudesC: []float64{0.2}},
	}}
	j := newInjector(&in, 6, 0.1)
	for n := range 3500 {
		at := math.Mod((float64(n)+0.5)*0.1, 100)
		tone := func(amplitudeC, hz, startS float64) float64 {
			return 3 * amplitudeC * math.Sin(2*math.Pi*hz*(at-startS))
		}
		want := 0.0
		switch {
		case at > 50: // the slow tone keeps the phase that it had in Step 2
			want = tone(0.2, 0.023, 20)
		case at > 20:
			want = tone(0.4, 0.11, 20) + tone(0.2, 0.023, 20)
		case at > 5 && at < 15:
			want = tone(1, 0.37, 5)
		}
		near(t, "current", j.next(), want, 1e-10)
	}
}

func TestToneKeepsItsPhaseAcrossRecurrences(t *testing.T) {
	in := Injection{Scale: 1, RepeatEveryS: 7, Steps: [3]Window{2: {DurationS: math.Inf(1), FrequenciesHz: []float64{0.031}, AmplitudesC: []float64{1}}}}
	j := newInjector(&in, 1, 0.1)
	for n := range 2_000_000 {
		if got := j.next(); n%1000 == 0 {
			near(t, "current", got, math.Sin(2*math.Pi*0.031*(float64(n)+0.5)*0.1), 1e-8)
		}
	}
}

func testConfig() Config {
	return Config{
		Settings: Settings{Strategy: LowPass, MinSoC: 0.1, MaxSoC: 0.9, LowPassS: 17, RecoveryS: 130},
		StepS:    0.1,
		Battery:  Ratings{Series: 4, Parallel: 3, CapacityAh: 2, MinVoltageV: 3, MaxVoltageV: 4.2},
		Bank:     plant.Bank{CapacitanceF: 100, MinVoltageV: 2, MaxVoltageV: 5, InitialVoltageV: 4},
	}
}

func TestLowPass(t *testing.T) {
	k := NewController(testConfig(), nil)
	var c plant.Command
	for range 170 {
		k.Split(10, 4, &plant.Flow{}, &c)
	}
	near(t, "share after one time constant", c.BatteryW, 10*(1-1/math.E), 1e-9)

	k = NewController(testConfig(), nil)
	k.Split(0, 3, &plant.Flow{}, &c)
	near(t, "recovery", c.BatteryW, 50*(16-9)/130.0, 0.002)
}

func TestLimitsComeFromTheEstimates(t *testing.T) {
	limits := func(soc estimator.Value, rsOhm float64) (minA, maxA float64) {
		k := NewController(testConfig(), nil)
		e := estimator.Estimate{SoC: soc, RsOhm: estimator.Value{Mean: rsOhm, Sigma: rsOhm / 100}, VoltageV: 3.6}
		k.Observe(&estimator.Sample{VoltageV: 3.62, CurrentA: 1}, &e)
		var c plant.Command
		k.Split(1, 4, &plant.Flow{}, &c)
		return c.MinA, c.MaxA
	}
	minA, maxA := limits(estimator.Value{Mean: 0.5, Sigma: 0.01}, 0.1)
	near(t, "discharge limit", maxA, 3*(3.7-3)/0.1, 1e-9)
	near(t, "charge limit", minA, 3*(3.7-4.2)/0.1, 1e-9)
	_, maxA = limits(estimator.Value{Mean: 0.09, Sigma: 0.01}, 0.1)
	near(t, "discharge limit when empty", maxA, 0, 0)
	minA, _ = limits(estimator.Value{Mean: 0.91, Sigma: 0.01}, 0.1)
	near(t, "charge limit when full", minA, 0, 0)
	if _, maxA = limits(estimator.Value{Mean: 0, Sigma: 0.3}, 0.1); !math.IsInf(maxA, 1) {
		t.Errorf("a mere guess set a limit of %g A", maxA)
	}
}
