package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/lab"
	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study"
)

// estimateRow is a quantity, with the factor that suits its label.
type estimateRow struct {
	label string
	q     sim.Quantity
	scale float64
}

// mainEstimates are those that a comparison shows too.
func mainEstimates(e *sim.Estimates, p *sim.Pulse) []estimateRow {
	return []estimateRow{
		{"Rs (mΩ)", e.RsOhm, 1e3}, {"Rt (mΩ)", e.RtOhm, 1e3}, {"τ (s)", e.TauS, 1},
		{"Capacity (Ah)", e.CapacityAh, 1}, {"SoH (%)", e.SoH, 100}, {"Final SoC (%)", e.SoC, 100},
		{"10 s resistance (mΩ)", p.ResistanceOhm, 1e3},
	}
}

func estimatesTable(e *sim.Estimates, p *sim.Pulse) table {
	t := table{{"Per cell", "estimate ± 1σ", "truth", "error", "bound"}}
	further := []estimateRow{{"Its growth (%)", p.GrowthPct, 1}, {"10 s discharge (W)", p.DischargePowerW, 1}, {"10 s charge (W)", p.ChargePowerW, 1}}
	const belowCapacity = 4
	for _, row := range slices.Insert(append(mainEstimates(e, p), further...), belowCapacity, estimateRow{"Usable capacity (Ah)", e.UsableAh, 1}) {
		if q := row.q; q.NotIdentified == nil || *q.NotIdentified != sim.NotGiven {
			t.add(row.label, quantityCell(q, row.scale), truthCell(q.Truth, row.scale), optional("%+.2f%%", q.ErrorPct, 1), optional("%.2f%%", q.BoundPct, 1))
		}
	}
	for k := 0; k < len(t) && e.SoC.Truth == nil; k++ { // a measured log has none of the rest
		t[k] = t[k][:2]
	}
	return t
}

func quantityCell(q sim.Quantity, scale float64) string {
	switch {
	case q.Value == nil:
		return "not identified"
	case q.Sigma == nil:
		return significant(*q.Value*scale, 4) + " ± ?"
	}
	return withSigma(*q.Value*scale, *q.Sigma*scale)
}

// percentCell is a fraction as part of a sentence.
func percentCell(q sim.Quantity) string {
	return strings.TrimSuffix(quantityCell(q, 100), " ± ?") + "%"
}

// truthCell leaves out what is only rounding, as in the growth of a new cell.
func truthCell(truth *float64, scale float64) string {
	if truth != nil && math.Abs(*truth*scale) < 1e-9 {
		return "0"
	}
	return optional("%.4g", truth, scale)
}

func runTable(s *sim.Summary) (t table) {
	e := &s.Energy
	if s.SoC.RMSEPts != nil {
		t.add("SoC error", fmt.Sprintf("%.2f points RMS, %.2f at most", *s.SoC.RMSEPts, *s.SoC.MaxErrorPts))
	}
	if s.SoH.RMSEPts != nil {
		t.add("SoH error", fmt.Sprintf("%.2f points RMS, %.2f at most, after the first trip", *s.SoH.RMSEPts, *s.SoH.MaxErrorPts))
	}
	t.add("Demand", fmt.Sprintf("%s net; %s unmet, %s dumped", energy(e.DemandJ), energy(e.UnmetJ), energy(e.DumpedJ)))
	if e.SourceJ != nil {
		t.add("From the source", energy(*e.SourceJ))
	}
	t.add("Loss", fmt.Sprintf("%s: battery %s, supercapacitor %s, converter %s", energy(e.TotalLossJ),
		energyLike(e.TotalLossJ, e.BatteryLossJ), energyLike(e.TotalLossJ, e.SupercapLossJ), energyLike(e.TotalLossJ, e.ConverterLossJ)))
	if e.InjectionLossJ != nil && s.Injection.DeliveredPct != nil {
		t.add("Injection", fmt.Sprintf("%s of that loss; %.0f%% of its amplitude delivered", energy(*e.InjectionLossJ), *s.Injection.DeliveredPct))
	}
	if made := &s.Injection; made.MetS != nil {
		t.add("Targets", fmt.Sprintf("met at %.0f s", *made.MetS)+strings.TrimPrefix(optional("; held for %.0f%% of the time after the deadline", made.HeldPct, 1), unknown))
	}
	t.add("Efficiency", optional("%.1f%%", e.Efficiency, 100))
	if e.WhPerKm != nil {
		t.add("Consumption", fmt.Sprintf("%s over %s km", consumption(e.WhPerKm), significant(*e.DistanceKm, 3)))
	}
	if rise := s.Battery.TemperatureRiseK; rise != nil {
		t.add("Temperature", significant(*rise, 2)+" K above ambient at most")
	}
	t.add("Battery current", fmt.Sprintf("%s A RMS, %s A peak", significant(s.Battery.RMSCurrentA, 3), significant(s.Battery.PeakCurrentA, 3)))
	if alone := s.BatteryOnly; alone.TotalLossJ != nil && s.Supercap.MaxVoltageV > s.Supercap.MinVoltageV {
		t.add("Supercapacitor", fmt.Sprintf("%s to %s V, ending at %s V",
			significant(s.Supercap.MinVoltageV, 3), significant(s.Supercap.MaxVoltageV, 3), significant(s.Supercap.FinalVoltageV, 3)))
		t.add("Battery alone", strings.TrimPrefix(consumption(alone.WhPerKm)+"; ", unknown+"; ")+fmt.Sprintf("loss %s at %s A RMS, with no injection; %s unmet, %s dumped",
			energy(*alone.TotalLossJ), significant(*alone.RMSCurrentA, 3), energy(*alone.UnmetJ), optionalEnergy(alone.BrakedJ)))
	}
	for k, d := range s.Draws {
		t.add([]string{"Drawn", ""}[min(k, 1)], fmt.Sprintf("%s = %g", d.Key, d.Value))
	}
	return t
}

