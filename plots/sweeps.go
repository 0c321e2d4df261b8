package plots

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hessim/hessim/scenarios/compare"
	"github.com/hessim/hessim/scenarios/study"
)

// Sweeps returns the figures of several sweeps, overlaid. Against the varied key they are drawn only if all vary the same one.
func Sweeps(c *compare.Sweeps, names []string) (figures []Figure) {
	var all *survey
	sameKey := true
	for k, sweep := range c.Sweeps {
		own := newSurvey(sweep.SweepResult)
		for n := range own.curves {
			own.curves[n].label = strings.TrimSuffix(names[k]+", "+own.curves[n].label, ", ")
		}
		if k == 0 {
			all, own.SweepResult, own.overlaid = own, new(*sweep.SweepResult), true
			continue
		}
		first, other := all.Axes[all.along], own.Axes[own.along]
		sameKey = sameKey && first.Key == other.Key && (first.Numbers() != nil && other.Numbers() != nil || slices.Equal(first.Values, other.Values))
		all.curves, all.Points = append(all.curves, own.curves...), slices.Concat(all.Points, own.Points)
	}
	if len(all.curves) > mostCurves {
		all.curves, all.partial = all.curves[:mostCurves], fmt.Sprintf(" Only the first %d curves are drawn.", mostCurves)
	}
	price, errors := all.price(), all.tellingErrors()
	if sameKey {
		measures := slices.Concat(errors, []measure{price})
		if all.OfEnergy() {
			measures = slices.Concat(all.energyMeasures(), measures)
		}
		figures = append(figures, newFigure("errors", "Each sweep against the varied key."+all.partial, all.panels(measures, nil)...).grid(2))
	}
	if len(errors) > 0 {
		figures = append(figures, all.errorVsLoss(errors, &price))
	}
	return figures
}

// price is the injection loss, or the total heat of a sweep that injects nothing.
func (s *survey) price() measure {
	scale, unit := joules(s.Largest(heatJ))
	if slices.ContainsFunc(s.Points, func(p study.Point) bool { return orNaN(p.Mean.InjectionLossJ) > 0 }) {
		return mean("Injection loss ("+unit+")", scale, func(m *study.Means) *float64 { return m.InjectionLossJ })
	}
	return mean("Total heat ("+unit+")", scale, heatJ)
}

func heatJ(m *study.Means) *float64 { return m.TotalLossJ }

func (s *survey) errorVsLoss(errors []measure, price *measure) Figure {
	caption := "Error against loss."
	if a := s.Axes[s.along]; a.Numbers() != nil {
		caption += fmt.Sprintf(" The numbers along the first curve are the values of %s.", a.Key)
	}
	return newFigure("error_vs_loss", caption+s.partial, s.panels(errors, price)...).grid(2)
}
