package plant

import (
	"math"
	"math/rand/v2"
)

// Sensors describes how one cell's voltage and current are measured. The zero
// value is a perfect instrument. Noise is a standard deviation per sample.
type Sensors struct {
	VoltageNoiseV float64
	VoltageBiasV  float64
	CurrentNoiseA float64
	CurrentBiasA  float64
}

// Reading is one measurement of a cell.
type Reading struct {
	VoltageV     float64
	CurrentA     float64 // at the instant of VoltageV
	MeanCurrentA float64 // since the reading before
}

// Meter turns true values into readings. A seed fixes its whole sequence.
type Meter struct {
	sensors Sensors
	random  *rand.Rand
}

// NewMeter returns a meter whose noise is drawn from seed.
func NewMeter(s Sensors, seed uint64) *Meter {
	const stream = 0x68657373696d // any constant; changing it changes every result
	return &Meter{s, rand.New(rand.NewPCG(seed, stream))}
}

// Read measures truth. Its mean current is an average of that many current
// samples, the last of which is the instant's, and is that much less noisy.
func (m *Meter) Read(truth Reading, averaged int) Reading {
	s := &m.sensors
	// Three draws every time, so that runs which differ in a sensor share their noise.
	voltage, instant, earlier := m.random.NormFloat64(), m.random.NormFloat64(), m.random.NormFloat64()
	n := float64(averaged)
	return Reading{
		VoltageV:     truth.VoltageV + s.VoltageBiasV + s.VoltageNoiseV*voltage,
		CurrentA:     truth.CurrentA + s.CurrentBiasA + s.CurrentNoiseA*instant,
		MeanCurrentA: truth.MeanCurrentA + s.CurrentBiasA + s.CurrentNoiseA*(instant+math.Sqrt(n-1)*earlier)/n,
	}
}
