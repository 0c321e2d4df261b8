package tuning

// StringConstants is the type of [OfString].
type StringConstants struct {
	// The priors are wide, so that a bad cell is not drawn towards the rest. The pairs may differ by half of ResistanceSpread more.
	ImbalanceSoC, CapacitySpread, ResistanceSpread float64
	// A cell's SoC moves at no less than 1 − MostStretch times the typical cell's pace.
	MostStretch float64
	// A channel of a BMS is off by OffsetV. Over the whole SoC two cells' OCVs part by twice that, and by RippleV that does not repeat.
	OffsetV, RippleV float64
	// A channel's noise is learnt, starting from FirstNoiseV. LeastNoiseV is that of rounding to a millivolt.
	FirstNoiseV, LeastNoiseV float64
	// The typical cell's slope and drop are off by ModelShare at any moment, and by half of it over a log.
	ModelShare float64
	// Its slope may also be that SlopeSigmas away along the SoC. With less, the knee of an LFP cell seems to show a lost capacity.
	SlopeSigmas float64
	// OwnShare of the change in a cell's capacity, balance and resistance is its own.
	OwnShare float64
	// Self-discharge and balancing move a cell's SoC by DayImbalance in a day.
	DayImbalance float64
	// A cell stands out at OutlierSigmas. Of a hundred healthy strings of 96 cells, about one then has a suspect.
	OutlierSigmas float64
	// Less than these does not matter: a share of the SoC or the capacity, and of the resistance.
	MattersSoC, MattersResistance float64
}

// OfString is the constants for the cells of a string. Nothing changes them.
var OfString = StringConstants{
	ImbalanceSoC: 0.05, CapacitySpread: 0.12, ResistanceSpread: 0.3, MostStretch: 0.5,
	OffsetV: 0.002, RippleV: 0.001, FirstNoiseV: 0.005, LeastNoiseV: 0.0003,
	ModelShare: 0.2, SlopeSigmas: 2.5, OwnShare: 0.5, DayImbalance: 0.003,
	OutlierSigmas: 4.5, MattersSoC: 0.03, MattersResistance: 0.1,
}
