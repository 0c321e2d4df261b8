package problem

import "github.com/hessim/hessim/plant"

// Cell is one cell that a filter thinks possible.
type Cell struct {
	Model plant.Model
	// OffsetV is what the filter adds to the model's voltage for the model's own error.
	OffsetV float64
	// DelayS is how late the voltage is read.
	DelayS float64
	// LagPerA is how far a sustained ampere makes the surface lag, beyond what the model has.
	LagPerA float64
}

// Posterior is a filter's whole belief. It holds until the next sample.
type Posterior struct {
	// Mean is the cell at the mean of the unknowns, of which there are Size.
	Mean Cell
	Size int
	// Nudge moves one unknown by a small amount, in a copy of Mean.
	Nudge func(c *Cell, unknown int, by float64)
	Covariance

	// Remember returns what outlasts the log. It is nil for a filter that cannot start from that.
	Remember func() *Memory

	// PulseShare is the relative sigma of a pulse's resistance that no log can narrow. A real
	// cell's resistance depends on the size and history of the current.
	PulseShare float64
	// ErrorV is the sigma of the model's voltage where the log has not been.
	ErrorV float64
	Noise  Noise
	// Departures is what the log has shown of a real cell.
	Departures Departures
	// EmptySoC is the sigma of where the cell is empty, for the part of its range that it has not been seen in.
	EmptySoC float64
}

// Departures is how far a real cell was found to be from its model: see estimator.Departures.
type Departures struct {
	OffsetV, LagSoC Value
	EarlyEmpty      bool
}

// Covariance is that of a posterior's unknowns.
type Covariance interface {
	Covariance(i, j int) float64
	// VarianceAlong is the variance of a weighted sum of them.
	VarianceAlong(weights []float64) float64
}

// Entries is a [Covariance] that is known entry by entry.
type Entries func(i, j int) float64

// Covariance returns one entry.
func (e Entries) Covariance(i, j int) float64 { return e(i, j) }

// VarianceAlong sums over all entries.
func (e Entries) VarianceAlong(weights []float64) (variance float64) {
	for i, a := range weights {
		for j, b := range weights {
			if a != 0 && b != 0 {
				variance += a * b * e(i, j)
			}
		}
	}
	return variance
}

// Noise is how a filter discounts a sample, and how fast it forgets, in the terms of a tone.
type Noise struct {
	// A sample's variance is WhiteV2, and a density of SharedV2S + SharedPerA2·i² adds to it.
	WhiteV2, SharedV2S, SharedPerA2 float64
	// The voltage's own error takes a random walk, as charge moves.
	WalkV2PerAs float64
	LoadA2      float64
	// What a second, and an ampere-second, add to the relative variances of Rs, Rt, τ and capacity.
	DriftPerS, DriftPerAs [4]float64
}

// Noise returns that of a filter that trusts its model.
func (c *Config) Noise(rsOhm float64) Noise {
	resistance := DriftVariance(1, c.ResistanceDrift, 1)
	return Noise{WhiteV2: c.NoiseVariance(rsOhm), DriftPerS: [4]float64{resistance, resistance, 0, DriftVariance(1, c.CapacityDrift, 1)}}
}

// UsableAh is the model's, less what the added lag leaves in the cell.
func (c *Cell) UsableAh(t *plant.CapacityTest) float64 {
	return c.Model.UsableAh(t) - c.LagPerA*t.CurrentA/c.Model.PerAh
}
