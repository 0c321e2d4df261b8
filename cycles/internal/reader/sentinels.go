package reader

import (
	"math"
	"slices"
)

// sentinels are what loggers write for no reading: a field of all ones or all nines, at its usual scales.
var sentinels = []float64{
	32.767, 32.768, 65.535, 254, 255, 327.67, 327.68, 655.35, 999, 999.9, 999.99, 3276.7, 3276.8, 5553.5, 6553.4, 6553.5,
	9999, 32767, 32768, 65534, 65535, 99999, 999999, math.MaxInt32, math.MaxInt32 + 1, math.MaxUint32,
}

// suspect is a reading that is a sentinel if it also stands far from the rest.
type suspect struct {
	quantity  Quantity
	row, line int
}

func isSentinel(q Quantity, x float64) bool {
	size := math.Abs(x)
	// A load is written by hand in round numbers, where 999 W may well be meant.
	if size < sentinels[0] || q > Power || q == Power && size < math.MaxInt16 && x > 0 {
		return false
	}
	_, found := slices.BinarySearch(sentinels, size)
	return found
}

// dropSentinels leaves out the rows that hold one.
func (r *rows) dropSentinels(d *Data) {
	if len(r.suspects) == 0 {
		return
	}
	var most [State]float64
	for _, q := range r.used {
		for _, x := range r.values[q] {
			if !isSentinel(q, x) {
				most[q] = max(most[q], math.Abs(x))
			}
		}
	}
	found := slices.DeleteFunc(r.suspects, func(s suspect) bool {
		apart := 1.5
		if s.quantity != Voltage && s.quantity != Speed { // a pulse stands well above a drive
			apart = 10
		}
		return !(most[s.quantity] > 0 && math.Abs(r.values[s.quantity][s.row]) > apart*most[s.quantity])
	})
	if len(found) == 0 {
		return
	}
	dropped, first := make([]bool, r.count), found[0]
	for _, s := range found {
		dropped[s.row] = true
	}
	value, before := r.values[first.quantity][first.row], r.count
	for q := range r.values {
		r.values[q] = without(r.values[q], dropped)
	}
	for n := range r.curveV {
		r.curveV[n] = without(r.curveV[n], dropped)
	}
	r.eachSide(func(c *sideColumn) { c.values = without(c.values, dropped) })
	r.ofRow = without(r.ofRow, dropped)
	r.directions, r.count = without(r.directions, dropped), len(r.values[first.quantity])
	d.warn("%d row(s) hold what loggers write for no reading, and were left out; the first is line %d, with %.10g %s under %q",
		before-r.count, first.line, value, r.unitOf(first.quantity).name(), r.header(first.quantity))
}

func without[T any](column []T, dropped []bool) []T {
	kept := column[:0]
	for row, x := range column {
		if !dropped[row] {
			kept = append(kept, x)
		}
	}
	return kept
}
