package lab

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// mended returns the log without the readings that no cell can give, and says which those
// were. Each takes the last good value, so the current of its row is still counted.
func (l Log) mended() (_ Log, warnings []string) {
	l.Table = new(*l.Table)
	mend := func(column *[]float64, what, unit string, faulty func(value, good, dtS float64) bool) {
		values, first, count := *column, 0, 0
		// The first good value is the median of the first rows.
		early := slices.Sorted(slices.Values(values[:min(len(values), 51)]))
		good, goodS := early[len(early)/2], l.TimeS[len(early)/2]
		for k, value := range values {
			if !faulty(value, good, math.Abs(l.TimeS[k]-goodS)) {
				good, goodS = value, l.TimeS[k]
				continue
			}
			if count++; count == 1 {
				first, *column = k, slices.Clone(values)
			}
			(*column)[k] = good
		}
		if count > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: %d %s reading(s) look like a fault in the logging, and took the value before; the first is %g %s at %.10g s",
				l.Name, count, what, values[first], unit, l.TimeS[first]))
		}
	}
	typicalV := floats.Sum(l.VoltageV) / float64(l.Rows())
	mend(&l.VoltageV, "voltage", "V", func(v, good, _ float64) bool { return v < min(good, typicalV)/3 || v > 2*max(good, typicalV) })
	if l.TemperatureC != nil {
		const jumpK, fastestKPerS = 10, 0.2
		mend(&l.TemperatureC, "temperature", "°C", func(c, good, dtS float64) bool { return math.Abs(c-good) > jumpK+fastestKPerS*dtS })
	}
	return l, warnings
}
