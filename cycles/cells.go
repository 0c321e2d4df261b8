package cycles

import (
	"math"
	"slices"
)

// settleCells counts the cells in series, and keeps their voltages if there are several.
func (t *Table) settleCells() {
	var ratios, volts []float64
	for row := 0; row < t.Rows() && t.CellV != nil; row += t.Rows()/2000 + 1 {
		if cellV := t.MedianCellV(row, &volts); len(volts) == len(t.CellV) || len(volts) > 2 {
			ratios = append(ratios, t.VoltageV[row]/cellV)
		}
	}
	if t.SeriesCells = median(ratios); len(t.CellV) < 2 || t.SeriesCells < 1.5 { // or they are probes on one cell
		t.CellV, t.CellNames, t.CellExtremes = nil, nil, false
	}
	t.blankFrozenCells()
}

// MedianCellV is that of the cells' readings in a row, or NaN if there are none. It leaves those readings in scratch.
func (t *Table) MedianCellV(row int, scratch *[]float64) float64 {
	volts := (*scratch)[:0]
	for _, cellV := range t.CellV {
		if !math.IsNaN(cellV[row]) {
			volts = append(volts, cellV[row])
		}
	}
	if *scratch = volts; len(volts) == 0 {
		return math.NaN()
	}
	slices.Sort(volts)
	return (volts[len(volts)/2] + volts[(len(volts)-1)/2]) / 2
}

// blankFrozenCells takes out the readings of a cell that stand still while the pack's voltage moves.
func (t *Table) blankFrozenCells() {
	const movedShare = 0.01
	var frozen []string
	for n, cellV := range t.CellV {
		for _, s := range runs(t.Rows(), frozenRows*frozenRatio, func(k int) bool { return cellV[k] == cellV[k-1] }) {
			if packV := t.VoltageV[s.from:s.to]; slices.Max(packV) > (1+movedShare)*slices.Min(packV) {
				for k := s.from + 1; k < s.to; k++ {
					cellV[k] = math.NaN()
				}
				frozen = append(frozen, t.CellNames[n])
			}
		}
	}
	if frozen = slices.Compact(frozen); frozen != nil {
		t.warn("the voltage of %d cell(s) is at times frozen while the pack's moves, and those readings were left out; the first is %q", len(frozen), frozen[0])
	}
}
