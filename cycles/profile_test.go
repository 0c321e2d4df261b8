package cycles

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"pgregory.net/rapid"
)

// The property tests are seeded; -rapid.seed=0 tries new cases.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}

// dataFile finds a file among the measured data, or skips the test.
func dataFile(t *testing.T, name string) string {
	t.Helper()
	dir := os.Getenv("HESSIM_DATA")
	if dir == "" {
		t.Skip("HESSIM_DATA is not set")
	}
	return filepath.Join(dir, name)
}

func TestBuiltInCycles(t *testing.T) {
	for _, c := range []struct {
		profile     *Profile
		seconds, km float64
	}{{ECE15(), 195, 1.0146}, {EUDC(), 400, 6.9549}, {NEDC(), 1180, 11.0132}} {
		near(t, "duration", c.profile.DurationS(), c.seconds, 0)
		near(t, "distance", c.profile.DistanceKm(), c.km, 1e-4)
	}
}

func TestNEDCMatchesThePublishedTrace(t *testing.T) {
	table, err := Read(dataFile(t, "cycles/nedc.csv"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	car := Vehicle{MassKg: 1500, DragCoefficient: 0.3, FrontalAreaM2: 2, DriveEfficiency: 1, RegenShare: 1}
	if !floats.EqualApprox(NEDC().Resample(1, car), table.Resample(1, car), 1) {
		t.Error("the breakpoints and the 1 Hz trace give different powers")
	}
}

func TestRoadLoad(t *testing.T) {
	car := Vehicle{MassKg: 1300, RotatingMassKg: 30, DragCoefficient: 0.31, FrontalAreaM2: 2.2, RollingCoefficient: 0.009, DriveEfficiency: 0.9, RegenShare: 0.6, AuxiliaryW: 210}
	near(t, "standing", car.BusPowerW(0, 0, 0), 210, 0)
	near(t, "cruising", car.BusPowerW(20, 0, 0), (0.6*0.31*2.2*400+1300*9.81*0.009)*20/0.9+210, 1e-9)

	// With no drag, speeding up and stopping costs only what the drive fails to give back.
	car.DragCoefficient, car.RollingCoefficient, car.AuxiliaryW = 0, 0, 0
	hop := Profile{TimeS: []float64{0, 7, 10}, SpeedMps: []float64{0, 12, 0}}
	kineticJ := 1330 * 144 / 2.0
	near(t, "energy", floats.Sum(hop.Resample(0.3, car))*0.3, kineticJ/0.9-kineticJ*0.9*0.6, 1e-6)
	near(t, "climbing", car.BusPowerW(10, 0, 0.75), 1300*9.81*0.6*10/0.9, 1e-9)
}

func TestResampleKeepsEnergy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := Profile{TimeS: []float64{rapid.Float64Range(-5, 1000).Draw(t, "start")}, PowerW: []float64{1}}
		gaps := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.001, 0.1, 1, 7.3}), 0, 30).Draw(t, "gaps")
		for _, gap := range append(gaps, 0.5) {
			p.TimeS = append(p.TimeS, p.TimeS[len(p.TimeS)-1]+gap)
			p.PowerW = append(p.PowerW, rapid.Float64Range(-100, 100).Draw(t, "power"))
		}
		stepS := rapid.Float64Range(0.01, 10).Draw(t, "step")
		steps := p.Resample(stepS, Vehicle{})
		if got, want := floats.Sum(steps)*stepS, integrate.Trapezoidal(p.TimeS, p.PowerW); math.Abs(got-want) > 1e-6 {
			t.Fatalf("%g J after resampling, %g J before", got, want)
		}
		if peak := floats.Norm(steps, math.Inf(1)); peak > 100.001 {
			t.Fatalf("a spike of %g W", peak)
		}
	})
}

func TestRepeatedTimeIsAJump(t *testing.T) {
	p := Profile{TimeS: []float64{0, 1, 1, 2}, PowerW: []float64{2, 2, 8, 8}}
	if got := p.Resample(1, Vehicle{}); !floats.EqualApprox(got, []float64{2, 8}, 1e-12) {
		t.Errorf("got %v", got)
	}
}
