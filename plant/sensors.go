package plant

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Sensors describes how one cell's voltage, current and temperature are measured. The zero
// value is a perfect instrument. Noise is a standard deviation per sample.
type Sensors struct {
	VoltageNoiseV float64
	VoltageBiasV  float64
	CurrentNoiseA float64
	CurrentBiasA  float64
	// Readings are rounded to multiples of these. Zero does not round.
	VoltageStepV float64
	CurrentStepA float64

	TemperatureNoiseC float64
	TemperatureBiasC  float64

	CurrentGainErrorPct float64
	// VoltageDelayS is how much older the voltage's reading is than the current's: see [Delay].
	VoltageDelayS float64
}

// Sigmas returns the standard deviation of a reading, counting rounding as noise.
func (s *Sensors) Sigmas() (voltageV, currentA float64) {
	const uniform = 0.28867513459481287 // 1/√12
	return math.Hypot(s.VoltageNoiseV, uniform*s.VoltageStepV), math.Hypot(s.CurrentNoiseA, uniform*s.CurrentStepA)
}

func quantise(x, step float64) float64 {
	if step == 0 {
		return x
	}
	return step * math.Round(x/step)
}

// Reading is one measurement of a cell.
type Reading struct {
	VoltageV     float64
	CurrentA     float64 // at the instant of VoltageV
	MeanCurrentA float64 // since the reading before
}

// Each use of a seed has its own stream. Changing one changes every result.
const (
	meterStream = 0x68657373696d + iota
	thermometerStream
	misfitStream
)

// Meter turns true values into readings. A seed fixes its whole sequence.
type Meter struct {
	sensors Sensors
	random  *rand.Rand
	// The thermometer has noise of its own, so that it changes no other reading.
	thermometer *rand.Rand
}

// NewMeter returns a meter whose noise is drawn from seed.
func NewMeter(s Sensors, seed uint64) *Meter {
	return &Meter{s, rand.New(rand.NewPCG(seed, meterStream)), rand.New(rand.NewPCG(seed, thermometerStream))}
}

// Read measures truth. Its mean current is an average of that many current
// samples, the last of which is the instant's, and is that much less noisy.
func (m *Meter) Read(truth Reading, averaged int) Reading {
	s := &m.sensors
	// Three draws every time, so that runs which differ in a sensor share their noise.
	voltage, instant, earlier := m.random.NormFloat64(), m.random.NormFloat64(), m.random.NormFloat64()
	n, gain := float64(averaged), 1+s.CurrentGainErrorPct/100
	return Reading{
		VoltageV:     quantise(truth.VoltageV+s.VoltageBiasV+s.VoltageNoiseV*voltage, s.VoltageStepV),
		CurrentA:     quantise(gain*truth.CurrentA+s.CurrentBiasA+s.CurrentNoiseA*instant, s.CurrentStepA),
		MeanCurrentA: quantise(gain*truth.MeanCurrentA+s.CurrentBiasA+s.CurrentNoiseA*(instant+math.Sqrt(n-1)*earlier)/n, s.CurrentStepA),
	}
}

// ReadTemperature measures the cell's temperature.
func (m *Meter) ReadTemperature(trueC float64) float64 {
	if s := &m.sensors; s.TemperatureNoiseC > 0 {
		trueC += s.TemperatureNoiseC * m.thermometer.NormFloat64()
	}
	return trueC + m.sensors.TemperatureBiasC
}

// Delay gives a signal as it was a fixed time ago, along straight lines between its steps.
type Delay struct {
	past     []float64 // a ring
	at       int
	fraction float64
}

// NewDelay returns a delay whose signal has always been at first.
func NewDelay(delayS, stepS, first float64) *Delay {
	whole, fraction := math.Modf(delayS / stepS)
	return &Delay{past: slices.Repeat([]float64{first}, int(whole)+2), fraction: fraction}
}

// Add takes the value at the end of the next step.
func (d *Delay) Add(value float64) {
	d.past[d.at] = value
	d.at = (d.at + 1) % len(d.past)
}

// Value returns the delayed signal.
func (d *Delay) Value() float64 {
	oldest, next := d.past[d.at], d.past[(d.at+1)%len(d.past)]
	return next + d.fraction*(oldest-next)
}
