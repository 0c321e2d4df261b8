package sim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
)

// A filter's prior is symmetric, but cells lose capacity and do not gain it. So a usable capacity above
// newMargin times the new cell's is taken to be less likely beforehand, by the factor aboveNewOdds.
const (
	newMargin    = 1.05
	aboveNewOdds = 0.05
)

// NewUsableAh is the usable capacity of the new cell.
func (g *Gauge) NewUsableAh() float64 { return plant.NewModel(&g.newCell, 1).UsableAh(&g.capacity) }

// UsableAh is the charge that the cell would deliver in the plan's [scenarios.Plan.CapacityTest].
// With a built-in method it always has a value and a sigma. It is no more than the low-rate capacity that was reported.
func (g *Gauge) UsableAh(b *estimator.Belief, capacityAh estimator.Value) Quantity {
	v := discountedAbove(b.UsableAh(&g.capacity), newMargin*g.NewUsableAh(), aboveNewOdds)
	if mostAh := capacityAh.Mean / g.newCell.DischargeEfficiency; v.Mean > mostAh {
		v.Mean = mostAh
	}
	if math.IsNaN(v.Sigma + capacityAh.Mean) {
		return Quantity{NotIdentified: new(NotGiven)}
	}
	return Quantity{Value: known(v.Mean), Sigma: known(math.Hypot(v.Sigma, b.UnseenAh()))}
}

// discountedAbove gives the moments of a normal density whose part above a limit is multiplied by odds.
func discountedAbove(v estimator.Value, limit, odds float64) estimator.Value {
	if !(v.Sigma > 0) {
		return v
	}
	a := (limit - v.Mean) / v.Sigma
	total := odds + (1-odds)*distuv.UnitNormal.CDF(a)
	shift := -(1 - odds) * distuv.UnitNormal.Prob(a) / total
	return estimator.Value{Mean: v.Mean + shift*v.Sigma, Sigma: v.Sigma * math.Sqrt(1+shift*(a-shift))}
}
