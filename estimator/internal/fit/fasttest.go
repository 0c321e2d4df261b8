package fit

import "math"

// A discharge that is too fast to be a slow test may still have to serve as one. Its voltage is
// then an OCV less a large drop. Unless another log has pulses or a drive, any circuit explains
// that as well as another, and only the rest with which it opens tells the two apart.

const (
	// SlowC is the fastest rate of a slow test, with room for a capacity below the rated one.
	SlowC = 0.125
	// DynamicC is the least that the changes in current must add up to, for logs to show the circuit.
	DynamicC = 10
)

// What such a test leaves open at 1C. Each is in proportion to the rate.
const (
	// The test agrees with its own OCV whatever the circuit, so its residuals understate the error. They count as no less than this.
	fastErrorV = 0.04
	// The OCV's correction may change by this much more between splines.
	fastStepV = 0.005
	// The surface's lag is hidden in the OCV, and may be this far from the model's.
	fastLagPts = 6
)

// ChangesC adds up the changes in the tests' current that are larger than a sensor's noise.
func ChangesC(tests []Test, capacityAh float64) (sum float64) {
	for _, t := range tests {
		for k := 1; k < len(t.Rows); k++ {
			if c := math.Abs(t.Rows[k].CurrentA-t.Rows[k-1].CurrentA) / capacityAh; c > 0.03 {
				sum += c
			}
		}
	}
	return sum
}

// noteFastTest sets fastC. It starts Rs from the step that opens such a test, as the only other
// step is at empty, where the resistance is far higher.
func (f *fitter) noteFastTest() {
	if f.OCVV != nil {
		return
	}
	b := f.branches[0]
	if b.typicalA <= SlowC*b.capacityAh || ChangesC(f.Tests, b.capacityAh) >= DynamicC {
		return
	}
	f.fastC = min(b.typicalA/b.capacityAh, 1)
	k := 1
	for k < len(b.rows)-1 && b.rows[k].CurrentA < b.typicalA/2 {
		k++
	}
	rest, loaded := &b.rows[k-1], &b.rows[k]
	if ohm := (rest.VoltageV - loaded.VoltageV) / (loaded.CurrentA - rest.CurrentA); b.sign > 0 && math.Abs(rest.CurrentA) < b.typicalA/20 && ohm > 0 {
		f.cell.RsOhm, f.restedFullV = ohm, rest.VoltageV
	}
}

// anchored keeps a fast test's curve below the voltage of its opening rest, by at least half the slope
// that it has further down. A circuit that drops too much then shows as a misfit, where it
// would otherwise hide in a flat top that says nothing of the SoC.
func (f *fitter) anchored(grid, volts []float64) []float64 {
	if f.restedFullV == 0 || volts == nil {
		return volts
	}
	low, high := len(grid)/2, len(grid)*3/4
	slopeV := (volts[high] - volts[low]) / (grid[high] - grid[low]) / 2
	for k, soc := range grid {
		volts[k] = min(volts[k], f.restedFullV-slopeV*(1-soc))
	}
	return volts
}
