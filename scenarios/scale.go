package scenarios

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// genericMisfit is how far a cell is from another maker's of its chemistry. On a plateau the error in the OCV is
// that of a step which lies elsewhere along the SoC.
var genericMisfit = plant.Misfit{OCVV: 0.03, FastPct: 10, SlowPct: 25, LagPts: 2}

// genericSpread is the relative sigma of a capacity about the rated one.
const genericSpread = 0.15

// ScaleCell makes the battery's cell stand for another of its chemistry: one of the given capacity, and
// with the given 10 s resistance at half charge. If that is zero, the resistance goes inversely with the
// capacity. The cell gets a wide misfit. The estimator's first guesses follow, unless they were overridden.
func (s *Scenario) ScaleCell(capacityAh, pulseOhm float64) error {
	p, err := s.Prepare()
	if err != nil {
		return err
	}
	b, e := &s.Battery, &s.Estimator
	size := capacityAh / b.CapacityAh
	ohms := 1 / size
	if pulseOhm > 0 {
		cell := p.Pack.Cell
		cell.CapacityAh = capacityAh
		ohms = resistanceFactor(cell, b.AmbientC, pulseOhm)
	}
	b.CapacityAh, b.RatedCapacityAh, b.RatedRsOhm, b.DCIROhm = capacityAh, 0, 0, 0
	b.scaleResistances(ohms)
	b.Fitted = Fitted{}

	b.Misfit = genericMisfit
	b.FitErrorV, b.FitNoiseV = b.Misfit.OCVV, max(b.FitNoiseV, unfittedNoiseV)
	for _, guess := range []struct {
		key   string
		field *float64
		value float64
	}{
		{"estimator.initial.capacity_ah", &e.Initial.CapacityAh, b.CapacityAh}, {"estimator.initial.rs_ohm", &e.Initial.RsOhm, b.RsOhm},
		{"estimator.initial.capacity_spread", &e.Initial.CapacitySpread, genericSpread},
		{"estimator.initial.rt_ohm", &e.Initial.RtOhm, b.RtOhm}, {"estimator.model.error_v", &e.Model.ErrorV, b.FitErrorV},
	} {
		if !s.Overrides(guess.key) {
			*guess.field = guess.value
		}
	}
	return nil
}

func (b *Battery) scaleResistances(factor float64) {
	b.RsOhm, b.RatedRsOhm, b.RtOhm = factor*b.RsOhm, factor*b.RatedRsOhm, factor*b.RtOhm
	floats.Scale(factor, b.Extra.RtOhm)
}

// resistanceFactor is what the cell's resistances must be multiplied by for a 10 s resistance at half charge.
// That is linear in the factor, but it has a part that comes from the OCV.
func resistanceFactor(cell plant.Cell, temperatureC, pulseOhm float64) float64 {
	at := func(factor float64) float64 {
		c := cell
		c.RsOhm, c.Pairs = factor*c.RsOhm, slices.Clone(c.Pairs)
		for n := range c.Pairs {
			c.Pairs[n].RtOhm *= factor
		}
		m := plant.NewModel(&c, 0.5)
		m.Locate(temperatureC)
		return m.PulseOhm(&plant.PulseTest{CurrentA: c.CapacityAh})
	}
	once := at(1)
	return max(1+(pulseOhm-once)/(at(2)-once), 1e-9)
}
