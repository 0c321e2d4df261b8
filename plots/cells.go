package plots

import (
	"slices"
	"strconv"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios/sim"
)

// Cells returns the figure of how each cell of a string differs from the typical one.
func Cells(s *sim.String) Figure {
	across, first := counted("Cell", len(s.Cells))
	if s.Numbers[len(s.Numbers)-1] > len(s.Cells) { // some are missing
		across.Categories, first = nil, 1
	}
	if s.Extremes {
		across.Categories = []string{"Highest", "Lowest"}
	}
	panel := func(label string, of func(*estimator.StringCell) (v estimator.Value, standsOut bool)) chart.Panel {
		bands := chart.Series{Label: "±3σ", Kind: chart.Whiskers, Ink: chart.Grey}
		cells := chart.Series{Label: "Cell", Kind: chart.Points, Ink: estimateInk, Small: len(s.Cells) > 2*mostCounted}
		suspects := chart.Series{Label: "Stands out", Kind: chart.Points, Ink: chart.Vermilion}
		for n := range s.Cells {
			x, into := first+float64(s.Numbers[n]-1), &cells
			v, standsOut := of(&s.Cells[n])
			if standsOut {
				if into = &suspects; !s.Extremes {
					suspects.Notes = append(suspects.Notes, strconv.Itoa(s.Numbers[n]))
				}
			}
			into.X, into.Y = append(into.X, x), append(into.Y, 100*v.Mean)
			bands.X, bands.Y, bands.Y2 = append(bands.X, x), append(bands.Y, 100*(v.Mean-3*v.Sigma)), append(bands.Y2, 100*(v.Mean+3*v.Sigma))
		}
		bands.Small = cells.Small
		return chart.Panel{X: across, Y: chart.Axis{Label: label}, Series: slices.DeleteFunc([]chart.Series{bands, cells, suspects}, func(s chart.Series) bool { return s.X == nil })}
	}
	return newFigure("cells", "Each cell less the typical one, at the end. The bars leave out the errors that all cells share.",
		panel("Capacity difference (%)", func(c *estimator.StringCell) (estimator.Value, bool) {
			return c.Difference.Capacity, c.Faults.LowCapacity
		}),
		panel("Resistance difference (%)", func(c *estimator.StringCell) (estimator.Value, bool) {
			return c.Difference.Resistance, c.Faults.HighResistance
		}),
		panel("SoC difference (points)", func(c *estimator.StringCell) (estimator.Value, bool) { return c.Difference.SoC, c.Faults.Imbalanced }))
}
