package sim

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

// The property tests are seeded; -rapid.seed=0 tries new cases.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

// cycleFile is the override that plays a published cycle, or skips the test.
func cycleFile(t *testing.T, name string) string {
	t.Helper()
	dir := os.Getenv("HESSIM_DATA")
	if dir == "" {
		t.Skip("HESSIM_DATA is not set")
	}
	return " load.file=" + filepath.Join(dir, "cycles", name+".csv")
}

func alone(t *testing.T, spec string) *Summary {
	t.Helper()
	return run(t, plan(t, spec), Options{Baseline: &Baseline{}})
}

// With a large, lossless second store the optimum is a steady battery current.
func TestOptimumInClosedForm(t *testing.T) {
	const ideal = "nedc injection.scale=0 converter.k0=0 converter.k1=0 converter.k2=0 supercap.esr_ohm=0 supercap.leakage_a=0 supercap.capacitance_f=2000 " +
		"battery.ocv_soc=[0,1] battery.ocv_v=[3.7,3.7001] ems.min_soc=0 ems.max_soc=1 ems.current_weight_ohm=0.07 ems.strategy="
	s := alone(t, ideal+"dp")
	steadyA := (3.7 - math.Sqrt(3.7*3.7-4*0.13*s.Energy.DemandJ/4720)) / (2 * 0.13)
	near(t, "cost over the steady current's", s.Energy.CostJ/(steadyA*steadyA*(0.13+0.07)*4720), 1, 0.01)
}

func TestEveryStrategyCarriesTheTones(t *testing.T) {
	for _, name := range []string{"rule", "mpc", "dp"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wantTones(t, "nedc ems.strategy="+name)
		})
	}
}

// A bank that starts nearly full has room for the slow tone only if it is emptied first.
func TestPlannersMakeRoomForTheTones(t *testing.T) {
	const tight = "nedc supercap.capacitance_f=70 supercap.initial_voltage_v=5.3 injection.step2.start_s=400 injection.step2.duration_s=750 ems.strategy="
	blind := *alone(t, tight+"rule").Injection.DeliveredPct
	for _, name := range []string{"mpc", "dp"} {
		if got := *alone(t, tight+name).Injection.DeliveredPct; 100-got > (100-blind)/2 {
			t.Errorf("%s delivers %.1f%%, and rule %.1f%%", name, got, blind)
		}
	}
}

func TestLeafConsumption(t *testing.T) {
	for cycle, whPerKm := range map[string]float64{"udds": 100, "hwfet": 129} {
		got := *alone(t, "ev ems.strategy=battery-only load.repeat=1"+cycleFile(t, cycle)).Energy.WhPerKm
		t.Logf("%s: %.1f Wh/km", cycle, got)
		near(t, cycle, got, whPerKm, whPerKm/10)
	}
}

// Told of the extra parts, a method is as good as on the plain cell; untold, it is not.
func TestEstimatorModelIsApartFromThePlant(t *testing.T) {
	const quiet = "mismatch sensors.current_bias_a=0 sensors.voltage_noise_v=0.001 estimator.method="
	const told = " estimator.model.extra_rt_ohm=0.02 estimator.model.extra_tau_s=200 estimator.model.hysteresis_v=0.01"
	for _, m := range estimator.Methods()[1:] {
		if untold, knowing := *alone(t, quiet+string(m)).SoC.RMSEPts, *alone(t, quiet+string(m)+told).SoC.RMSEPts; untold < 0.5 || knowing > 0.15 {
			t.Errorf("%s: SoC RMSE %.2f untold, %.2f told", m, untold, knowing)
		}
	}
}

