package scenarios

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// doubts lists what is allowed but is more likely an oversight: mostly values
// still inherited from nedc after the battery has changed.
func (s *Scenario) doubts(p *Plan) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	b, guess := &s.Battery, &s.Estimator.Initial
	if restV, _ := p.Pack.OCV.At(b.InitialSoC); restV < b.MinVoltageV || restV > b.MaxVoltageV {
		warn("the cell starts at %.3f V, outside its limits of %g to %g V", restV, b.MinVoltageV, b.MaxVoltageV)
	}
	if math.Abs(math.Log(guess.CapacityAh/b.CapacityAh)) > math.Log(3) {
		warn("estimator.initial.capacity_ah is %g for a %g Ah cell, which can mislead the estimator; set the guesses under estimator.initial to suit it", guess.CapacityAh, b.CapacityAh)
	}
	if runS, step3S := float64(p.Demand.Steps())*s.StepS, s.Injection.Steps[2].StartS; s.Estimator.Method.Scheduled() && runS <= step3S {
		warn("the run ends at %.10g s, before injection.step3.start_s, so %s never looks at SoC or capacity; lengthen it, or set estimator.method to joint", runS, s.Estimator.Method)
	}
	peakW, oneCW := floats.Norm(p.Demand.Levels, math.Inf(1)), p.Pack.NominalVoltageV()*s.RatedCapacityAh()*float64(b.Parallel)
	if s.EMS.Strategy.Mode() == plant.Hybrid && peakW > 0 && peakW < oneCW/20 {
		warn("the load peaks at %.3g W, under C/20 for this pack; load.peak_power_w and the supercapacitor may still be sized for a smaller one", peakW)
	}
	return warnings
}
