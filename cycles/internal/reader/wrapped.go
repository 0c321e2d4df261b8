package reader

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A logger that takes a signed integer for an unsigned one, or the reverse, moves some readings by the
// integer's whole range. wrapRanges are those of 16 and 32 bits, at the usual scales.
var wrapRanges = func() (all []float64) {
	for _, whole := range []float64{1 << 16, 1 << 32} {
		for _, scale := range []float64{1e-3, 1e-2, 0.05, 0.1, 1} {
			all = append(all, whole*scale)
		}
	}
	slices.Sort(all)
	return all
}()

// stepFit is the correlation of the steps in current with those in voltage, without its sign.
func stepFit(current, voltage []float64) float64 {
	var cross, currents, voltages float64
	for k := 1; k < len(current); k++ {
		a, v := current[k]-current[k-1], voltage[k]-voltage[k-1]
		if !isSentinel(Voltage, voltage[k]) && !isSentinel(Voltage, voltage[k-1]) && voltage[k]*voltage[k-1] != 0 {
			cross, currents, voltages = cross+a*v, currents+a*a, voltages+v*v
		}
	}
	return math.Abs(cross) / math.Sqrt(max(currents*voltages, math.SmallestNonzeroFloat64))
}

// explainsMore reports whether one correlation leaves less than half as much unexplained as another.
func explainsMore(fit, than float64) bool { return 1-fit*fit < (1-than*than)/2 }

// unwrap mends a log's current and voltage. It must come before the sentinels, as −1 wraps to one of those.
func (r *rows) unwrap(d *Data) {
	if r.kind != Log {
		return
	}
	r.unwrapVoltage(d)
	current := r.values[Current]
	highest := floats.Max(current)
	at, _ := slices.BinarySearch(wrapRanges, highest)
	if at == len(wrapRanges) || floats.Min(current) < 0 || highest < 0.9*wrapRanges[at] {
		return
	}
	whole, mended, count, unlikeSentinels := wrapRanges[at], slices.Clone(current), 0, false
	for k, x := range current {
		if x > whole/2 {
			mended[k], count, unlikeSentinels = x-whole, count+1, unlikeSentinels || !isSentinel(Current, x)
		}
	}
	if !unlikeSentinels || !explainsMore(stepFit(mended, r.values[Voltage]), stepFit(current, r.values[Voltage])) {
		return
	}
	r.values[Current], r.suspects = mended, slices.DeleteFunc(r.suspects, func(s suspect) bool { return s.quantity == Current })
	d.warn("%d currents near %.10g %s under %q look like negative values read as unsigned integers; that much was taken off each wrapped value",
		count, whole, r.unitOf(Current).name(), r.header(Current))
}

// unwrapVoltage mends a pack's voltage that passes the top of its integer, and so falls by the whole range between two rows.
func (r *rows) unwrapVoltage(d *Data) {
	voltage := r.values[Voltage]
	lowest, highest := floats.Min(voltage), floats.Max(voltage)
	at, _ := slices.BinarySearch(wrapRanges, highest-lowest)
	if at == len(wrapRanges) || highest-lowest < 0.95*wrapRanges[at] || isSentinel(Voltage, highest) && lowest >= 0 {
		return
	}
	whole, middle := wrapRanges[at], (lowest+highest)/2
	if math.Abs(math.Remainder(highest, whole/2)) > 0.05*whole || slices.ContainsFunc(voltage, func(v float64) bool { return math.Abs(v-middle) < whole/8 }) ||
		!slices.ContainsFunc(voltage, func(v float64) bool { return v < middle && v != lowest }) {
		return
	}
	for k, v := range voltage {
		if v < middle {
			voltage[k] += whole
		}
	}
	r.suspects = slices.DeleteFunc(r.suspects, func(s suspect) bool { return s.quantity == Voltage })
	d.warn("the voltage under %q looks like an integer that has wrapped; %.10g %s was added to its low values", r.header(Voltage), whole, r.unitOf(Voltage).name())
}

// unwrapTemperature mends degrees below zero that were read as an unsigned byte or word. Only a column that
// passes through zero shows that: one that stays near 256 may as well be in kelvin.
func (r *rows) unwrapTemperature(d *Data) {
	values := r.values[Temperature]
	const nearC = 5
	for _, whole := range append([]float64{1 << 8}, wrapRanges[1:]...) {
		crosses := false
		for k := 1; k < len(values) && !crosses; k++ {
			low, high := min(values[k], values[k-1]), max(values[k], values[k-1])
			crosses = low >= 0 && high < whole && low+whole-high <= nearC
		}
		if !crosses {
			continue
		}
		for k, x := range values {
			if x > whole+ColdestC && x < whole {
				values[k] -= whole
			}
		}
		d.warn("values just below %.10g under %q look like negative temperatures in a wrapped integer, and were read as such", whole, r.header(Temperature))
		return
	}
}

// wrapOf returns the range of the integer whose overflow takes a count of time from last back to next, or zero.
func wrapOf(last, next, step float64) float64 {
	for _, whole := range wrapRanges {
		if last < whole && next >= 0 && next+whole-last <= 3*step && step < whole/100 {
			return whole
		}
	}
	return 0
}
