package plots

import (
	"slices"
	"strconv"

	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios/lab"
	"github.com/hessim/hessim/scenarios/sim"
)

// Beyond so many things, an axis's own ticks are whole numbers.
const mostCounted = 12

// counted is an axis of things that are numbered from 1, and where on it the first one is.
func counted(label string, things int) (axis chart.Axis, first float64) {
	if axis.Label = label; things > mostCounted {
		return axis, 1
	}
	for n := range things {
		axis.Categories = append(axis.Categories, strconv.Itoa(n+1))
	}
	return axis, 0
}

// Life returns the figure of a cell's capacity and resistance over many logs.
func Life(life *lab.Life) Figure {
	across, first := counted("Log", len(life.Logs))
	carried := slices.ContainsFunc(life.Logs, func(s lab.LifeStop) bool { return s.Carried != nil && s.Carried.FromLogs > 0 })
	panel := func(label string, of func(*lab.LifeStop) sim.Quantity) chart.Panel {
		band := chart.Series{Label: "±3σ", Kind: chart.Band, Ink: estimateInk}
		line := chart.Series{Label: "Estimate", Kind: chart.Joined, Ink: estimateInk, Alone: true, Small: len(life.Logs) > 2*mostCounted}
		unsound := chart.Series{Label: "Model does not fit", Kind: chart.Points, Ink: chart.Vermilion}
		if carried {
			line.Label, unsound.Label = "Running", "Set aside"
		}
		for n := range life.Logs {
			switch x, q := first+float64(n), of(&life.Logs[n]); {
			case q.Value == nil:
			case life.SetAside(n):
				unsound.X, unsound.Y = append(unsound.X, x), append(unsound.Y, *q.Value)
			default:
				line.X, line.Y = append(line.X, x), append(line.Y, *q.Value)
				if q.Sigma != nil {
					band.X, band.Y, band.Y2 = append(band.X, x), append(band.Y, *q.Value-3**q.Sigma), append(band.Y2, *q.Value+3**q.Sigma)
				}
			}
		}
		return chart.Panel{X: across, Y: chart.Axis{Label: label}, Series: slices.DeleteFunc([]chart.Series{band, line, unsound}, func(s chart.Series) bool { return s.X == nil })}
	}
	capacity := panel("Capacity (Ah)", func(s *lab.LifeStop) sim.Quantity { return s.Estimates.CapacityAh })
	hindsight := chart.Series{Label: "In hindsight", Kind: chart.Line, Ink: chart.Orange}
	for n, s := range life.Logs {
		if carried && !life.SetAside(n) && s.Carried.HindsightCapacityAh.Value != nil {
			hindsight.X, hindsight.Y = append(hindsight.X, first+float64(n)), append(hindsight.Y, *s.Carried.HindsightCapacityAh.Value)
		}
	}
	if hindsight.X != nil {
		capacity.Series = append(capacity.Series, hindsight)
	}
	f := newFigure("life", "Low-rate and usable capacity at the end of each log, and the growth in 10 s resistance over the new cell's.", capacity,
		panel("Usable capacity (Ah)", func(s *lab.LifeStop) sim.Quantity { return s.Estimates.UsableAh }),
		panel("Resistance growth (%)", func(s *lab.LifeStop) sim.Quantity { return s.MeanGrowthPct }))
	if known := shown(f.sheet.Panels...); len(known) > 0 {
		f.sheet.Panels = known
	}
	return f
}
