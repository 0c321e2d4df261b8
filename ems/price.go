package ems

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// market is the loss model that mpc and dp share. Both reduce a plan to one
// number, the price of a joule in the supercapacitor: by Pontryagin's principle,
// the best split at each instant is then the one that minimises
//
//	squareOhm·i² + linearV·i + loss + price·(p + loss)
//
// for battery current i, supercapacitor power p at the bus, and that branch's loss
//
//	loss = standingW + k1·|p| + perW·p²
type market struct {
	emfV, rsOhm        float64 // the battery gives (emfV − rsOhm·i)·i
	squareOhm, linearV float64
	minA, maxA         float64

	standingW, k1, perW, ratingW float64
	// behind is the converter if that is on the battery's side, where it can give the bus from leastW to mostW.
	behind        *plant.Converter
	leastW, mostW float64
}

// unmetPrice is charged for each joule of demand that a plan cannot meet. It is no
// part of the objective, but without it the cheapest plan would be to stop.
const unmetPrice = 10

// leastPrice keeps 1 + price above zero, where the bank's loss still counts as a cost.
const leastPrice = -0.95

// newMarket sets the converter's terms, with the bank near a given voltage.
func newMarket(c *Config, bankV float64) market {
	v := &c.Converter
	bankV = max(bankV, c.Bank.MaxVoltageV/4)
	if v.Side == plant.BatterySide {
		return market{perW: c.Bank.ESROhm / (bankV * bankV), ratingW: math.Inf(1), behind: v}
	}
	return market{standingW: v.K0 * v.RatingW, k1: v.K1, perW: v.K2/v.RatingW + c.Bank.ESROhm/(bankV*bankV), ratingW: v.RatingW}
}

// limit sets the battery's range of current, once its voltage and resistance are set.
func (m *market) limit(minA, maxA float64) {
	if m.minA, m.maxA = minA, maxA; m.behind != nil {
		m.leastW, m.mostW = m.busRangeW()
	}
}

// band is the converter's loss for each watt, whichever side it is on.
func (m *market) band() float64 {
	if m.behind != nil {
		return m.behind.K1
	}
	return m.k1
}

func (m *market) powerAt(currentA float64) float64 { return (m.emfV - m.rsOhm*currentA) * currentA }

// currentFor stays short of the point of greatest power, where the slopes below blow up.
func (m *market) currentFor(powerW float64) float64 {
	most := m.emfV * m.emfV
	powerW = min(powerW, 0.24*most/m.rsOhm)
	return 2 * powerW / (m.emfV + math.Sqrt(most-4*m.rsOhm*powerW))
}

// supercapW returns the best p. aloneA is currentFor(demandW), which does not
// depend on the price.
func (m *market) supercapW(demandW, aloneA, price float64) float64 {
	if m.behind != nil {
		return min(max(demandW-m.converterW(demandW, price), -m.ratingW), m.ratingW)
	}
	// The cost of a little more current, net of what it saves the other branch.
	slopeV := m.emfV - 2*m.rsOhm*aloneA
	excess := 2*m.squareOhm*aloneA + m.linearV - price*slopeV
	band := (1 + price) * m.k1 * slopeV
	currentA := aloneA
	if beyond := math.Abs(excess) - band; beyond > 0 {
		curvature := 2 * max(m.squareOhm+m.rsOhm*price+(1+price)*m.perW*slopeV*slopeV, m.squareOhm/2)
		if beyond*beyond > 2*curvature*m.standingW { // the saving pays for waking the converter
			currentA -= math.Copysign(beyond, excess) / curvature
		}
	}
	if currentA > m.maxA {
		currentA = m.maxA
	} else if currentA < m.minA {
		currentA = m.minA
	}
	if currentA == aloneA && slopeV > m.emfV/4 {
		return 0
	}
	return min(max(demandW-m.powerAt(currentA), -m.ratingW), m.ratingW)
}

func (m *market) lossW(supercapW float64) float64 {
	if supercapW == 0 {
		return 0
	}
	return m.standingW + m.k1*math.Abs(supercapW) + m.perW*supercapW*supercapW
}

// costW is the objective's rate for a split.
func (m *market) costW(demandW, supercapW float64) float64 {
	if m.behind != nil {
		return m.behindCostW(demandW, supercapW)
	}
	currentA := min(max(m.currentFor(demandW-supercapW), m.minA), m.maxA)
	unmetW := demandW - supercapW - m.powerAt(currentA) // negative for dumped regeneration, which is all lost
	return (m.squareOhm*currentA+m.linearV)*currentA + m.lossW(supercapW) + max(unmetPrice*unmetW, -unmetW)
}

// priceAt is the price at which the battery's dead band is centred on currentA.
func (m *market) priceAt(currentA float64) float64 {
	price := (2*m.squareOhm*currentA + m.linearV) / max(m.emfV-2*m.rsOhm*currentA, m.emfV/5)
	if c := m.behind; c != nil && currentA != 0 { // the converter's loss is then part of the battery's
		price += (1 + price) * (math.Copysign(c.K1, currentA) + 2*c.K2/c.RatingW*m.powerAt(currentA))
	}
	return min(max(price, -0.9), unmetPrice)
}

// pairShare is how much of Rt a swing in demand meets before it has relaxed.
func pairShare(c *Config, s *Situation) float64 { return c.ForecastS / (c.ForecastS + max(s.TauS, 0)) }
