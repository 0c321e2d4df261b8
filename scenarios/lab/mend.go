package lab

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/scenarios"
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

// OfPack returns a pack's log as that of one of its cells.
func (l Log) OfPack(series, parallel int) Log {
	scaled := func(values []float64, by int) []float64 {
		if values == nil {
			return nil
		}
		return floats.ScaleTo(make([]float64, len(values)), 1/float64(by), values)
	}
	l.Table = new(*l.Table)
	l.VoltageV, l.CurrentA, l.MeanCurrentA = scaled(l.VoltageV, series), scaled(l.CurrentA, parallel), scaled(l.MeanCurrentA, parallel)
	return l
}

// suits reports whether the log's voltage is that of so many cells in series.
func (l Log) suits(p *scenarios.Plan, series int) bool {
	lowV, _ := p.Estimator.Model.OCV.At(0.1)
	highV, _ := p.Estimator.Model.OCV.At(1)
	meanV := floats.Sum(l.VoltageV) / float64(l.Rows()*series)
	return meanV >= 0.6*lowV && meanV <= 1.25*highV
}

// isPack reports whether the log's voltage can only be that of the plan's whole pack.
func (l Log) isPack(p *scenarios.Plan) bool { return !l.suits(p, 1) && l.suits(p, p.Pack.Series) }

func (l Log) perCell(p *scenarios.Plan) Log {
	if l.isPack(p) {
		return l.OfPack(p.Pack.Series, p.Pack.Parallel)
	}
	return l
}