// healthAndCharge is the estimator's last word, as part of a sentence.
func healthAndCharge(e *sim.Estimates) string {
	part := func(name string, q sim.Quantity) string {
		if q.Value == nil {
			return name + " not identified"
		}
		return name + " at " + percentCell(q)
	}
	return part("state of health", e.SoH) + " and " + part("state of charge", e.SoC)
}

// caveat opens a headline whose numbers rest on a model that does not fit.
func caveat(r *sim.Residuals) string {
	if r.Misfits() {
		return "These estimates are not sound, as the model does not fit the voltage. "
	}
	return ""
}

func runFinding(s *sim.Summary) string {
	text := caveat(&s.Residuals) + "The estimator ended with " + healthAndCharge(&s.Estimates)
	text += fmt.Sprintf(" (truly %.1f%% and %.1f%%), and the system lost %s", 100**s.Estimates.SoH.Truth, 100**s.Estimates.SoC.Truth, energy(s.Energy.TotalLossJ))
	if lossJ := s.Energy.InjectionLossJ; lossJ != nil && *lossJ != 0 {
		text += ", " + energy(*lossJ) + " of it to injection"
	}
	return text + stopped(s) + "."
}

const errorCaption = "RMS error in %, with the bound in brackets (* where some runs did not identify it):"

// scored is one of the errors of a study, by the name that its results give it.
type scored struct{ name, heading, unit string }

var measures = []scored{
	{"rs", "Rs", "%"}, {"rt", "Rt", "%"}, {"tau", "τ", "%"}, {"capacity", "Capacity", "%"}, {"pulse", "10 s resistance", "%"}, {"soc", "SoC", " points"},
}

// measureNamed returns its place in measures, or −1.
func measureNamed(name string) int {
	return slices.IndexFunc(measures, func(m scored) bool { return m.name == name })
}

func (m scored) value(x *float64) string { return rounded(x, 2, m.unit) }

var errorHeadings = []string{"Rs", "Rt", "τ", "Capacity", "SoC (points)"}

// errorCells gives each RMS error with its bound in brackets.
func errorCells(s *study.Statistics) (cells []string) {
	for p := range sim.NumParameters {
		e := s.Parameter(p)
		cell := fmt.Sprintf("%s (%s)", rounded(e.RMSPct, 2, ""), rounded(e.BoundPct, 2, ""))
		if e.Unidentified > 0 {
			cell += "*"
		}
		cells = append(cells, cell)
	}
	return append(cells, rounded(s.SoC.RMSEPts, 2, ""))
}

// usableNotes says what the usable capacity is, and what would narrow it.
func usableNotes(p *scenarios.Plan, e *lab.Estimation) (notes []string) {
	if test := p.CapacityTest(); e.Estimates.UsableAh.Value != nil {
		notes = append(notes, fmt.Sprintf("The usable capacity is that at %gC and %g °C, from full down to %g V.", e.UsableRateC, test.TemperatureC, test.MinVoltageV))
	}
	if e.UsableAdvice != nil {
		notes = append(notes, *e.UsableAdvice)
	}
	return notes
}
