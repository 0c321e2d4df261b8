package ems

import "math"

// With the converter on the battery's side, its loss goes with the power P that it gives the bus, and the
// bank's branch has only its ESR. The best split then minimises
//
//	squareOhm·i² + linearV·i + converter's loss(P) + (1 + price)·perW·(demand − P)² − price·P
//
// So the dead band is about a battery at rest, and not about a bank at rest.

// batteryA is the current at which the converter gives the bus a power.
func (m *market) batteryA(busW float64) float64 { return m.currentFor(busW + m.behind.LossW(busW)) }

// busRangeW is what the battery's limits and the converter's rating allow.
func (m *market) busRangeW() (leastW, mostW float64) {
	c := m.behind
	return max(c.BusPowerW(m.powerAt(max(m.minA, -m.emfV/m.rsOhm))), -c.RatingW), max(c.BusPowerW(m.powerAt(min(m.maxA, 0.4*m.emfV/m.rsOhm))), 0)
}

// converterW returns the best P.
func (m *market) converterW(demandW, price float64) float64 {
	c, bankPerW := m.behind, (1+price)*m.perW
	perW := c.K2 / c.RatingW
	pull := price + 2*bankPerW*demandW - m.linearV/m.emfV
	if math.Abs(pull) <= c.K1 {
		return 0
	}
	k1, busW, curvature := math.Copysign(c.K1, pull), 0.0, 0.0
	for currentA := 0.0; ; currentA = m.batteryA(busW) { // two steps of Newton's method
		aPerW := (1 + k1 + 2*perW*busW) / max(m.emfV-2*m.rsOhm*currentA, m.emfV/5)
		marginalV := 2*m.squareOhm*currentA + m.linearV
		slope := marginalV*aPerW + k1 + 2*perW*busW - 2*bankPerW*(demandW-busW) - price
		first := curvature == 0
		curvature = 2 * (aPerW*aPerW*max(m.squareOhm+m.rsOhm*marginalV*aPerW, m.squareOhm/2) + perW + bankPerW)
		if busW = min(max(busW-slope/curvature, -c.RatingW), c.RatingW); !first {
			break
		}
	}
	if curvature*busW*busW/2 < c.K0*c.RatingW { // the saving does not pay for waking the converter
		return 0
	}
	return min(max(busW, m.leastW), m.mostW)
}

// behindCostW is [market.costW] on this side.
func (m *market) behindCostW(demandW, supercapW float64) float64 {
	busW := min(max(demandW-supercapW, m.leastW), m.mostW)
	currentA, unmetW := m.batteryA(busW), demandW-supercapW-busW
	return (m.squareOhm*currentA+m.linearV)*currentA + m.behind.LossW(busW) + m.lossW(supercapW) + max(unmetPrice*unmetW, -unmetW)
}
