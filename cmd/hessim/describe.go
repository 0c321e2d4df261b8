package main

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/hessim/hessim/scenarios/sim"
)

// table is rows of text, the first being the headings.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) String() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	for _, row := range t {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t")) // a strings.Builder cannot fail
	}
	_ = w.Flush()
	return text.String()
}

func (t table) markdown() string {
	var text strings.Builder
	for k, row := range t {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if k == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return text.String()
}

const unknown = "-"

// optional formats a number that may not be known.
func optional(format string, x *float64, scale float64) string {
	if x == nil {
		return unknown
	}
	return fmt.Sprintf(format, *x*scale)
}

// significant writes x to so many figures, without an exponent.
func significant(x float64, figures int) string {
	if x == 0 {
		return "0"
	}
	return fmt.Sprintf("%.*f", min(max(figures-1-int(math.Floor(math.Log10(math.Abs(x)))), 0), 9), x)
}

func energy(joules float64) string {
	if math.Abs(joules) >= 1e4 {
		return significant(joules/1e3, 4) + " kJ"
	}
	return significant(joules, 3) + " J"
}

func optionalEnergy(joules *float64) string {
	if joules == nil {
		return unknown
	}
	return energy(*joules)
}

// rounded is significant for a number that may not be known.
func rounded(x *float64, figures int, unit string) string {
	if x == nil {
		return unknown
	}
	return significant(*x, figures) + unit
}

func percent(pct *float64) string { return rounded(pct, 2, "%") }

// withSigma writes a value to the second figure of its standard deviation.
func withSigma(value, sigma float64) string {
	decimals := min(max(1-int(math.Floor(math.Log10(max(sigma, 1e-6*math.Abs(value), 1e-9)))), 0), 9)
	return fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, sigma)
}

func estimatesTable(e *sim.Estimates) table {
	t := table{{"Per cell", "estimate ± 1σ", "truth", "error", "bound"}}
	for _, row := range []struct {
		label string
		q     sim.Quantity
		scale float64
	}{
		{"Rs (mΩ)", e.RsOhm, 1e3}, {"Rt (mΩ)", e.RtOhm, 1e3}, {"τ (s)", e.TauS, 1},
		{"Capacity (Ah)", e.CapacityAh, 1}, {"SoH (%)", e.SoH, 100}, {"Final SoC (%)", e.SoC, 100},
	} {
		value := "not identified"
		if q := row.q; q.Value != nil && q.Sigma != nil {
			value = withSigma(*q.Value*row.scale, *q.Sigma*row.scale)
		}
		t.add(row.label, value, optional("%.4g", row.q.Truth, row.scale), optional("%+.2f%%", row.q.ErrorPct, 1), optional("%.2f%%", row.q.BoundPct, 1))
	}
	for k := 0; k < len(t) && e.SoC.Truth == nil; k++ { // a measured log has none of the rest
		t[k] = t[k][:2]
	}
	return t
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
	t.add("Loss", fmt.Sprintf("%s: battery %s, supercapacitor %s, converter %s", energy(e.TotalLossJ), energy(e.BatteryLossJ), energy(e.SupercapLossJ), energy(e.ConverterLossJ)))
	if e.InjectionLossJ != nil && s.Injection.DeliveredPct != nil {
		t.add("Injection", fmt.Sprintf("%s of that loss; %.0f%% of its amplitude delivered", energy(*e.InjectionLossJ), *s.Injection.DeliveredPct))
	}
	t.add("Efficiency", optional("%.1f%%", e.Efficiency, 100))
	if e.WhPerKm != nil {
		t.add("Consumption", fmt.Sprintf("%.1f Wh/km", *e.WhPerKm))
	}
	if rise := s.Battery.TemperatureRiseK; rise != nil {
		t.add("Temperature", significant(*rise, 2)+" K above ambient at most")
	}
	t.add("Battery current", fmt.Sprintf("%s A RMS, %s A peak", significant(s.Battery.RMSCurrentA, 3), significant(s.Battery.PeakCurrentA, 3)))
	if alone := s.BatteryOnly; alone.TotalLossJ != nil && s.Supercap.MaxVoltageV > s.Supercap.MinVoltageV {
		t.add("Supercapacitor", fmt.Sprintf("%s to %s V; loss %s with its end energy settled",
			significant(s.Supercap.MinVoltageV, 3), significant(s.Supercap.MaxVoltageV, 3), energy(e.SettledLossJ)))
		t.add("Battery alone", fmt.Sprintf("loss %s at %s A RMS, with no injection and %s unmet", energy(*alone.TotalLossJ), significant(*alone.RMSCurrentA, 3), energy(*alone.UnmetJ)))
	}
	return t
}

func describeRun(s *sim.Summary) string {
	return estimatesTable(&s.Estimates).String() + "\n" + runTable(s).String()
}
