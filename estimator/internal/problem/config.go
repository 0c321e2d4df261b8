package problem

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/memory"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// SecondsPerHour converts charge and rates.
const SecondsPerHour = 3600

// Config is all that a filter is told beforehand: see estimator.Config.
type Config struct {
	// Cell is the model, at the first guesses of its values.
	Cell plant.Cell
	// SoC is the first guess. The spreads are standard deviations as multiples of each guess.
	SoC                                         Value
	CapacitySpread, ResistanceSpread, TauSpread float64

	VoltageNoiseV, CurrentNoiseA   float64
	Tolerances                     Tolerances
	CapacityDrift, ResistanceDrift float64

	// ErrorV is zero for a model that is trusted. Misfit is zero unless a fit has measured it.
	ErrorV float64
	Misfit plant.Misfit
	Fitted plant.Extent
	// UnmodelledV, if set, is the size of the slow pairs and hysteresis that the circuit may lack.
	UnmodelledV float64
	// Memory is nil for a cell that has not been seen before.
	Memory *Memory
}

// Memory is what earlier logs have shown: see estimator.Memory.
type Memory struct {
	States memory.Gaussian `json:"states"`
	// LowestSoC and EarlyEmpty are what is known of the cell's empty end.
	LowestSoC  float64 `json:"lowest_soc"`
	EarlyEmpty bool    `json:"early_empty"`
	// Cells has the differences of a string's cells.
	Cells []memory.Gaussian `json:"cells,omitempty"`
}

// Tolerances is how large the sensors' faults may be: see estimator.Tolerances.
type Tolerances struct {
	VoltageBiasV                    float64
	CurrentBiasA                    float64
	CurrentGainPct                  float64
	VoltageDelayS                   float64
	TemperatureC, TemperatureNoiseC float64
}

// IsFitted reports whether the model's error has been measured, and is not only an allowance.
func (c *Config) IsFitted() bool { return c.ErrorV > 0 && c.Misfit != plant.Misfit{} }

// Prior returns the belief before any sample.
func (c *Config) Prior() Estimate {
	spread := func(guess, spread float64) Value { return Value{guess, guess * spread} }
	return Estimate{
		SoC: c.SoC, CapacityAh: spread(c.Cell.CapacityAh, c.CapacitySpread), RsOhm: spread(c.Cell.RsOhm, c.ResistanceSpread),
		RtOhm: spread(c.Cell.Pairs[0].RtOhm, c.ResistanceSpread), TauS: spread(c.Cell.Pairs[0].TauS, c.TauSpread),
	}
}

// NoiseVariance is that of one voltage residual: the current sensor's noise reaches it through Rs.
func (c *Config) NoiseVariance(rsOhm float64) float64 {
	return max(Square(c.VoltageNoiseV)+Square(rsOhm*c.CurrentNoiseA), Square(tuning.Of.LeastNoiseV))
}

// SoCDrop is the fall in state of charge over an interval at the guessed capacity. The
// filters estimate the factor g = guess/Q that multiplies it.
func (c *Config) SoCDrop(meanA, dtS float64) float64 {
	return c.Cell.ChargeAh(meanA, dtS) / c.Cell.CapacityAh
}

// CountVariance is what the current's noise adds to the variance of SoC over an interval.
func (c *Config) CountVariance(dtS float64) float64 { return Square(c.SoCDrop(c.CurrentNoiseA, dtS)) }

// Capacity converts the factor g and its variance back to ampere-hours.
func (c *Config) Capacity(g, variance float64) Value {
	ah := c.Cell.CapacityAh / g
	return Value{ah, ah * Sigma(variance) / g}
}

// UnknownA is the size of a current that no sample shows: before the first, or in a gap.
func (c *Config) UnknownA() float64 { return tuning.Of.UnknownC * c.Cell.CapacityAh }

// DriftVariance is what a random walk of relative size drift in an hour adds over an interval.
func DriftVariance(value, drift, dtS float64) float64 {
	return Square(value*drift) * dtS * (1.0 / SecondsPerHour)
}

// An estimate may stray from its guess by a factor of 1000, and τ by 100. That is room for any
// real cell, and keeps a filter with no information finite.
const (
	MaxStray  = 1000
	MaxLogOhm = 3 * math.Ln10
	MaxLogTau = 2 * math.Ln10
)

// Near keeps a positive estimate within that factor of its guess.
func Near(x, guess float64) float64 { return Clamp(x, guess*(1.0/MaxStray), guess*MaxStray) }
