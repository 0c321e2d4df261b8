package scenarios

import (
	"fmt"
	"slices"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
)

func (s *Scenario) emsKeys() []key {
	e := &s.EMS
	return []key{
		{"ems.strategy", choice[ems.Name]{&e.Strategy, ems.Names()}, "How demand is split."},
		{"ems.min_soc", number{&e.MinSoC, fraction}, "No discharge below this estimated state of charge."},
		{"ems.max_soc", number{&e.MaxSoC, fraction}, "No charge above this estimated state of charge."},
		{"ems.supercap_target_v", number{&e.SupercapTargetV, limits{0, 1e5}}, "Voltage that the supercapacitor is brought back to; 0 is its initial voltage."},
		{"ems.lowpass_s", number{&e.LowPassS, timeScale}, "lowpass: time constant of the split."},
		{"ems.recovery_s", number{&e.RecoveryS, timeScale}, "lowpass: time constant of the return to the target voltage."},
		{"ems.current_weight_ohm", number{&e.CurrentWeightOhm, limits{0, ohms.hi}}, "Weight on the pack's current squared, in the cost that rule, mpc and dp lower."},
		{"ems.adapt_s", number{&e.AdaptS, limits{1, timeScale.hi}}, "rule, mpc: time over which they follow the mean demand and return to the target voltage."},
		{"ems.deadband_w", number{&e.DeadBandW, watts}, "rule: half-width of the dead band; 0 sizes it from the estimated resistance."},
		{"ems.horizon_s", number{&e.HorizonS, limits{1, 3600}}, "mpc: length of the horizon. It plans 30 times in each."},
		{"ems.forecast_s", number{&e.ForecastS, timeScale}, "mpc: time constant in which demand is expected to relax to its mean."},
		{"ems.forecast", orFirst[ems.Forecast]{choice[ems.Forecast]{&s.EMS.Forecast, ems.Forecasts()}}, "mpc: under repeating it looks for a period in the past demand, of up to about twice adapt_s, and plans for the next. by-side does that on the battery's side only."},
		{"ems.dp_grid", count{&e.DPGrid, 10, 10_000}, "dp: points of supercapacitor energy. It tries a quarter as many splits."},
	}
}

func (s *Scenario) injectionKeys() []key {
	in := &s.Injection
	keys := []key{
		{"injection.policy", choice[ems.Policy]{&in.Policy, ems.Policies()}, "Whether the three steps set the tones, or the controller chooses them to reach injection.target."},
		{"injection.scale", number{&in.Scale, limits{0, 100}}, "Multiplies every tone; 0 injects nothing. On demand, the share of the room inside the limits that a tone may take."},
		{"injection.repeat_every_s", number{&in.RepeatEveryS, seconds}, "The three steps recur with this period; 0 runs them once."},
		{"injection.target.rs_pct", number{&in.Target.RsPct, limits{0, 100}}, "on-demand: the sigma to reach in Rs; 0 leaves it free."},
		{"injection.target.rt_pct", number{&in.Target.RtPct, limits{0, 100}}, "The same for Rt."},
		{"injection.target.tau_pct", number{&in.Target.TauPct, limits{0, 100}}, "The same for τ."},
		{"injection.target.capacity_pct", number{&in.Target.CapacityPct, limits{0, 100}}, "The same for capacity."},
		{"injection.target.within_s", number{&in.Target.WithinS, limits{1, seconds.hi}}, "The time allowed, from the start of the run."},
	}
	for n := range in.Steps {
		w, table := &in.Steps[n], stepTable(n)
		keys = append(keys, key{table + ".start_s", number{&w.StartS, seconds}, fmt.Sprintf("When Step %d begins.", n+1)})
		if n < len(in.Steps)-1 {
			keys = append(keys, key{table + ".duration_s", number{&w.DurationS, seconds}, "How long it lasts."})
		}
		keys = append(keys,
			key{table + ".frequencies_hz", list{&w.FrequenciesHz, hertz, maxTones}, "Its tones."},
			key{table + ".amplitudes_c", list{&w.AmplitudesC, cRate, maxTones}, "One amplitude for each tone, or one for all."})
	}
	return keys
}

func stepTable(index int) string { return fmt.Sprint("injection.step", index+1) }

