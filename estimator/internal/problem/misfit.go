package problem

import (
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// How a real cell's errors vary with its state. The fit measures them by these, and the filter allows for them by the same.

// ShiftVariance is that of where the OCV's features lie along the SoC.
func ShiftVariance(soc float64) float64 {
	return Square(tuning.Of.FullShiftSoC) + Square(tuning.Of.EmptyShiftSoC*Square(1-Clamp(soc, 0, 1)))
}

// SteadyOhm is Rs plus every pair, as the model now has them.
func SteadyOhm(m *plant.Model, pairs int) float64 {
	ohm := m.RsOhm * m.Factors.Rs
	for n := range pairs {
		ohm += m.Pairs[n].RtOhm * m.Factors.Rt[n]
	}
	return ohm
}

// ErrorGrowth multiplies the error in the OCV. Much of that is polarisation too slow for any pair,
// so it grows as the resistance does: in the cold, near empty, and with wear.
func ErrorGrowth(m *plant.Model, stated *plant.Cell) float64 {
	statedOhm := stated.RsOhm
	for _, rc := range stated.Pairs {
		statedOhm += rc.RtOhm
	}
	return max(SteadyOhm(m, len(stated.Pairs))/statedOhm, 1)
}

// Wear is the share by which the resistances have grown over those stated, at the same SoC and temperature.
func Wear(m *plant.Model, stated *plant.Cell) float64 {
	ohm, statedOhm := m.RsOhm, stated.RsOhm
	for n, rc := range stated.Pairs {
		ohm, statedOhm = ohm+m.Pairs[n].RtOhm, statedOhm+rc.RtOhm
	}
	return max(ohm/statedOhm-1, 0)
}

// FadeVariance is what wear adds to the variance of a capacity, or of its inverse, over a time in which so much SoC moved.
func FadeVariance(value, durationS, movedSoC float64) float64 {
	const dayS = 24 * SecondsPerHour
	return Square(value) * (Square(tuning.Of.CycleFade)*movedSoC + Square(tuning.Of.DayFade)*durationS*(1.0/dayS))
}
