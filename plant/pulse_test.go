package plant

import (
	"math"
	"testing"
)

// On a straight OCV the voltage after a pulse from rest is linear in its current.
func TestPulseAgainstItsClosedForm(t *testing.T) {
	c := testPack().Cell
	m, restV := NewModel(&c, 0.63), 3.1+0.9*0.63
	ohm := 0.071 + 0.043*(1-math.Exp(-10/11.3)) + 0.9*0.97*10/(3600*2.31)
	test := PulseTest{CurrentA: 2.31, MinVoltageV: 2.9, MaxVoltageV: 4.2, MaxDischargeA: 9, MaxChargeA: 3}
	near(t, "resistance", m.PulseOhm(&test), ohm, 1e-9)
	dischargeW, chargeW := m.PulsePowerW(&test, false), m.PulsePowerW(&test, true)
	near(t, "power at the voltage limit", dischargeW, 2.9*(restV-2.9)/ohm, 1e-6)
	near(t, "power at the current limit", chargeW, 3*(restV+3*ohm), 1e-6)
}

func TestPulsePowerEndsOnTheVoltageLimitOfABentOCV(t *testing.T) {
	c := testPack().Cell
	c.OCV = must(TableOCV([]float64{0, 0.03, 0.1, 1}, []float64{2.5, 3.2, 3.4, 4.1}))
	test := PulseTest{MinVoltageV: 2.8, MaxVoltageV: 4.2, MaxDischargeA: 500, MaxChargeA: 500}
	for _, soc := range []float64{0.02, 0.05, 0.5} {
		m := NewModel(&c, soc)
		currentA := m.PulsePowerW(&test, false) / 2.8
		m.SetStep(PulseS)
		endV, _ := m.after(currentA)
		near(t, "end voltage", endV, 2.8, 1e-9)
	}
	near(t, "power below the limit", NewModel(&c, 0.001).PulsePowerW(&test, false), 0, 0)
}
