package plant

import (
	"math"
	"math/rand/v2"
	"slices"
)

// CellFactors is how one series element differs from its pack's cell.
type CellFactors struct {
	Capacity, Resistance float64 // multiples
	SoC                  float64 // added to the initial one
}

// Variation is how the series elements of a pack differ. The zero value has them equal.
type Variation struct {
	// Standard deviations, drawn for each seed.
	CapacitySpreadPct, ResistanceSpreadPct, SoCSpreadPts float64
	// These multiply what was drawn, from the first cell on.
	CapacityFactor, ResistanceFactor []float64
}

// Random reports whether the seed changes the cells.
func (v *Variation) Random() bool {
	return v.CapacitySpreadPct+v.ResistanceSpreadPct+v.SoCSpreadPts > 0
}

// Differ reports whether any cell is other than the pack's own.
func (v *Variation) Differ() bool {
	return v.Random() || slices.ContainsFunc(slices.Concat(v.CapacityFactor, v.ResistanceFactor), func(f float64) bool { return f != 1 })
}

// Draw returns the elements of a string, or nil if they are equal.
func (v *Variation) Draw(series int, seed uint64) (cells []CellFactors) {
	if !v.Differ() {
		return nil
	}
	const stream = 0x63656c6c73
	random := rand.New(rand.NewPCG(seed, stream))
	drawn := func(factors []float64, n int, spreadPct float64) float64 {
		factor := math.Exp(spreadPct / 100 * random.NormFloat64())
		if n < len(factors) {
			factor *= factors[n]
		}
		return factor
	}
	for n := range series {
		cells = append(cells, CellFactors{drawn(v.CapacityFactor, n, v.CapacitySpreadPct), drawn(v.ResistanceFactor, n, v.ResistanceSpreadPct), v.SoCSpreadPts / 100 * random.NormFloat64()})
	}
	return cells
}

// with returns the pack with all its cells changed alike.
func (p Pack) with(f CellFactors) Pack {
	p.Cells, p.Pairs = nil, slices.Clone(p.Pairs)
	p.CapacityAh, p.RsOhm, p.InitialSoC = p.CapacityAh*f.Capacity, p.RsOhm*f.Resistance, span{0, 1}.clamp(p.InitialSoC+f.SoC)
	for n := range p.Pairs {
		p.Pairs[n].RtOhm *= f.Resistance
	}
	return p
}

// newString returns a battery of unequal cells. Its own model is of the median cell, and says
// only what that cell's state is. The voltage, the limits and the energy are those of the cells.
func newString(p Pack, stepS float64) *Battery {
	median := func(of func(CellFactors) float64) float64 {
		var values []float64
		for _, f := range p.Cells {
			values = append(values, of(f))
		}
		slices.Sort(values)
		return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
	}
	b := NewBattery(p.with(CellFactors{
		median(func(f CellFactors) float64 { return f.Capacity }), median(func(f CellFactors) float64 { return f.Resistance }), median(func(f CellFactors) float64 { return f.SoC }),
	}), stepS)
	for _, f := range p.Cells {
		one := p.with(f)
		one.Series = 1
		b.cells = append(b.cells, NewBattery(one, stepS))
	}
	b.sumCells()
	return b
}

func (b *Battery) stepCells(currentA float64) {
	for _, c := range b.cells {
		c.Step(currentA)
	}
	b.sumCells()
}

func (b *Battery) sumCells() {
	b.meanV, b.meanOhm, b.voltageV, b.heatJ, b.coulombicJ, b.changeJ = 0, 0, 0, 0, 0, 0
	for _, c := range b.cells {
		b.meanV, b.meanOhm, b.voltageV = b.meanV+c.meanV, b.meanOhm+c.meanOhm, b.voltageV+c.voltageV
		b.heatJ, b.coulombicJ, b.changeJ = b.heatJ+c.heatJ, b.coulombicJ+c.coulombicJ, b.changeJ+c.changeJ
	}
}

// cellsRange is the currents that every cell allows.
func (b *Battery) cellsRange() span {
	all := span{math.Inf(-1), math.Inf(1)}
	for _, c := range b.cells {
		own := c.currentRange()
		all = span{max(all.lo, own.lo), min(all.hi, own.hi)}
	}
	return all
}

// Cells returns each series element as a battery of its own, or nil if they are equal.
func (b *Battery) Cells() []*Battery { return b.cells }
