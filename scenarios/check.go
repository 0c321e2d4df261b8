package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
)

// Limits on size, all far above real use.
const (
	maxSteps        = 1_000_000_000 // three years at 0.1 s
	maxProfileSteps = 50_000_000    // one repeat is held in memory
	maxFileBytes    = 512 << 10
	maxBaseDepth    = 16
	maxTones        = 16
	maxModules      = 10_000
	maxTablePoints  = 10_000
	// Over a step the OCV is taken as straight, which holds up to about this much charge.
	maxSoCPerStep = 0.02
)

// checker gathers faults.
type checker struct {
	*Scenario
	faults Faults
	loaded *loaded
}

// fail blames a key.
func (c *checker) fail(key, format string, args ...any) {
	o := c.origins[key]
	c.faults = append(c.faults, Fault{cmp.Or(o.source, "scenario"), o.line, key, fmt.Sprintf(format, args...)})
}

// relate reports a rule between keys that does not hold. It points at the one
// that was set last, and is silent if one of them is at fault already.
func (c *checker) relate(holds bool, keys []string, format string, args ...any) {
	if holds || c.faults.concern(keys...) {
		return
	}
	c.fail(keys[0], format, args...)
	latest := c.origins[keys[0]]
	for _, k := range keys {
		if o := c.origins[k]; o.layer > latest.layer {
			latest = o
			c.faults[len(c.faults)-1].Source, c.faults[len(c.faults)-1].Line = o.source, o.line
		}
	}
}

func (c *checker) below(lowKey string, low float64, highKey string, high float64) {
	c.relate(low < high, []string{lowKey, highKey}, "is %g; expected less than %s, which is %g", low, highKey, high)
}

func (s *Scenario) checkRanges(known Faults) Faults {
	c := checker{Scenario: s, faults: known}
	for _, k := range s.keys() {
		if err := k.value.check(); err != nil && !known.concern(k.name) {
			c.fail(k.name, "%v", err)
		}
	}
	return c.faults
}

// check adds to known every fault that can be found without reading a file.
func (s *Scenario) check(known Faults) Faults {
	c := checker{Scenario: s, faults: s.checkRanges(known)}
	b := &s.Battery
	c.below("battery.min_voltage_v", b.MinVoltageV, "battery.max_voltage_v", b.MaxVoltageV)
	c.below("ems.min_soc", s.EMS.MinSoC, "ems.max_soc", s.EMS.MaxSoC)
	c.checkBank()
	c.checkLife()
	c.checkCells()
	c.checkProfile()
	c.relate(s.Load.PeakPowerW == 0 || s.Load.PeakCurrentC == 0, []string{"load.peak_power_w", "load.peak_current_c"},
		"and load.peak_current_c are both set; expected one of them to be 0")
	socPerS := max(b.MaxDischargeC, b.MaxChargeC) * s.RatedCapacityAh() / b.CapacityAh / 3600
	c.relate(socPerS*s.StepS <= maxSoCPerStep, []string{"step_s", "battery.max_discharge_c", "battery.max_charge_c", "battery.capacity_ah", "battery.rated_capacity_ah"},
		"is %g, in which the current limit moves over %g%% of the battery's charge; expected at most %.3g", s.StepS, 100*maxSoCPerStep, maxSoCPerStep/socPerS)
	c.checkSchedule()
	c.checkPolicy()
	c.checkPairs("battery", b.Extra)
	c.checkPairs("estimator.model", s.Estimator.Model.Extra)
	c.checkTable()
	c.checkFitted()
	c.relate(s.EMS.Strategy != ems.DP || s.Load.ParkedS == 0, []string{"ems.strategy", "load.parked_s"},
		"is dp, which cannot foresee a charger that stops on an estimate; expected another strategy, or load.parked_s = 0")
	if len(c.faults) == 0 {
		c.checkSpread()
	}
	return c.faults
}

