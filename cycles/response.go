package cycles

import (
	"math"
	"slices"
)

// response is roughly how a log's voltage answers its current, found without a model of the cell.
// It is enough to tell a reading from a fault in the logging.
type response struct {
	ohm float64
	// perAs is how far the voltage behind that resistance typically falls for each ampere-second.
	perAs float64
	// quantumV is the least step in the voltage, and scatterV the typical step that the current does not explain.
	quantumV, scatterV float64
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// restedV is a row's voltage with the drop across the resistance added back.
func (t *Table) restedV(r *response, row int) float64 { return t.VoltageV[row] + r.ohm*t.CurrentA[row] }

// chargeAs is that of the interval that ends at a row.
func (t *Table) chargeAs(row int) float64 {
	return (t.CurrentA[row] + t.CurrentA[row-1]) / 2 * (t.TimeS[row] - t.TimeS[row-1])
}

// response leaves out the intervals that end at the given rows, which are in order.
func (t *Table) response(gaps []int) *response {
	r := &response{quantumV: math.Inf(1)}
	var cross, squares float64
	for k := 1; k < t.Rows(); k++ {
		if stepV, stepA := t.VoltageV[k]-t.VoltageV[k-1], t.CurrentA[k]-t.CurrentA[k-1]; stepV != 0 {
			cross, squares, r.quantumV = cross-stepV*stepA, squares+stepA*stepA, min(r.quantumV, math.Abs(stepV))
		}
	}
	r.ohm = max(cross/max(squares, math.SmallestNonzeroFloat64), 0)

	const stretches = 40
	var scatters, slopes []float64
	totalAs := 0.0
	each := func(visit func(row int, afterGap bool)) {
		for k := 1; k < t.Rows(); k++ {
			_, afterGap := slices.BinarySearch(gaps, k)
			visit(k, afterGap)
		}
	}
	each(func(k int, afterGap bool) {
		if !afterGap {
			totalAs += math.Abs(t.chargeAs(k))
		}
		if k%(t.Rows()/10_000+1) == 0 {
			scatters = append(scatters, math.Abs(t.restedV(r, k)-t.restedV(r, k-1)))
		}
	})
	from, movedAs := 0, 0.0
	each(func(k int, afterGap bool) {
		if movedAs += t.chargeAs(k); afterGap {
			from, movedAs = k, 0
		} else if math.Abs(movedAs) > totalAs/stretches/math.Sqrt(1+float64(t.Rows())/1000) {
			slopes = append(slopes, (t.restedV(r, from)-t.restedV(r, k))/movedAs)
			from, movedAs = k, 0
		}
	})
	r.perAs, r.scatterV = max(median(slopes), 0), median(scatters)
	return r
}
