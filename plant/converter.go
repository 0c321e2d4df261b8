package plant

import "math"

// Converter is the DC/DC stage between one store and the bus. With p
// the bus power as a share of RatingW, it loses
//
//	RatingW·(K0 + K1·|p| + K2·p²)
//
// and nothing at all while it rests at exactly zero power.
type Converter struct {
	RatingW    float64
	K0, K1, K2 float64
	Side       Side
}

// LossW returns the loss while busW flows to the bus.
func (c *Converter) LossW(busW float64) float64 {
	if busW == 0 {
		return 0
	}
	return c.K0*c.RatingW + c.K1*math.Abs(busW) + c.K2/c.RatingW*(busW*busW)
}

// BusPowerW solves busW + LossW(busW) = storeW within the rating.
func (c *Converter) BusPowerW(storeW float64) float64 {
	netW := storeW - c.K0*c.RatingW
	gain := 1 + math.Copysign(c.K1, netW)
	disc := gain*gain + 4*c.K2*netW/c.RatingW
	if disc < 0 {
		return -c.RatingW
	}
	return span{-c.RatingW, c.RatingW}.clamp(2 * netW / (gain + math.Sqrt(disc)))
}
