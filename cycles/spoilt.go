package cycles

import (
	"math"
	"slices"
)

// stretch is the rows from one up to, but not including, another.
type stretch struct{ from, to int }

// spoilage is one way in which a logger writes rows that are no readings.
type spoilage struct {
	find func(*Table) []stretch
	// counted says that the current is still good, so that the charge is known.
	counted bool
	what    string
}

var spoilages = []spoilage{
	{func(t *Table) []stretch { return t.zeros(false) }, false, "hold only zeros, as in a dropout"},
	{func(t *Table) []stretch { return t.zeros(true) }, true, "have a voltage of zero, as in a dropout"},
	{(*Table).frozenVoltage, true, "have a frozen voltage, which stands still while the current changes"},
	{(*Table).frozenRows, false, "are frozen: the current and the voltage stand still under load"},
	{(*Table).frozenCurrent, false, "have a frozen current, which stands still while the voltage moves up and down"},
}

// cutSpoilt takes such rows out of a log. It returns the times of the rows before which charge may have been lost.
func (t *Table) cutSpoilt() (afterLossS []float64) {
	for _, s := range spoilages {
		found := s.find(t)
		dropped, count := make([]bool, t.Rows()), 0
		for _, part := range found {
			count += part.to - part.from
		}
		if count == 0 || t.Rows()-count < 2 {
			continue
		}
		for _, part := range found {
			for k := part.from; k < part.to; k++ {
				dropped[k] = true
			}
			switch {
			case part.from == 0 || part.to == t.Rows():
			case s.counted:
				t.bridge(part.to, t.meanCurrentA(part.from-1, part.to))
			case part.to-part.from >= frozenRows:
				afterLossS = append(afterLossS, t.TimeS[part.to])
			}
		}
		first, charge := found[0], ""
		if s.counted {
			charge = ", though their charge is counted"
		}
		t.warn("%d row(s) %s. They were cut out%s; the first stretch is from %.10g to %.10g s", count, s.what, charge, t.TimeS[first.from], t.TimeS[first.to-1])
		for _, column := range t.columns() {
			*column = without(*column, dropped)
		}
	}
	return afterLossS
}

func without[T any](column []T, dropped []bool) []T {
	row := -1
	return slices.DeleteFunc(column, func(T) bool {
		row++
		return dropped[row]
	})
}

// meanCurrentA is that between two rows.
func (t *Table) meanCurrentA(from, to int) float64 {
	sumAs := 0.0
	for k := from + 1; k <= to; k++ {
		sumAs += t.flowingA(k) * (t.TimeS[k] - t.TimeS[k-1])
	}
	return sumAs / max(t.TimeS[to]-t.TimeS[from], math.SmallestNonzeroFloat64)
}

// flowingA is the current since the row before.
func (t *Table) flowingA(row int) float64 {
	if meanA, ok := t.Bridged(row); ok {
		return meanA
	}
	if t.MeanCurrentA != nil {
		return t.MeanCurrentA[row]
	}
	return t.CurrentA[row]
}

// runs lists the stretches of at least so many rows in which each is like the one before.
func runs(rows, least int, alike func(row int) bool) (all []stretch) {
	for from, k := 0, 1; k <= rows; k++ {
		if k < rows && alike(k) {
			continue
		}
		if k-from >= least {
			all = append(all, stretch{from, k})
		}
		from = k
	}
	return all
}

func absolute(values []float64) (sizes []float64) {
	for _, x := range values {
		sizes = append(sizes, math.Abs(x))
	}
	return sizes
}

// zeros finds the rows of no voltage, with a current or without, unless the voltage came down to zero by itself.
func (t *Table) zeros(withCurrent bool) []stretch {
	v := t.VoltageV
	if !slices.Contains(v, 0) {
		return nil
	}
	levelV := median(slices.DeleteFunc(slices.Clone(v), func(x float64) bool { return x == 0 }))
	return slices.DeleteFunc(runs(t.Rows(), 1, func(k int) bool { return (v[k] == 0) == (v[k-1] == 0) }), func(s stretch) bool {
		flows := median(absolute(t.CurrentA[s.from:s.to])) > 0
		return v[s.from] != 0 || flows != withCurrent || max(v[max(s.from-1, 0)], v[min(s.to, len(v)-1)]) < levelV/2
	})
}

