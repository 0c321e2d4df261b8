package estimator

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// Config is all that an estimator is told beforehand.
type Config struct {
	Method   Method
	Model    Model
	Initial  Guess
	Schedule Schedule
	// SlowStepS is the time between the concurrent method's parameter updates.
	SlowStepS float64

	// The sensors' standard deviations per sample. Zero is allowed.
	VoltageNoiseV float64
	CurrentNoiseA float64
	Tolerances    Tolerances

	// How far the true values wander in an hour, as a relative standard
	// deviation. Zero holds them constant.
	CapacityDrift   float64
	ResistanceDrift float64

	// lackingV, if set, is the size of the parts that the joint filter may add to the circuit.
	lackingV float64
}

// Model is the part of the cell that is taken as known.
type Model struct {
	OCV                 *plant.OCV
	DischargeEfficiency float64
	ChargeEfficiency    float64
	Hysteresis          plant.Hysteresis
	// ExtraPairs are beside the one that is reported. The joint and batch methods
	// take them as first guesses, and the others as known.
	ExtraPairs []plant.RC
	// How the circuit changes. The guesses, and the extra pairs, are of the values that
	// these multiply; an [Estimate] is of the circuit as it now is.
	Table      plant.Table
	Activation plant.Activation
	OCVShift   plant.OCVShift
	DiffusionS float64

	// ErrorV is how far the model's OCV may stray from a real cell's, as a
	// standard deviation. Zero trusts the model; anything more also allows that
	// the resistances change with charge and heat, and that the cell starts unrested.
	ErrorV float64
	// Misfit sizes the errors under load, by its FastPct and SlowPct. Where those are zero,
	// round figures serve. Outside the Fitted temperatures the errors are taken to grow.
	Misfit plant.Misfit
	Fitted plant.Extent
}

// cell is the model at the first guesses. It keeps the pairs in room, if that is enough.
func (c *Config) cell(room []plant.RC) plant.Cell {
	m, g := &c.Model, &c.Initial
	room = append(append(room[:0], plant.RC{RtOhm: g.RtOhm, TauS: g.TauS}), m.ExtraPairs...)
	return plant.Cell{
		OCV: m.OCV, CapacityAh: g.CapacityAh, RsOhm: g.RsOhm, Pairs: room,
		DischargeEfficiency: m.DischargeEfficiency, ChargeEfficiency: m.ChargeEfficiency,
		Hysteresis: m.Hysteresis, Table: m.Table, Activation: m.Activation, OCVShift: m.OCVShift, DiffusionS: m.DiffusionS,
	}
}

// Constant reports whether the model is a circuit of constant values, as the paper's
// steps take a cell to be.
func (m *Model) Constant() bool { return m.DiffusionS == 0 && !m.changes().Varies() }

// FeelsTemperature reports whether the model reads [Sample.TemperatureC].
func (m *Model) FeelsTemperature() bool { return m.changes().FeelsTemperature() }

func (m *Model) changes() *plant.Cell {
	return &plant.Cell{Table: m.Table, Activation: m.Activation, OCVShift: m.OCVShift}
}

// Guess is the starting point, and how far to trust it.
type Guess struct {
	SoC        float64
	CapacityAh float64
	RsOhm      float64
	RtOhm      float64
	TauS       float64

	SoCSigma float64
	// Standard deviations as multiples of the guess; for τ, that of ln τ.
	CapacitySpread   float64
	ResistanceSpread float64
	TauSpread        float64
}

// Prior returns the belief before any sample.
func (g Guess) Prior() Estimate {
	return Estimate{
		SoC:        Value{g.SoC, g.SoCSigma},
		RsOhm:      Value{g.RsOhm, g.RsOhm * g.ResistanceSpread},
		RtOhm:      Value{g.RtOhm, g.RtOhm * g.ResistanceSpread},
		TauS:       Value{g.TauS, g.TauS * g.TauSpread},
		CapacityAh: Value{g.CapacityAh, g.CapacityAh * g.CapacitySpread},
	}
}

const (
	secondsPerHour = 3600

	// minNoiseV keeps covariances positive when the sensors are perfect.
	minNoiseV = 1e-4
	// An estimate may stray from its guess by this factor either way, which is
	// room for any real cell and keeps a filter with no information finite.
	maxStray = 1000
)

// noiseVariance is that of one voltage residual: the current sensor's noise
// reaches it through Rs.
func (c *Config) noiseVariance(rsOhm float64) float64 {
	return max(square(c.VoltageNoiseV)+square(rsOhm*c.CurrentNoiseA), square(minNoiseV))
}

// socDrop is the fall in state of charge over an interval at the guessed
// capacity. The filters estimate the factor g = guess/Q that multiplies it.
func (c *Config) socDrop(meanA, dtS float64) float64 {
	return c.Model.charge(meanA, dtS) / c.Initial.CapacityAh
}

// countVariance is what current noise adds to the variance of SoC over an interval.
func (c *Config) countVariance(dtS float64) float64 {
	return square(c.socDrop(c.CurrentNoiseA, dtS))
}

// charge returns η·i·Δt in ampere-hours.
func (m *Model) charge(meanA, dtS float64) float64 {
	eta := m.DischargeEfficiency
	if meanA < 0 {
		eta = m.ChargeEfficiency
	}
	return eta * meanA * dtS * (1.0 / secondsPerHour)
}

// capacity converts the factor g and its variance back to ampere-hours.
func (c *Config) capacity(g, variance float64) Value {
	ah := c.Initial.CapacityAh / g
	return Value{ah, ah * sigma(variance) / g}
}

// driftVariance is what a random walk of relative size drift adds over an interval.
func driftVariance(value, drift, dtS float64) float64 {
	return square(value*drift) * dtS * (1.0 / secondsPerHour)
}

func clamp(x, lo, hi float64) float64 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}

// near keeps a positive estimate within maxStray of its guess.
func near(x, guess float64) float64 { return clamp(x, guess*(1.0/maxStray), guess*maxStray) }

// The filters hold ln(τ/guess), which this keeps within a factor of 100.
const maxLogTau = 2 * math.Ln10

// maxLogOhm is ln maxStray.
const maxLogOhm = 3 * math.Ln10

// restlessA is the current that a pair may still be carrying when a step begins.
func (c *Config) restlessA() float64 { return c.Initial.CapacityAh / 2 }

// typicalSlopeV stands in for the OCV's slope while the state of charge is unknown.
func (m *Model) typicalSlopeV() float64 { return chord(m.OCV.At, 0.5, square(0.2), 0).slopeV }

// onKnee reports whether a resting voltage lies on the steep, empty end of the OCV.
func (m *Model) onKnee(restV float64) bool {
	steepV := 2 * m.typicalSlopeV()
	for soc := 0.0; soc < 0.5; soc += 0.01 {
		if v, slopeV := m.OCV.At(soc); slopeV < steepV {
			return soc > 0 && restV < v
		}
	}
	return false
}
