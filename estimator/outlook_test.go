package estimator

import (
	"math"
	"testing"

	"github.com/hessim/hessim/plant"
)

// The forecast is held against what the filter does learn from those tones.
func TestOutlookForetellsTheFilter(t *testing.T) {
	ocv, err := plant.TableOCV([]float64{0, 1}, []float64{3.2, 4.2})
	if err != nil {
		t.Fatal(err)
	}
	c := Config{
		Method: Joint, VoltageNoiseV: 0.02, Model: Model{OCV: ocv, DischargeEfficiency: 1, ChargeEfficiency: 1},
		Initial: Guess{SoC: 0.5, CapacityAh: 2.5, RsOhm: 0.1, RtOhm: 0.03, TauS: 15, SoCSigma: 1e-3, CapacitySpread: 0.1, ResistanceSpread: 0.03, TauSpread: 0.04},
	}
	e, _ := New(c)
	cell, s := c.cell(), Sample{VoltageV: 3.7}
	model, last := plant.NewModel(&cell, 0.5), e.Update(s)
	model.SetStep(0.1)
	hz := [OutlookTones]float64{0.5, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002}
	outlook := BeliefOf(e, &c, &s, &last).Outlook(&last, &hz, 0.1)
	for _, tone := range []int{0, 4} {
		const amplitudeA, steps = 2, 10_000
		after := outlook.After(tone, amplitudeA, steps*0.1)
		outlook.Hear(tone, amplitudeA, steps*0.1)
		for n := range steps {
			s.CurrentA = amplitudeA * math.Cos(2*math.Pi*hz[tone]*(float64(n)+0.5)*0.1)
			model.Advance(s.CurrentA)
			s.TimeS, s.MeanCurrentA = s.TimeS+0.1, s.CurrentA
			s.VoltageV, _ = model.VoltageV(s.CurrentA)
			last = e.Update(s)
		}
		for k, got := range last.Spreads() {
			if want := outlook.Spreads()[k]; math.Abs(got/want-1) > 0.12 || math.Abs(after[k]/want-1) > 1e-9 {
				t.Errorf("%g Hz, parameter %d: foretold %g and %g, and got %g", hz[tone], k, want, after[k], got)
			}
		}
	}
}
