package cycles

import "slices"

type breakpoint struct{ timeS, speedKmh float64 }

// The manual-gearbox traces of UN Regulation 83, with their gear-change plateaus.
var (
	urban = []breakpoint{
		{0, 0}, {11, 0}, {15, 15}, {23, 15}, {25, 10}, {28, 0},
		{49, 0}, {54, 15}, {56, 15}, {61, 32}, {85, 32}, {93, 10}, {96, 0},
		{117, 0}, {122, 15}, {124, 15}, {133, 35}, {135, 35}, {143, 50}, {155, 50},
		{163, 35}, {176, 35}, {178, 32}, {185, 10}, {188, 0}, {195, 0},
	}
	extraUrban = []breakpoint{
		{0, 0}, {20, 0}, {25, 15}, {27, 15}, {36, 35}, {38, 35}, {46, 50}, {48, 50},
		{61, 70}, {111, 70}, {119, 50}, {188, 50}, {201, 70}, {251, 70}, {286, 100},
		{316, 100}, {336, 120}, {346, 120}, {362, 80}, {370, 50}, {380, 0}, {400, 0},
	}
)

// ECE15 returns the 195 s urban cycle.
func ECE15() *Profile { return join(urban) }

// EUDC returns the 400 s extra-urban cycle.
func EUDC() *Profile { return join(extraUrban) }

// NEDC returns the New European Driving Cycle: ECE-15 four times, then EUDC.
func NEDC() *Profile { return join(append(slices.Repeat([][]breakpoint{urban}, 4), extraUrban)...) }

func join(parts ...[]breakpoint) *Profile {
	p := &Profile{TimeS: []float64{0}, SpeedMps: []float64{0}}
	for _, part := range parts {
		startS := p.DurationS()
		for _, b := range part[1:] {
			p.TimeS = append(p.TimeS, startS+b.timeS)
			p.SpeedMps = append(p.SpeedMps, b.speedKmh/kmhPerMps)
		}
	}
	return p
}
