package series

import (
	"math"
	"slices"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// Faults is the ways in which a cell stands out: see estimator.CellFaults.
type Faults struct {
	LowCapacity, HighResistance, Imbalanced, Erratic bool
}

// Outliers judges each cell against the spread of all of them, which the median absolute deviation
// gives whatever a few bad cells do. A cell stands out only if it is also clear of its own
// sigma, and far enough off to matter.
//
// The highest and the lowest cell of a string show no spread, and are off by their very choice. They need twice as much to matter.
func Outliers(cells []Difference, extremes bool) []Faults {
	t := &tuning.OfString
	// beyond is +1 for a cell that stands out above, and −1 below.
	beyond := func(of func(*Difference) problem.Value, matters float64) []float64 {
		values, sides := make([]float64, len(cells)), make([]float64, len(cells))
		for n := range cells {
			values[n] = of(&cells[n]).Mean
		}
		centre, spread := 0.0, 0.0
		if extremes {
			matters *= 2
		} else if len(cells) > 2 {
			centre, spread = robustMoments(values)
		}
		for n := range cells {
			v := of(&cells[n])
			// The share of the sigma that grows with the difference says nothing of whether there is one.
			sigma := problem.Sigma(square(v.Sigma) - square(t.ModelShare*v.Mean/2))
			if off := v.Mean - centre; math.Abs(off) > max(t.OutlierSigmas*max(spread, sigma), matters) {
				sides[n] = math.Copysign(1, off)
			}
		}
		return sides
	}
	capacity := beyond(func(d *Difference) problem.Value { return d.Capacity }, t.MattersSoC)
	resistance := beyond(func(d *Difference) problem.Value { return d.Resistance }, t.MattersResistance)
	soc := beyond(func(d *Difference) problem.Value { return d.SoC }, t.MattersSoC)
	residual := beyond(func(d *Difference) problem.Value { return problem.Value{Mean: d.ResidualV} }, t.FirstNoiseV)
	all := make([]Faults, len(cells))
	for n := range all {
		all[n] = Faults{LowCapacity: capacity[n] < 0, HighResistance: resistance[n] > 0, Imbalanced: soc[n] != 0 && capacity[n] == 0}
		all[n].Erratic = all[n] == Faults{} && residual[n] > 0 && !extremes && len(cells) > 2
	}
	return all
}

// robustMoments returns the median, and the sigma of a normal sample with the same median absolute deviation.
func robustMoments(values []float64) (centre, sigma float64) {
	median := func(x []float64) float64 {
		slices.Sort(x)
		return (x[len(x)/2] + x[(len(x)-1)/2]) / 2
	}
	const sigmasPerDeviation = 1.4826
	centre = median(values)
	for n, x := range values {
		values[n] = math.Abs(x - centre)
	}
	return centre, sigmasPerDeviation * median(values)
}
