package cycles

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Bridged returns the mean current since the row before, if rows are missing there but their charge is known.
func (t *Table) Bridged(row int) (meanA float64, ok bool) {
	if t.bridgedA == nil {
		return 0, false
	}
	return t.bridgedA[row], !math.IsNaN(t.bridgedA[row])
}

func (t *Table) bridge(row int, meanA float64) {
	if t.bridgedA == nil {
		t.bridgedA = slices.Repeat([]float64{math.NaN()}, t.Rows())
	}
	t.bridgedA[row] = meanA
}

// counter is a column that counts charge, as its own log shows it to.
type counter struct {
	values []float64
	// asPerUnit is the charge that a rise of one stands for, on discharge and on charge. It is zero where the column stands still or does something else.
	asPerUnit [2]float64
	// restarts says that it jumps somewhere, as one does that starts again with each step.
	restarts bool
}

func wayOf(currentA float64) int {
	if currentA < 0 {
		return 1
	}
	return 0
}

// newCounter compares a column with the current, between the gaps.
func (t *Table) newCounter(values []float64) counter {
	c := counter{values: values}
	largestAs := 0.0
	eachInterval := func(visit func(way int, as, rise float64)) {
		for k := 1; k < t.Rows(); k++ {
			if _, gap := slices.BinarySearch(t.Gaps, k); !gap && t.CurrentA[k]*t.CurrentA[k-1] > 0 && !math.IsNaN(values[k]-values[k-1]) {
				visit(wayOf(t.CurrentA[k]), t.chargeAs(k), values[k]-values[k-1])
			}
		}
	}
	eachInterval(func(_ int, as, _ float64) { largestAs = max(largestAs, math.Abs(as)) })
	for _, asPerUnit := range []float64{3600, 3.6, 1} { // Ah, mAh and C
		var chargeAs, rises [2]float64
		jumps := false
		eachInterval(func(way int, as, rise float64) {
			const roomForRounding = 10
			if math.Abs(rise*asPerUnit) > roomForRounding*largestAs {
				jumps = true
			} else {
				chargeAs[way], rises[way] = chargeAs[way]+as, rises[way]+rise*asPerUnit
			}
		})
		for way := range 2 {
			if ratio := rises[way] / chargeAs[way]; math.Abs(math.Abs(ratio)-1) < 0.15 {
				c.asPerUnit[way], c.restarts = math.Copysign(asPerUnit, ratio), jumps
			}
		}
	}
	return c
}

func (c *counter) across(row, way int) float64 {
	return (c.values[row] - c.values[row-1]) * c.asPerUnit[way]
}

// countedAs is the charge in the gap before a row, by the log's counters. It is NaN if they do not say.
func (t *Table) countedAs(counters []counter, row int) float64 {
	one := [2]*counter{} // that count only discharge, and only charge
	for n := range counters {
		switch c := &counters[n]; {
		case c.asPerUnit[0] != 0 && c.asPerUnit[0] == c.asPerUnit[1] && !c.restarts:
			return c.across(row, 0)
		case c.restarts:
		case c.asPerUnit[0] != 0 && c.asPerUnit[1] == 0:
			one[0] = c
		case c.asPerUnit[1] != 0 && c.asPerUnit[0] == 0:
			one[1] = c
		}
	}
	if one[0] != nil && one[1] != nil && one[0].across(row, 0) >= 0 && one[1].across(row, 1) <= 0 {
		return one[0].across(row, 0) + one[1].across(row, 1)
	}
	// Any other counter serves only if the current flows its way in the rows all around.
	const reach = 3
	before, after, around := t.CurrentA[row-1], t.CurrentA[row], t.CurrentA[max(row-reach, 0):min(row+reach, t.Rows())]
	if slices.Min(around) < 0 && slices.Max(around) > 0 {
		return math.NaN()
	}
	for n := range counters {
		if as := counters[n].across(row, wayOf(before+after)); as*(before+after) > 0 || as == 0 && before+after == 0 && counters[n].asPerUnit != [2]float64{} {
			return as
		}
	}
	return math.NaN()
}