func (c *checker) checkCells() {
	b := &c.Battery
	for k, factors := range [][]float64{b.Cells.CapacityFactor, b.Cells.ResistanceFactor} {
		c.relate(len(factors) <= b.Series, []string{"battery.cells." + []string{"capacity", "resistance"}[k] + "_factor", "battery.series"},
			"has %d values; expected at most one for each of the %d cells of battery.series", len(factors), b.Series)
	}
}

func (c *checker) checkPairs(table string, p Pairs) {
	c.relate(len(p.RtOhm) == len(p.TauS), []string{table + ".extra_rt_ohm", table + ".extra_tau_s"},
		"has %d values and %s.extra_tau_s has %d; expected one of each for every pair", len(p.RtOhm), table, len(p.TauS))
}

// checkGrid checks a table's two axes, and that each named list fills it.
func (c *checker) checkGrid(prefix string, soc, temperatureC []float64, names []string, lists ...[]float64) (columns, rows int) {
	for k, axis := range [][]float64{soc, temperatureC} {
		c.relate(slices.IsSorted(axis) && len(slices.Compact(slices.Clone(axis))) == len(axis), []string{prefix + []string{"soc", "temperature_c"}[k]},
			"does not rise; expected each value above the one before")
	}
	columns, rows = max(len(soc), 1), max(len(temperatureC), 1)
	for k, values := range lists {
		c.relate(len(values) == 0 || len(values) == rows*columns, []string{prefix + names[k], prefix + "soc", prefix + "temperature_c"},
			"has %d values; expected %d, as %d temperatures by %d states of charge", len(values), rows*columns, rows, columns)
	}
	return columns, rows
}

func (c *checker) checkTable() {
	const prefix = "battery.table."
	t, shift := &c.Battery.Table, &c.Battery.OCVShift
	c.checkGrid("battery.ocv_shift.", shift.SoC, shift.TemperatureC, []string{"voltage_v"}, shift.VoltageV)
	limits := &c.Battery.Derating
	c.checkGrid("battery.limits.", nil, limits.TemperatureC, []string{"charge_factor", "discharge_factor"}, limits.ChargeFactor, limits.DischargeFactor)
	c.relate(len(limits.TemperatureC) > 0 || len(limits.ChargeFactor)+len(limits.DischargeFactor) == 0, []string{"battery.limits.temperature_c", "battery.limits.charge_factor", "battery.limits.discharge_factor"},
		"is empty; expected a temperature for each factor")
	columns, rows := c.checkGrid(prefix, t.SoC, t.TemperatureC, []string{"rs_factor", "rt_factor", "tau_factor"}, t.RsFactor, t.RtFactor, t.TauFactor)
	extra := len(c.Battery.Extra.RtOhm)
	c.relate(len(t.ExtraRtFactor) == 0 || len(t.ExtraRtFactor) == extra*rows*columns, []string{prefix + "extra_rt_factor", prefix + "soc", prefix + "temperature_c", "battery.extra_rt_ohm"},
		"has %d values; expected none, or %d for each of the %d further pairs", len(t.ExtraRtFactor), rows*columns, extra)
}

func (c *checker) checkFitted() {
	b, m := &c.Battery, &c.Estimator.Model
	pairs := 1 + len(b.Extra.RtOhm)
	for k, energies := range [][]float64{b.Activation.RtJPerMol, b.Activation.TauJPerMol} {
		c.relate(len(energies) == 0 || len(energies) == pairs, []string{"battery.activation." + []string{"rt", "tau"}[k] + "_j_per_mol", "battery.extra_rt_ohm"},
			"has %d values; expected none, or one for each of the %d pairs", len(energies), pairs)
	}
	byPair := len(b.Table.ExtraRtFactor)+len(b.Activation.RtJPerMol)+len(b.Activation.TauJPerMol) > 0
	c.relate(m.Cell != WholeCell || !byPair || len(m.Extra.RtOhm) == 0 || len(m.Extra.RtOhm) == pairs-1, []string{"estimator.model.extra_rt_ohm", "estimator.model.cell", "battery.extra_rt_ohm"},
		"has %d values, but the estimator is told how each of the battery's %d further pairs changes; expected as many, or none", len(m.Extra.RtOhm), pairs-1)
	for k, span := range [][]float64{b.Fitted.SoC, b.Fitted.TemperatureC, b.Fitted.CurrentA} {
		c.relate(len(span) == 0 || len(span) == 2 && span[0] <= span[1], []string{"battery.fitted." + []string{"soc", "temperature_c", "current_a"}[k]},
			"is %v; expected [least, most], or nothing", span)
	}
}

