package plant

import "math"

// Extent is the least and the most of each condition that a cell has met, such as those
// under which it was fitted. A pair of zeros is not known.
type Extent struct {
	SoC, TemperatureC, CurrentA [2]float64
}

// NoExtent returns one that holds nothing, ready to be widened.
func NoExtent() Extent {
	none := [2]float64{math.Inf(1), math.Inf(-1)}
	return Extent{none, none, none}
}

// Widen takes in one more point. It passes over a value that is NaN.
func (e *Extent) Widen(soc, temperatureC, currentA float64) {
	widen := func(span *[2]float64, x float64) {
		if !math.IsNaN(x) {
			span[0], span[1] = min(span[0], x), max(span[1], x)
		}
	}
	widen(&e.SoC, soc)
	widen(&e.TemperatureC, temperatureC)
	widen(&e.CurrentA, currentA)
}
