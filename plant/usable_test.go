package plant

import "testing"

// On a straight OCV, once the pair has settled, the test ends where OCV(z) − (Rs + Rt)·i is the limit.
func TestUsableCapacityAgainstItsClosedForm(t *testing.T) {
	c := testPack().Cell
	usableAh := func(currentA, minV float64) float64 {
		return NewModel(&c, 0.4).UsableAh(&CapacityTest{CurrentA: currentA, MinVoltageV: minV, TemperatureC: 25})
	}
	for _, currentA := range []float64{0.1, 1, 4} {
		endSoC := (3.2 + (0.071+0.043)*currentA - 3.1) / 0.9
		near(t, "charge", usableAh(currentA, 3.2), (1-endSoC)*2.31/0.97, 1e-9)
	}
	near(t, "down to empty", usableAh(1, 2), 2.31/0.97, 1e-9)
	near(t, "below the limit at once", usableAh(20, 3.2), 0, 0)

	// Diffusion leaves the surface behind by T/15 of the rate.
	c.DiffusionS = 1500
	near(t, "with diffusion", usableAh(1, 3.2), (1-(3.2+0.114-3.1)/0.9-100/(3600*2.31))*2.31/0.97, 1e-6)
}
