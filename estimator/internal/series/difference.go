package series

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// Difference is a cell against the typical one: see estimator.CellDifference.
type Difference struct {
	SoC, Capacity, Resistance problem.Value
	ResidualV                 float64
}

// Difference is that beside a typical cell, whose model is given.
func (c *Cell) Difference(typical *plant.Model) Difference {
	k := &c.k
	along := func(weights [rippleAt + 1]float64) (v problem.Value) {
		for j, w := range weights {
			v.Mean += w * k.X[j]
		}
		v.Sigma = math.Hypot(problem.Sigma(k.VarianceAlong(weights[:])), tuning.OfString.ModelShare*v.Mean/2)
		return v
	}
	pairsOhm := 0.0
	for n, rc := range typical.Pairs {
		if rc.RtOhm > 0 {
			pairsOhm -= rc.RtOhm * typical.Factors.Rt[n] * math.Expm1(-plant.PulseS/(rc.TauS*typical.Factors.Tau[n]))
		}
	}
	stretch := along([...]float64{stretchAt: 1, rippleAt: 0})
	return Difference{
		SoC:        along([...]float64{imbalanceAt: 1, stretchAt: typical.SoC - pivotSoC, rippleAt: 0}),
		Capacity:   problem.Value{Mean: 1/(1+stretch.Mean) - 1, Sigma: stretch.Sigma / square(1+stretch.Mean)},
		Resistance: along([...]float64{resistanceAt: 1, pairsAt: pairsOhm / (pairsOhm + math.Abs(typical.RsOhm)*typical.Factors.Rs), rippleAt: 0}),
		ResidualV:  c.sumV / max(c.samples, 1),
	}
}

// Of returns the typical cell as this one differs from it.
func (c *Cell) Of(typical problem.Cell) problem.Cell {
	const leastShare = 0.05 // of a resistance
	x, m := &c.k.X, &typical.Model
	m.SoC += x[imbalanceAt] + x[stretchAt]*(m.SoC-pivotSoC)
	m.PerAh, m.RsOhm = m.PerAh*(1+x[stretchAt]), m.RsOhm*max(1+x[resistanceAt], leastShare)
	for n := range m.Surface {
		m.Surface[n].Value *= 1 + x[stretchAt]
	}
	for n := range m.Pairs {
		m.Pairs[n].RtOhm *= max(1+x[resistanceAt]+x[pairsAt], leastShare)
	}
	return typical
}