func (c *checker) checkSchedule() {
	steps := &c.Injection.Steps
	for n := range steps {
		w, table := &steps[n], stepTable(n)
		for later := n + 1; later < len(steps); later++ {
			if next := &steps[later]; w.DurationS > 0 && (next.DurationS > 0 || later == len(steps)-1) {
				c.relate(w.StartS+w.DurationS <= next.StartS*(1+1e-12), []string{stepTable(later) + ".start_s", table + ".start_s", table + ".duration_s"},
					"is %g, but Step %d runs until %g s; expected the steps in order, with no overlap", next.StartS, n+1, w.StartS+w.DurationS)
			}
		}
		tones, amplitudes := len(w.FrequenciesHz), len(w.AmplitudesC)
		c.relate(tones == 0 || amplitudes == 1 || amplitudes == tones, []string{table + ".amplitudes_c", table + ".frequencies_hz"},
			"has %d values for %d tones; expected one for each tone, or one for all", amplitudes, tones)
		if !c.faults.concern(table+".amplitudes_c", table+".frequencies_hz") {
			c.checkTones(n)
		}
	}
	if period := c.Injection.RepeatEveryS; period > 0 {
		c.below(stepTable(2)+".start_s", steps[2].StartS, "injection.repeat_every_s", period)
	}
}

func (c *checker) checkPolicy() {
	if c.Injection.Policy != ems.OnDemand {
		return
	}
	c.relate(c.Injection.Target.Spreads() != estimator.Spreads{}, []string{"injection.policy", "injection.target.rs_pct", "injection.target.rt_pct", "injection.target.tau_pct", "injection.target.capacity_pct"},
		"is on-demand, with nothing to reach; expected one of injection.target.rs_pct, rt_pct, tau_pct and capacity_pct above 0")
	c.relate(!c.Estimator.Method.Scheduled() && c.Estimator.Method != estimator.None, []string{"injection.policy", "estimator.method"},
		"is on-demand, but the method %s cannot learn from tones at any time; expected estimator.method = joint, batch or concurrent", c.Estimator.Method)
}

// checkTones refuses a tone that its sample rate would alias.
func (c *checker) checkTones(step int) {
	w := &c.Injection.Steps[step]
	if c.Injection.Scale == 0 || c.Injection.Policy == ems.OnDemand || c.EMS.Strategy == ems.BatteryOnly || c.passive() || step < 2 && w.DurationS == 0 {
		return
	}
	sampleKey, sampleS := "sensors.sample_s", c.Sensors.SampleS
	if step == 0 {
		sampleKey, sampleS = "sensors.step1_sample_s", c.Sensors.Step1SampleS
	}
	sampleS = float64(c.wholeSteps(sampleS)) * c.StepS
	for k, hz := range w.FrequenciesHz {
		c.relate(w.AmplitudeC(k) == 0 || 2*hz*sampleS < 1-1e-9, []string{stepTable(step) + ".frequencies_hz", sampleKey, "step_s"},
			"holds a %g Hz tone, at or above half its sample rate of %.4g Hz; it needs a rate above %g Hz, so set %s and step_s below %.4g",
			hz, 1/sampleS, 2*hz, sampleKey, 1/(2*hz))
	}
}

// wholeSteps rounds an interval to plant steps, at least one.
func (s *Scenario) wholeSteps(seconds float64) int { return max(int(math.Round(seconds/s.StepS)), 1) }