func (s *Scenario) estimatorKeys() []key {
	e := &s.Estimator
	g, m, t := &e.Initial, &e.Model, &e.Tolerances
	spread := limits{1e-6, 100}
	return slices.Concat([]key{
		{"estimator.method", choice[estimator.Method]{&e.Method, append(estimator.Methods(), estimator.None)}, "Which estimator runs. With none, the controller is told the battery's own values, and counts charge."},
		{"estimator.step1_highpass_hz", number{&e.Step1HighPassHz, hertz}, "Cut-off of Step 1's filter."},
		{"estimator.step2_highpass_hz", number{&e.Step2HighPassHz, hertz}, "Cut-off of Step 2's filter."},
		{"estimator.step2_hold_s", number{&e.Step2HoldS, seconds}, "sequential: how long Step 2 waits for its filter to settle."},
		{"estimator.slow_step_s", number{&e.SlowStepS, seconds}, "concurrent: time between updates of the parameters."},
		{"estimator.capacity_drift_pct", number{&e.CapacityDriftPct, limits{0, 100}}, "Expected wander of capacity in an hour, as a standard deviation; 0 is constant."},
		{"estimator.resistance_drift_pct", number{&e.ResistanceDriftPct, limits{0, 100}}, "The same for the resistances."},
		{"estimator.usable_rate_c", number{&e.UsableRateC, limits{1e-3, cRate.hi}}, "The rate at which the usable capacity is stated: from full down to battery.min_voltage_v, at battery.ambient_c."},
		{"estimator.initial.soc", number{&g.SoC, fraction}, "First guess of state of charge."},
		{"estimator.initial.capacity_ah", number{&g.CapacityAh, ampHours}, "First guess of capacity."},
		{"estimator.initial.rs_ohm", number{&g.RsOhm, ohms}, "First guess of Rs."},
		{"estimator.initial.rt_ohm", number{&g.RtOhm, ohms}, "First guess of Rt."},
		{"estimator.initial.tau_s", number{&g.TauS, timeScale}, "First guess of τ."},
		{"estimator.initial.soc_sigma", number{&g.SoCSigma, limits{1e-6, 1}}, "Standard deviation of the SoC guess."},
		{"estimator.initial.capacity_spread", number{&g.CapacitySpread, limits{spread.lo, 1}}, "Standard deviation of the capacity guess, as a multiple of it."},
		{"estimator.initial.resistance_spread", number{&g.ResistanceSpread, spread}, "The same for each resistance."},
		{"estimator.initial.tau_spread", number{&g.TauSpread, limits{spread.lo, 3}}, "Standard deviation of the logarithm of the τ guess."},
		{"estimator.model.cell", choice[Knowledge]{&m.Cell, []Knowledge{PlainCell, WholeCell}}, "With whole, it is told the battery's table, activation, diffusion, further pairs and hysteresis, and the size of its misfit."},
		{"estimator.model.discharge_efficiency", orZero{number{&m.DischargeEfficiency, efficiency}}, "The η that the estimator assumes; 0 is the battery's."},
		{"estimator.model.charge_efficiency", orZero{number{&m.ChargeEfficiency, efficiency}}, "The same on charge."},
		{"estimator.model.error_v", number{&m.ErrorV, limits{0, 10}}, "How far the cell may stray from the model, as a standard deviation; 0 trusts the model."},
		{"estimator.model.voltage_noise_v", number{&m.VoltageNoiseV, limits{0, 10}}, "The noise that it assumes; 0 is the sensor's."},
	}, m.OCV.keys("estimator.model"), circuitKeys("estimator.model", &m.Extra, &m.Hysteresis, &m.HysteresisLaw), []key{
		{"estimator.tolerance.voltage_bias_v", number{&t.VoltageBiasV, limits{0, 1}}, "How large that fault may be, as a standard deviation; 0 is the size of the sensor's own. The fault itself is never told."},
		{"estimator.tolerance.current_bias_a", number{&t.CurrentBiasA, limits{0, 100}}, "The same."},
		{"estimator.tolerance.current_gain_error_pct", number{&t.CurrentGainPct, limits{0, 50}}, "The same."},
		{"estimator.tolerance.voltage_delay_s", number{&t.VoltageDelayS, limits{0, 10}}, "The same."},
		{"estimator.tolerance.temperature_bias_c", number{&t.TemperatureC, limits{0, 50}}, "The same."},
	})
}