// randomScenario draws a valid scenario with any strategy, method and options.
func randomScenario(t *rapid.T) *scenarios.Scenario {
	s, err := scenarios.Load("nedc", "load.cycle=ece15", "load.repeat=2", "injection.step1.duration_s=40", "injection.step2.start_s=50",
		"injection.step2.duration_s=200", "injection.step3.start_s=250", "estimator.step2_hold_s=50", "ems.dp_grid=20")
	if err != nil {
		t.Fatal(err)
	}
	between := func(name string, lo, hi float64) float64 { return rapid.Float64Range(lo, hi).Draw(t, name) }
	decades := func(name string, lo, hi float64) float64 { return math.Pow(10, between(name, lo, hi)) }
	orOff := func(name string, lo, hi float64) float64 {
		return float64(rapid.IntRange(0, 1).Draw(t, name+" on")) * decades(name, lo, hi)
	}
	b, bank, m := &s.Battery, &s.Supercap, &s.Sensors
	s.Seed, s.StepS = rapid.IntRange(0, 1000).Draw(t, "seed"), rapid.SampledFrom([]float64{0.1, 0.25, 0.7}).Draw(t, "step")
	s.EMS.Strategy, s.Estimator.Method = rapid.SampledFrom(ems.Names()).Draw(t, "strategy"), rapid.SampledFrom(estimator.Methods()).Draw(t, "method")
	s.EMS.CurrentWeightOhm, s.Injection.Scale, s.Load.PeakPowerW = orOff("weight", -2, 1), orOff("scale", -1, 1), decades("peak", -1, 3)
	b.CapacityAh, b.RsOhm, b.RtOhm, b.TauS = decades("Ah", -1, 2), decades("Rs", -3, 0), decades("Rt", -3, 0), decades("tau", -1, 3)
	b.Series, b.Parallel, b.InitialSoC = rapid.IntRange(1, 4).Draw(t, "series"), rapid.IntRange(1, 3).Draw(t, "parallel"), between("SoC", 0, 1)
	b.ChargeEfficiency, b.Hysteresis.VoltageV = between("η", 0.9, 1), orOff("hysteresis", -3, -1)
	b.Thermal.HeatCapacityJPerK, b.Ageing.LifeCycles = orOff("heat", 0, 3), orOff("life", 0, 3)
	if rapid.Bool().Draw(t, "rich") {
		b.Extra = scenarios.Pairs{RtOhm: []float64{0.01, 0.02}, TauS: []float64{1, 300}}
		b.Table.SoC, b.Table.TemperatureC = []float64{0, 1}, []float64{20, 30}
		b.Table.RsFactor, b.Table.RtFactor, b.Table.TauFactor = []float64{2, 1, 1, 0.5}, []float64{3, 1, 1, 1}, []float64{1, 1, 2, 0.5}
		s.Estimator.Model.Extra, s.Estimator.Model.Hysteresis = b.Extra, b.Hysteresis
	}
	bank.CapacitanceF, bank.ESROhm, bank.MinVoltageV = decades("farads", -2, 3), orOff("ESR", -3, 0), orOff("floor", -1, 0.5)
	bank.CapacitanceFPerV, bank.InitialVoltageV = bank.CapacitanceF*orOff("per volt", -2, 0), between("bank", bank.MinVoltageV, 5.4)
	s.Converter.RatingW, s.Converter.K0 = orOff("rating", -1, 3), orOff("k0", -4, -1.5)
	m.VoltageNoiseV, m.CurrentNoiseA, m.VoltageStepV, m.CurrentStepA = orOff("noise", -4, -1), orOff("current noise", -3, 0), orOff("volt step", -3, -1), orOff("amp step", -3, 0)
	s.Estimator.Initial.SoC = between("guess", 0, 1)
	s.Converter.Side, s.Source.MaxPowerW, s.Source.TargetSoC = rapid.SampledFrom(plant.Sides()).Draw(t, "side"), orOff("source", -1, 2), between("target", 0, 1)
	if s.Converter.Side == plant.Passive {
		bank.MaxVoltageV, bank.InitialVoltageV = 5.4*float64(b.Series), 0
	}
	b.Cells.CapacitySpreadPct, b.Cells.ResistanceSpreadPct, b.Cells.SoCSpreadPts = orOff("capacities", 0, 1), orOff("resistances", 0, 1), orOff("charges", 0, 1)
	if s.EMS.Strategy != ems.DP {
		s.Load.Trips, s.Load.ParkedS = rapid.IntRange(1, 2).Draw(t, "trips"), orOff("parked", 0, 2)
	}
	return s
}

func TestAnyScenarioKeepsItsBooks(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p, err := randomScenario(rt).Prepare()
		if err != nil {
			rt.Fatal(err)
		}
		movedJ := 1e-6
		s, err := Run(t.Context(), p, Options{OnRow: func(r *Row) {
			movedJ += (math.Abs(r.BatteryW) + math.Abs(r.SupercapW) + math.Abs(r.BatteryA)) * p.EMS.StepS
			e := &r.Estimate
			sum := r.BatteryV + r.SupercapV + r.TemperatureC + e.SoC.Sigma + e.RsOhm.Sigma + e.RtOhm.Sigma + e.TauS.Sigma + e.CapacityAh.Sigma
			if !(math.Abs(r.DemandW-r.BatteryW-r.SupercapW-r.SourceW-r.UnmetW) < 1e-9 && e.SoC.Mean >= 0 && e.SoC.Mean <= 1 && math.Abs(sum) < math.Inf(1)) {
				rt.Fatalf("%+v", r)
			}
		}})
		if err != nil || !(math.Abs(s.Energy.ResidualJ) < 1e-3*movedJ+1e-6) || math.IsNaN(s.Energy.CostJ+s.Battery.FadeIndexPct) {
			rt.Fatalf("%v, %+v of %g J", err, s, movedJ)
		}
	})
}

func TestOptimumKnowsThePlantsOptions(t *testing.T) {
	for _, option := range []string{"battery.table.rt_factor=8", "supercap.leakage_a=0.1", "battery.hysteresis_v=0.03 supercap.capacitance_f_per_v=30"} {
		spec := "nedc load.repeat=2 injection.scale=0 " + option + " ems.strategy="
		if best, causal := alone(t, spec+"dp").Energy.CostJ, min(alone(t, spec+"mpc").Energy.CostJ, alone(t, spec+"rule").Energy.CostJ); best > causal {
			t.Errorf("%s: dp costs %g J, and a causal strategy %g J", option, best, causal)
		}
	}
}

func TestSteadyLoadIsLeftToTheBattery(t *testing.T) {
	for _, name := range []string{"rule", "mpc", "dp"} {
		s := alone(t, "nedc injection.scale=0 load.cycle=discharge load.peak_power_w=3 load.repeat=1 ems.strategy="+name)
		near(t, name+": converter loss", s.Energy.ConverterLossJ, 0, 0.02*s.Energy.TotalLossJ)
	}
}
