package scenarios

import "github.com/hessim/hessim/estimator"

// What is assumed of a cell and a cycler where no fit has said.
const (
	unfittedErrorV = 0.01
	unfittedNoiseV = 0.001
	leastErrorV    = 0.003 // a fit that was not tried on held-out data flatters itself
	fittedSpread   = 0.3
)

// Gives reports whether a key was set by anything but the defaults.
func (s *Scenario) Gives(key string) bool { return s.origins[key].layer > 0 }

// Overrides reports whether a key was set on the command line, or by [Scenario.Set].
func (s *Scenario) Overrides(key string) bool { return s.origins[key].source == overrideSource }

// AdaptToLog sets the estimator up for a measured log of this battery: the joint
// method, starting from the battery's own values and allowing for model error.
// But for that error and the battery's description, it changes only keys that are still at their defaults.
func (s *Scenario) AdaptToLog() {
	b, e := &s.Battery, &s.Estimator
	unset := func(key string) bool { return !s.Gives(key) }
	fill := func(key string, field *float64, value float64) {
		if unset(key) {
			*field = value
		}
	}
	if unset("estimator.method") {
		e.Method = estimator.Joint
	}
	fill("estimator.initial.capacity_ah", &e.Initial.CapacityAh, b.CapacityAh)
	fill("estimator.initial.rs_ohm", &e.Initial.RsOhm, b.RsOhm)
	fill("estimator.initial.rt_ohm", &e.Initial.RtOhm, b.RtOhm)
	fill("estimator.initial.tau_s", &e.Initial.TauS, b.TauS)
	errorV, noiseV := unfittedErrorV, unfittedNoiseV
	if b.FitErrorV > 0 {
		errorV, noiseV = max(b.FitErrorV, leastErrorV), b.FitNoiseV
	}
	fill("sensors.voltage_noise_v", &s.Sensors.VoltageNoiseV, noiseV)
	// A resolved scenario gives zero here, as it gives every key, but no real cell is its model.
	if e.Model.ErrorV == 0 && !s.Overrides("estimator.model.error_v") {
		e.Model.ErrorV = errorV
	}
	if !s.Overrides("estimator.model.cell") {
		e.Model.Cell = WholeCell
	}
	// No battery is simulated, so a part that the estimator is to do without can go from it.
	if s.Overrides("estimator.model.extra_rt_ohm") && len(e.Model.Extra.RtOhm) == 0 {
		a := &b.Activation
		b.Extra, b.Table.ExtraRtFactor = Pairs{}, nil
		a.RtJPerMol, a.TauJPerMol = a.RtJPerMol[:min(len(a.RtJPerMol), 1)], a.TauJPerMol[:min(len(a.TauJPerMol), 1)]
	}
	if s.Overrides("estimator.model.hysteresis_v") {
		b.Hysteresis.VoltageV = 0
	}
	fill("sensors.current_noise_a", &s.Sensors.CurrentNoiseA, b.CapacityAh/1000)
	fill("estimator.initial.resistance_spread", &e.Initial.ResistanceSpread, fittedSpread)
	fill("estimator.initial.tau_spread", &e.Initial.TauSpread, fittedSpread)
}
