package estimator

import (
	"github.com/hessim/hessim/estimator/internal/memory"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/series"
)

// String follows how the cells of a series string differ from its typical cell, which an
// [Estimator] follows. The typical voltage is best the median of the cells'. Each sample
// costs a fixed amount for each cell.
type String struct {
	cells    []series.Cell
	typical  series.Typical
	clock    problem.Clock
	extremes bool
}

// NewString returns one for so many cells. It starts from c.Memory, if that is of as many.
func NewString(c *Config, cells int) *String { return newString(c, cells, false) }

// NewExtremes returns one for only the highest and the lowest voltage of a string. The typical voltage is then the average.
func NewExtremes(c *Config) *String { return newString(c, 2, true) }

func newString(c *Config, cells int, extremes bool) *String {
	s := &String{cells: make([]series.Cell, cells), extremes: extremes, typical: series.Typical{OtherSensor: extremes}}
	for n := range s.cells {
		var remembered memory.Gaussian
		if c.Memory != nil && len(c.Memory.m.Cells) == cells {
			remembered = c.Memory.m.Cells[n]
		}
		s.cells[n].Start(remembered)
	}
	return s
}

// Update takes the typical cell's sample, with the estimate and belief that followed from it,
// and each cell's voltage. One that was not read is NaN.
func (s *String) Update(sample *Sample, e *Estimate, b *Belief, cellV []float64) {
	own := problem.Sample(*sample)
	s.typical.Set(&b.posterior, &own, e.SoC.Sigma, s.clock.Tick(&own))
	for n := range s.cells {
		s.cells[n].Update(&s.typical, cellV[n])
	}
}

// AddTo returns the typical cell's memory with that of the differences.
func (s *String) AddTo(m *Memory) *Memory {
	all := *m
	all.m.Cells = nil
	for n := range s.cells {
		all.m.Cells = append(all.m.Cells, s.cells[n].Remember())
	}
	return &all
}

// CellDifference is a cell against the typical one. Its sigmas leave out what all cells share.
type CellDifference struct {
	// SoC is the cell's less the typical one's. Capacity and Resistance are the same as shares of the typical one's.
	SoC, Capacity, Resistance Value
	// ResidualV is the typical size of what these leave unexplained of its voltage.
	ResidualV float64
}

// CellFaults is the ways in which a cell stands out from the rest.
type CellFaults struct {
	LowCapacity, HighResistance bool
	// Imbalanced is a SoC that is off for another reason than a low capacity. Erratic is a voltage that none of these explains.
	Imbalanced, Erratic bool
}

// SoCRange returns the least and the greatest of the cells' differences in SoC from the typical cell b. A difference that is less sure than
// sigma is left out.
func (s *String) SoCRange(b *Belief, sigma float64) (low, high float64) {
	for n := range s.cells {
		if d := s.cells[n].Difference(&b.posterior.Mean.Model).SoC; d.Sigma <= sigma {
			low, high = min(low, d.Mean), max(high, d.Mean)
		}
	}
	return low, high
}