// A reading is frozen only if it stands for so many rows, and for frozenRatio times as many as it usually does.
// A change counts if it is of so many quanta.
const (
	frozenRows  = 8
	frozenRatio = 5
	clearQuanta = 5
)

// stillRuns lists the stretches over which a column stands still for far longer than usual.
func (t *Table) stillRuns(alike func(row int) bool) []stretch {
	changes := 1
	for k := 1; k < t.Rows(); k++ {
		if !alike(k) {
			changes++
		}
	}
	long := runs(t.Rows(), frozenRows, alike)
	return slices.DeleteFunc(long, func(s stretch) bool {
		rows := s.to - s.from
		return rows*max(changes-1, 1) < frozenRatio*(t.Rows()-rows) || changes < frozenRows
	})
}

// judged keeps the stretches that are frozen, each without its first row, which was still a reading.
func (t *Table) judged(still []stretch, frozen func(*response, stretch) bool) (found []stretch) {
	if len(still) == 0 {
		return nil
	}
	r := t.response(nil)
	for _, s := range still {
		if frozen(r, s) {
			found = append(found, stretch{s.from + 1, s.to})
		}
	}
	return found
}

// frozenRows finds where both readings stand although the charge should have moved the voltage. On a plateau
// a true voltage may do that too, but it then comes and goes by single quanta.
func (t *Table) frozenRows() []stretch {
	v, i := t.VoltageV, t.CurrentA
	return t.judged(t.stillRuns(func(k int) bool { return v[k] == v[k-1] && i[k] == i[k-1] }), func(r *response, s stretch) bool {
		clearV, last := clearQuanta*r.quantumV, s.to-1
		const harmlessS, beyondPlateau = 30, 8
		lengthS := t.TimeS[last] - t.TimeS[s.from]
		expectedV := math.Abs(r.perAs * i[last] * lengthS)
		if lengthS < harmlessS || expectedV < max(clearV, clearQuanta*r.scatterV) {
			return false
		}
		suspect := expectedV >= beyondPlateau*clearV || s.from > 0 && math.Abs(v[s.from]-v[s.from-1]) >= clearV
		if s.to == t.Rows() {
			return suspect
		}
		caughtUpV := (t.restedV(r, last) - t.restedV(r, s.to)) * math.Copysign(1, i[last])
		return caughtUpV >= max(clearV, r.ohm*math.Abs(i[s.to]-i[last])/2) || suspect && math.Abs(v[s.to]-v[last]) >= clearV
	})
}

// swings reports whether a column steps both up and down by more than a size, several times. A current that tapers does not.
func swings(column []float64, size float64) bool {
	const several = 3
	up, down := 0, 0
	for k := 1; k < len(column); k++ {
		if step := column[k] - column[k-1]; step > size {
			up++
		} else if step < -size {
			down++
		}
	}
	return min(up, down) >= several
}

// No voltage is expected to show less than this share of itself.
const leastShare = 0.001

func (t *Table) frozenVoltage() []stretch {
	v := t.VoltageV
	return t.judged(t.stillRuns(func(k int) bool { return v[k] == v[k-1] }), func(r *response, s stretch) bool {
		return swings(t.CurrentA[s.from:s.to], max(clearQuanta*r.quantumV, leastShare*v[s.from])/r.ohm)
	})
}

func (t *Table) frozenCurrent() []stretch {
	i := t.CurrentA
	return t.judged(t.stillRuns(func(k int) bool { return i[k] == i[k-1] }), func(r *response, s stretch) bool {
		const scatters = 10
		steps := t.VoltageV[s.from:s.to]
		return i[s.from] != 0 && r.ohm > 0 && swings(steps, max(clearQuanta*r.quantumV, scatters*r.scatterV, leastShare*steps[0], r.ohm*math.Abs(i[s.from])/4))
	})
}