// bridgeGaps counts the charge in each gap for which the file states it.
//
// A counter may have stopped with the logging, and a mean current may be of the last lost row alone.
// So each is believed only as far as the voltage bears it out.
func (t *Table) bridgeGaps() {
	t.Gaps = slices.DeleteFunc(t.Gaps, func(row int) bool {
		_, known := t.Bridged(row)
		return known
	})
	if len(t.Gaps) == 0 || t.counters == nil && t.MeanCurrentA == nil {
		return
	}
	var counters []counter
	for _, values := range t.counters {
		counters = append(counters, t.newCounter(values))
	}
	r, bridged, bridgedAs := t.response(t.Gaps), 0, 0.0
	peakA := max(slices.Max(t.CurrentA), -slices.Min(t.CurrentA))
	t.Gaps = slices.DeleteFunc(t.Gaps, func(row int) bool {
		lengthS, before, after := t.TimeS[row]-t.TimeS[row-1], t.CurrentA[row-1], t.CurrentA[row]
		meanA, slack := t.countedAs(counters, row)/lengthS, 1.0
		if math.IsNaN(meanA) && t.MeanCurrentA != nil {
			meanA, slack = t.MeanCurrentA[row], 0.3
		}
		expectedV, fellV := r.perAs*meanA*lengthS, t.restedV(r, row-1)-t.restedV(r, row)
		steady := math.Abs(meanA-before)+math.Abs(meanA-after) < 0.1*math.Abs(meanA) && slack == 1
		const restingShare = 0.005
		borneOut := math.Abs(fellV-expectedV) <= slack*(restingShare*t.VoltageV[row]+math.Abs(expectedV)+r.ohm*max(math.Abs(before), math.Abs(after)))
		stopped := math.Abs(meanA) < 0.01*(math.Abs(before)+math.Abs(after)) && math.Abs(before)+math.Abs(after) > 0.05*peakA
		if !(math.Abs(meanA) <= 1.5*peakA) || stopped || !steady && !borneOut {
			return false
		}
		t.bridge(row, meanA)
		bridged, bridgedAs = bridged+1, bridgedAs+meanA*lengthS
		return true
	})
	if bridged > 0 {
		t.warn("%d gap(s) in the logging were bridged by the file's own counter or mean current, which give a net discharge of %.6g Ah in them", bridged, bridgedAs/3600)
	}
}

// idleBeside reports whether the current is next to nothing on one side of a gap, as it is when a system is switched off or on.
func (t *Table) idleBeside(peakA float64, row int) bool {
	const idleShare = 0.05
	return min(math.Abs(t.CurrentA[row-1]), math.Abs(t.CurrentA[row])) <= idleShare*peakA
}

// bridgeRests counts no charge in a gap, unless it lies between two loads, stands for spoilt rows, or has clearly moved the voltage.
func (t *Table) bridgeRests(afterLossS []float64) {
	const relaxingShare = 0.015
	before, r, peakA := len(t.Gaps), t.response(t.Gaps), floats.Norm(t.CurrentA, math.Inf(1))
	t.Gaps = slices.DeleteFunc(t.Gaps, func(row int) bool {
		// The voltage may relax to wherever it has been in the rows before.
		const recentRows = 100
		lowV, highV := math.Inf(1), math.Inf(-1)
		for k := max(row-recentRows, 0); k < row; k++ {
			lowV, highV = min(lowV, t.restedV(r, k)), max(highV, t.restedV(r, k))
		}
		if v := t.restedV(r, row); !t.idleBeside(peakA, row) || slices.Contains(afterLossS, t.TimeS[row]) || v < (1-relaxingShare)*lowV || v > (1+relaxingShare)*highV {
			return false
		}
		t.bridge(row, 0)
		return true
	})
	if len(t.Gaps) > 0 {
		t.warn("%d of %d gap(s) were taken as rests; the others lie between two loads, or the voltage moved across them", before-len(t.Gaps), before)
	}
	t.restsTaken = true
}
