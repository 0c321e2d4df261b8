package reader

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// The names of side columns, once folded. A counter need only look like one, since it is checked against the current.
var (
	counterName = regexp.MustCompile(`^m?ah|amphr|amphour|coulomb|^qqo|capacity|容量`)

	cellWord    = `(cells?|zelle|单体|电芯|電芯|セル)`
	voltageWord = `(v|u|volts?|voltages?|spannung|电压|電壓|電圧)`
	cellUnit    = `(in)?(m?v|m?volts?)?$`
	cellName    = regexp.MustCompile(`^(bms|batt?|battery|aux|(m|mod|module)\d+)?(` +
		`(` + cellWord + `|c)\d+` + voltageWord + `?|(` + cellWord + `|c)?` + voltageWord + `(` + cellWord + `|[a-z])?\d+)` + cellUnit)
	oneCellName = regexp.MustCompile(`^(avg|average|mean)?cellvoltage` + cellUnit)
	extremeName = func(word string) *regexp.Regexp {
		part := `(` + cellWord + `|` + voltageWord + `|bms|bcell|battery|batt|single)`
		return regexp.MustCompile(`^(` + part + `+` + word + part + `*|` + word + part + `+)` + cellUnit)
	}
	highestName, lowestName = extremeName(`(max|maximum|highest|high|最高)`), extremeName(`(min|minimum|lowest|low|最低)`)
)

// cellIndices lists the columns that hold one series element's voltage each, if there are several.
func (l *layout) cellIndices() (all []int) {
	for k, folded := range l.folded {
		if cellName.MatchString(folded) {
			all = append(all, k)
		}
	}
	if len(all) < 2 {
		return nil
	}
	return all
}

func (l *layout) extremeIndices() (high, low int) {
	return slices.IndexFunc(l.folded, highestName.MatchString), slices.IndexFunc(l.folded, lowestName.MatchString)
}

// pickVoltageOfPack prefers a pack's voltage to that of one cell, unless the current is said to be a cell's.
// With no voltage but the cells', the first of those stands in until they are summed.
func (l *layout) pickVoltageOfPack(req *Request) {
	if req.names(Voltage) || !l.has(Current) {
		return
	}
	starts := func(k int, word string) bool { return strings.HasPrefix(l.folded[k], word) }
	if own := l.sources[Voltage]; starts(l.sources[Current].index, "pack") || l.has(Voltage) && starts(own.index, "cell") && !starts(l.sources[Current].index, "cell") {
		l.sources[Voltage].index = -1
		if l.pick(Voltage, func(k int) bool { return !starts(k, "pack") }); !l.has(Voltage) {
			l.sources[Voltage] = own
		}
	}
	if cells := l.cellIndices(); !l.has(Voltage) && cells != nil {
		l.sources[Voltage], l.summed = source{index: cells[0], unit: voltageUnits[0]}, true
	}
}

// No cell's voltage lies outside these. A reading that does is a logger's mark for none.
const leastCellV, mostCellV = 0.5, 5.5

// convertCells puts the cells' voltages in volts, and leaves out what is no reading.
func (r *rows) convertCells(d *Data) {
	var unused []string
	faulty := 0
	for _, c := range r.cellColumns {
		perUnit, good := cellScale(c.values)
		if good == 0 {
			unused = append(unused, r.headers[c.index])
			continue
		}
		for k, x := range c.values {
			if c.values[k] = x * perUnit; !(c.values[k] >= leastCellV && c.values[k] <= mostCellV) {
				c.values[k], faulty = math.NaN(), faulty+1
			}
		}
		d.CellV, d.CellNames = append(d.CellV, c.values), append(d.CellNames, r.headers[c.index])
	}
	if d.CellExtremes = r.extremes && len(d.CellV) == 2; unused != nil {
		d.warn("%d column(s) are named as a cell's voltage but hold none from %g to %g V, and were left out; the first is %q", len(unused), leastCellV, mostCellV, unused[0])
	}
	if faulty > 0 && len(d.CellV) > 1 {
		d.warn("%d reading(s) of a cell's voltage are missing or outside %g to %g V, and were left out", faulty, leastCellV, mostCellV)
	}
}

// cellScale tells volts from millivolts, and from tenths of those, by which makes most readings a cell's.
func cellScale(values []float64) (perUnit float64, good int) {
	for _, scale := range []float64{1, 1e-3, 1e-4} {
		count := 0
		for _, x := range values {
			if x*scale >= leastCellV && x*scale <= mostCellV {
				count++
			}
		}
		if count > good {
			perUnit, good = scale, count
		}
	}
	return perUnit, good
}

// sumCells gives a log with no pack voltage the sum of its cells. A cell with no reading counts as the others' mean.
func (r *rows) sumCells(d *Data) {
	packV := r.values[Voltage]
	for row := range packV {
		sum, count := 0.0, 0.0
		for _, cellV := range d.CellV {
			if !math.IsNaN(cellV[row]) {
				sum, count = sum+cellV[row], count+1
			}
		}
		packV[row] = sum / max(count, 1) * float64(len(d.CellV))
	}
}
