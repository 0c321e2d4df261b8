package plant

import (
	"math"
	"testing"
)

// A drive that takes back four fifths of what it gives is a discharge to the linear law. The
// exponential one settles at the ratio of net to total charge.
func TestHysteresisUnderBraking(t *testing.T) {
	for law, want := range map[HysteresisLaw]float64{LinearHysteresis: -1, ExponentialHysteresis: -1.0 / 9, "": -1.0 / 9} {
		h := 1.0
		for range 20_000 {
			h = law.Next(20, law.Next(20, h, -0.4e-4), 0.5e-4)
		}
		if math.Abs(h-want) > 1e-3 {
			t.Errorf("%q ends at %g, want %g", law, h, want)
		}
	}
	if h := LinearHysteresis.Next(20, -1, -0.03); math.Abs(h+0.4) > 1e-12 {
		t.Errorf("3 points of charge take h to %g, want -0.4", h)
	}
}
