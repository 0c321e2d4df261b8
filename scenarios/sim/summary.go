package sim

import (
	"fmt"
	"math"

	"github.com/hessim/hessim/scenarios"
)

// FormatVersion is the version of the result files that this release writes.
const FormatVersion = 1

// Completed is the stop reason of a run that reached the end of its load.
const Completed = "completed"

// Summary is the outcome of a run, and the content of summary.json. A nil number
// is one that is not known.
type Summary struct {
	Format     int      `json:"format"`
	StopReason string   `json:"stop_reason"`
	DurationS  float64  `json:"duration_s"`
	Warnings   []string `json:"warnings"`
	// Diverged says that an estimate ended far from the truth and was sure of itself.
	Diverged bool `json:"diverged"`

	Energy      Energy        `json:"energy"`
	Battery     BatteryUse    `json:"battery"`
	Supercap    SupercapUse   `json:"supercap"`
	Injection   InjectionMade `json:"injection"`
	BatteryOnly BatteryOnly   `json:"battery_only"`
	Estimates   Estimates     `json:"estimates"`
	SoC         SoCError      `json:"soc"`
	// SoH is scored from the end of the first trip, in points of the rated capacity.
	SoH Tracking `json:"soh"`

	// The csv tags put newer columns last, since runs.csv keeps its columns in place.
	Pulse     Pulse     `json:"pulse" csv:"1"`
	Residuals Residuals `json:"residuals" csv:"1"`

	// Draws is what the seed took from the spread.
	Draws scenarios.Draws `json:"draws" csv:"-"`
	// System is what was simulated.
	System System `json:"system" csv:"-"`
	// String is nil unless the cells differ and are estimated. Estimates is then of the median cell.
	String *String `json:"string" csv:"-"`
}

// Energy is the run's ledger.
type Energy struct {
	DemandJ        float64 `json:"demand_j"`
	UnmetJ         float64 `json:"unmet_j"`
	DumpedJ        float64 `json:"dumped_j"`
	BatteryLossJ   float64 `json:"battery_loss_j"`
	SupercapLossJ  float64 `json:"supercap_loss_j"`
	ConverterLossJ float64 `json:"converter_loss_j"`
	TotalLossJ     float64 `json:"total_loss_j"`
	// SettledLossJ adds dumped regeneration, and the loss of bringing the supercapacitor
	// back to its initial energy, and is the figure to compare between strategies.
	SettledLossJ float64 `json:"settled_loss_j"`
	// CostJ is the objective: that, plus the weight on the battery's current squared.
	CostJ float64 `json:"cost_j"`
	// CostWithoutInjectionJ is that of the same run without injection.
	CostWithoutInjectionJ *float64 `json:"cost_without_injection_j"`
	// InjectionLossJ is the total, with dumped regeneration, less that of the same run without injection.
	InjectionLossJ *float64 `json:"injection_loss_j"`
	// Efficiency is throughput / (throughput + total loss + dumped regeneration).
	Efficiency *float64 `json:"efficiency"`
	// WhPerKm is UsedJ over the distance. It is known for
	// a speed profile that is not scaled, and is driven to its end with no recharge.
	WhPerKm *float64 `json:"wh_per_km"`

	ThroughputJ       float64 `json:"throughput_j"`
	BatteryReleasedJ  float64 `json:"battery_released_j"`
	SupercapReleasedJ float64 `json:"supercap_released_j"`
	CoulombicJ        float64 `json:"coulombic_j"`
	ChangeJ           float64 `json:"change_j"`
	ResidualJ         float64 `json:"residual_j"`

	// BrakedJ is the part of DumpedJ that was regeneration, and not charge that a charger held back.
	BrakedJ *float64 `json:"braked_j" csv:"2"`
	// UsedJ is the demand that was met, as if no regeneration were dumped, plus the settled loss.
	UsedJ      *float64 `json:"used_j" csv:"2"`
	DistanceKm *float64 `json:"distance_km" csv:"2"`
	// SourceJ is what a source gave, or nil if there is none.
	SourceJ *float64 `json:"source_j" csv:"4"`
	// ChargedJ is what a charger put back between trips. DemandJ and UsedJ are net of it.
	ChargedJ float64 `json:"charged_j" csv:"-"`
}

// DrawnJ is the energy that the work took, however much of it a charger put back.
func (e *Energy) DrawnJ() float64 { return *e.UsedJ + e.ChargedJ }

// BatteryUse is how hard the pack worked.
type BatteryUse struct {
	RMSCurrentA  float64 `json:"rms_current_a"`
	PeakCurrentA float64 `json:"peak_current_a"`
	ThroughputAh float64 `json:"throughput_ah"`
	// TemperatureRiseK is the most above ambient, if the cell has a thermal node.
	TemperatureRiseK *float64 `json:"temperature_rise_k"`
	// AdiabaticRiseK is what the heat would do to a typical cell with no cooling.
	AdiabaticRiseK float64 `json:"adiabatic_rise_k"`
	// FadeIndexPct is the capacity that the cell lost if it ages, and otherwise that of
	// [plant.FadeGauge]. RelativeFade is it over the battery-only baseline's.
	FadeIndexPct float64  `json:"fade_index_pct"`
	RelativeFade *float64 `json:"relative_fade"`
}

// SupercapUse is the range of the bank's voltage, and what it was good for.
type SupercapUse struct {
	MinVoltageV   float64 `json:"min_voltage_v"`
	MaxVoltageV   float64 `json:"max_voltage_v"`
	FinalVoltageV float64 `json:"final_voltage_v"`
	// SavedJ is the energy that the battery alone uses, less that of this run without injection.
	SavedJ *float64 `json:"saved_j" csv:"2"`
}

// InjectionMade compares the injection with what was asked for.
type InjectionMade struct {
	// DeliveredPct is the share of the commanded amplitude that the limits let through.
	DeliveredPct *float64 `json:"delivered_pct"`
	// LimitedBy names the limit that shed the most, or is nil if none shed any.
	LimitedBy *string `json:"limited_by"`
	// On demand: when every sigma was first inside its target, and the share of the
	// time after the deadline for which they all were.
	MetS    *float64 `json:"met_s" csv:"2"`
	HeldPct *float64 `json:"held_pct" csv:"2"`
}

// Tracking scores an estimate through time, in percentage points.
type Tracking struct {
	RMSEPts     *float64 `json:"rmse_pts"`
	MaxErrorPts *float64 `json:"max_error_pts"`
}

// SoCError scores the state of charge.
type SoCError struct {
	Tracking
	// SettleS is the time into Step 3 from which the error stays within 1 point.
	SettleS *float64 `json:"settle_s"`
}

// known returns nil for a value that is not finite.
func known(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

func (s *Summary) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
