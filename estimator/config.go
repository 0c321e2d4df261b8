package estimator

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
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

	// Memory, if it is not nil, takes the place of the first guesses that it holds. Only the joint and batch methods use it.
	Memory *Memory
}

// Model is the part of the cell that is taken as known.
type Model struct {
	OCV                 *plant.OCV
	DischargeEfficiency float64
	ChargeEfficiency    float64
	Hysteresis          plant.Hysteresis
	HysteresisLaw       plant.HysteresisLaw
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
	// round figures serve. With no Misfit the cell counts as not fitted. Outside the Fitted temperatures the errors are taken to grow.
	Misfit plant.Misfit
	Fitted plant.Extent
}

// problem is the configuration as the filters take it.
func (c *Config) problem() *problem.Config {
	m, g := &c.Model, &c.Initial
	p := &problem.Config{
		Cell: c.cell(), SoC: problem.Value{Mean: g.SoC, Sigma: g.SoCSigma},
		CapacitySpread: g.CapacitySpread, ResistanceSpread: g.ResistanceSpread, TauSpread: g.TauSpread,
		VoltageNoiseV: c.VoltageNoiseV, CurrentNoiseA: c.CurrentNoiseA, Tolerances: problem.Tolerances(c.Tolerances),
		CapacityDrift: c.CapacityDrift, ResistanceDrift: c.ResistanceDrift, ErrorV: m.ErrorV, Misfit: m.Misfit, Fitted: m.Fitted,
	}
	if c.Memory != nil {
		p.Memory = &c.Memory.m
	}
	return p
}

// cell is the model at the first guesses.
func (c *Config) cell() plant.Cell {
	m, g := &c.Model, &c.Initial
	return plant.Cell{
		OCV: m.OCV, CapacityAh: g.CapacityAh, RsOhm: g.RsOhm, Pairs: append([]plant.RC{{RtOhm: g.RtOhm, TauS: g.TauS}}, m.ExtraPairs...),
		DischargeEfficiency: m.DischargeEfficiency, ChargeEfficiency: m.ChargeEfficiency,
		Hysteresis: m.Hysteresis, HysteresisLaw: m.HysteresisLaw, Table: m.Table, Activation: m.Activation, OCVShift: m.OCVShift, DiffusionS: m.DiffusionS,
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

// Tolerances is how large the sensors' faults may be, as standard deviations. An estimator
// is never told the faults themselves. The zero value trusts the sensors.
type Tolerances struct {
	VoltageBiasV   float64
	CurrentBiasA   float64
	CurrentGainPct float64
	VoltageDelayS  float64
	// TemperatureC is the temperature's bias, and TemperatureNoiseC its noise.
	TemperatureC, TemperatureNoiseC float64
}

// widen adds the current's gain to the sigmas. No log can show it: a sensor that reads 1%
// high makes a cell with 1% more capacity and 1% less resistance.
func (t *Tolerances) widen(values ...*Value) {
	for _, v := range values {
		v.Sigma = math.Hypot(v.Sigma, v.Mean*t.CurrentGainPct/100)
	}
}
