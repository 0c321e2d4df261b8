package search

import (
	"cmp"
	"fmt"
	"math"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study/internal/measure"
)

// sensorFaults names each fault that does not average out.
var sensorFaults = []struct {
	name string
	in   func(*plant.Sensors) *float64
}{
	{"the current sensor's gain error", func(m *plant.Sensors) *float64 { return &m.CurrentGainErrorPct }},
	{"the current sensor's offset", func(m *plant.Sensors) *float64 { return &m.CurrentBiasA }},
	{"the voltage sensor's offset", func(m *plant.Sensors) *float64 { return &m.VoltageBiasV }},
	{"the voltage's delay", func(m *plant.Sensors) *float64 { return &m.VoltageDelayS }},
	{"the temperature sensor's offset", func(m *plant.Sensors) *float64 { return &m.TemperatureBiasC }},
}

func mendSensors(p *scenarios.Plan) {
	for _, fault := range sensorFaults {
		*fault.in(&p.Sensors) = 0
	}
	p.Estimator.Tolerances = estimator.Tolerances{}
}

// mendModel makes the cell what the estimator takes it for, and lets the estimator trust that.
func mendModel(p *scenarios.Plan) {
	c, m := &p.Pack.Cell, &p.Estimator.Model
	c.Pairs = append([]plant.RC{c.Pairs[0]}, m.ExtraPairs...)
	c.HysteresisLaw = m.HysteresisLaw
	c.OCV, c.Hysteresis, c.DischargeEfficiency, c.ChargeEfficiency = m.OCV, m.Hysteresis, m.DischargeEfficiency, m.ChargeEfficiency
	c.Table, c.Activation, c.OCVShift, c.DiffusionS, m.ErrorV = m.Table, m.Activation, m.OCVShift, m.DiffusionS, 0
}

// Cause says what keeps one error above its target, at the trial that came nearest, where it
// was measured. It finds the source of a bias by taking each suspect away in turn.
func (s *Searcher) Cause(m measure.Measure, t Trial, measured, target float64) string {
	own := fmt.Sprintf("the %s estimator's own error, which more injection does not cure", s.plan.Estimator.Method)
	spoilt := math.IsNaN(t.Bias[m]) || measured >= Unknown
	if source := s.sourceOfBias(m, t, target); source != "" {
		return source
	}
	switch quiet := s.None.Runs[0]; {
	case quiet.StopReason != sim.Completed && quiet.Energy.UnmetJ > 0:
		return fmt.Sprintf("the battery's charge: with no tones the run stops at %.0f s (%s), and any tone ends it sooner; shorten the load, or start fuller", quiet.DurationS, quiet.StopReason)
	case spoilt && t.Bound[m] < target && s.plan.Estimator.Model.ErrorV > 0:
		return "the model: with its error allowed for, the estimator cannot identify it"
	case t.Bias[m] > 0.8*t.Expected[m]:
		return cmp.Or(s.staleness(), own)
	case t.Bound[m] < target/1.3 && (spoilt || measured > 1.3*t.Bound[m]):
		return cmp.Or(s.staleness(), own)
	case m == measure.Capacity || m == measure.SoC:
		return "the load: tones hardly show it, and the load moves too little charge for this much noise"
	}
	return cmp.Or(t.Limit, s.staleness(), "the length of the run and of its steps, for this much noise")
}

func (s *Searcher) staleness() string {
	if e := &s.plan.Estimator; s.plan.Pack.Ages() || e.CapacityDrift+e.ResistanceDrift > 0 {
		return "drift: the cell changes, or is allowed to, faster than tones and load can show"
	}
	return ""
}

// sourceOfBias weighs the bias that the model leaves by itself against that of the sensors by
// themselves, since the two together may cancel. It is empty if neither matters.
func (s *Searcher) sourceOfBias(m measure.Measure, t Trial, target float64) string {
	left := func(changes ...func(*scenarios.Plan)) float64 {
		return orUnknown(s.simulateWith(t.Schedule, func(p *scenarios.Plan) {
			for _, change := range changes {
				change(p)
			}
		}).Bias[m])
	}
	const model, clearly = "the estimator's model, which is not the cell", 1.5
	ofModel, ofSensors, neither := left(mendSensors), left(mendModel), left(mendModel, mendSensors)
	if max(ofModel, ofSensors) < max(clearly*neither, target/2) {
		return ""
	}
	if ofSensors < clearly*neither || ofSensors < min(ofModel, target) {
		return model
	}
	fault := "the sensors' offsets, gain and delay"
	for _, f := range sensorFaults {
		if *f.in(&s.draws[0].Sensors) != 0 && clearly*left(mendModel, func(p *scenarios.Plan) { *f.in(&p.Sensors) = 0 }) < ofSensors {
			fault = f.name
			break
		}
	}
	switch {
	case ofModel < clearly*neither || ofModel < min(ofSensors, target):
		return fault
	case ofModel > ofSensors:
		return model + ", and after that " + fault
	}
	return fault + ", and after that " + model
}

func orUnknown(x float64) float64 {
	if math.IsNaN(x) {
		return Unknown
	}
	return x
}
