package plant

import "math"

// sourceCurrent returns the smaller root of (V − R·i)·i = P, or +Inf for a
// power that the source cannot give.
func sourceCurrent(voltageV, ohm, powerW float64) float64 {
	disc := voltageV*voltageV - 4*ohm*powerW
	if disc <= 0 || voltageV <= 0 {
		if powerW > 0 {
			return math.Inf(1)
		}
		return (voltageV - math.Sqrt(disc)) / (2 * ohm)
	}
	return 2 * powerW / (voltageV + math.Sqrt(disc))
}

// span is a closed interval.
type span struct{ lo, hi float64 }

func (s span) holds(x float64) bool { return x >= s.lo && x <= s.hi }

func (s span) clamp(x float64) float64 { return min(max(x, s.lo), s.hi) }
