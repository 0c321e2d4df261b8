package plots

import (
	"cmp"
	"math"
	"slices"

	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios/sizing"
)

// Sizing returns the figures of a search for the bank's size.
func Sizing(r *sizing.Result) []Figure {
	unit, km := "a year", 1.0
	if o := &r.Recommended; o.CostPerKm != nil {
		unit, km = "per km", *o.CostPerYear / *o.CostPerKm
	}
	if !r.Recommended.MeetsDuty {
		return []Figure{newFigure("size", "No option can do the day.", sizingPanel(r, "Unmet (kWh a day)", false, func(o *sizing.Option) float64 { return o.UnmetKWh }))}
	}
	front := newFigure("front", "The cost of energy and of the battery's wear against the price of what is added. No bank is cheaper in both than one on the line.",
		sizingPanel(r, "Running cost "+unit, true, func(o *sizing.Option) float64 { return orNaN(o.RunningPerYear) / km }))
	front.sheet.Aspect = 0.68
	excess := sizingPanel(r, "Cost over the least (%)", false, func(o *sizing.Option) float64 { return 100 * (orNaN(o.CostPerDay) / *r.Recommended.CostPerDay - 1) })
	excess.Y.Min, excess.Y.Max = 0, 0
	excess.Y.LinearWithin = 0.5 // as the verdict may turn on a tenth of a percent
	return []Figure{front, newFigure("size", "The whole cost, and what the added price buys.",
		excess,
		sizingPanel(r, "Energy (kWh "+unit+")", false, func(o *sizing.Option) float64 { return o.KWhPerYear / km }),
		sizingPanel(r, "Battery life (years)", false, func(o *sizing.Option) float64 { return orNaN(o.LifeYears) }),
		sizingPanel(r, "Peak battery current (A)", false, func(o *sizing.Option) float64 { return o.PeakCurrentA })).grid(2)}
}

func sizingPanel(r *sizing.Result, label string, front bool, value func(*sizing.Option) float64) chart.Panel {
	p := chart.Panel{X: chart.Axis{Label: "Added price", FromZero: true}, Y: chart.Axis{Label: label}}
	add := func(name string, kind chart.Kind, ink chart.Ink, options ...sizing.Option) {
		s := chart.Series{Label: name, Kind: kind, Ink: ink}
		for _, o := range options {
			if y := value(&o); !math.IsNaN(y) && o.MeetsDuty == r.Recommended.MeetsDuty {
				s.X, s.Y = append(s.X, o.AddedPrice), append(s.Y, y)
			}
		}
		if len(s.X) > 0 {
			p.Series = append(p.Series, s)
		}
	}
	banks := slices.SortedStableFunc(slices.Values(r.Banks), func(a, b sizing.Option) int { return cmp.Compare(a.AddedPrice, b.AddedPrice) })
	for n, side := range plant.Sides() {
		add([]string{"Converter on the bank", "Converter on the battery", "Passive"}[n], chart.Points, []chart.Ink{chart.Grey, chart.Blue, chart.Sky}[n],
			slices.DeleteFunc(slices.Clone(banks), func(o sizing.Option) bool { return *o.Side != side })...)
	}
	if front {
		add("Front", chart.Dotted, chart.Black, slices.DeleteFunc(banks, func(o sizing.Option) bool { return !o.OnFront })...)
	}
	add("Best bank", chart.Points, chart.Vermilion, r.BestBank)
	add("More battery", chart.Points, chart.Green, r.MoreBattery)
	if r.BestBattery.BatteryKWh > r.BatteryAlone.BatteryKWh {
		add("Best battery", chart.Points, chart.Purple, r.BestBattery)
	}
	add("Battery alone", chart.Points, chart.Black, r.BatteryAlone)
	p.Y.Min, p.Y.Max = withoutOutliers(p.Series, value(&r.Recommended), value(&r.BestBank), value(&r.BestBattery))
	return p
}

// withoutOutliers is a range that holds the kept values and the half of the points that is nearest to the first of them. It is
// zero, for a range that holds everything, unless the rest lie much further off.
func withoutOutliers(series []chart.Series, kept ...float64) (lo, hi float64) {
	const far = 4
	var all []float64
	for _, s := range series {
		all = append(all, s.Y...)
	}
	if kept = slices.DeleteFunc(kept, math.IsNaN); len(kept) == 0 || len(all) == 0 {
		return 0, 0
	}
	slices.SortFunc(all, func(a, b float64) int { return cmp.Compare(math.Abs(a-kept[0]), math.Abs(b-kept[0])) })
	near := slices.Concat(kept, all[:(len(all)+1)/2])
	lo, hi = slices.Min(near), slices.Max(near)
	width := hi - lo
	if width == 0 || slices.Max(all)-slices.Min(all) < far*width {
		return 0, 0
	}
	return max(lo-width, slices.Min(all)) - width/10, min(hi+width, slices.Max(all)) + width/10
}
