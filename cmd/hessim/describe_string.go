package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios/sim"
)

func valueCell(v estimator.Value, scale float64) string {
	return withSigma(v.Mean*scale, v.Sigma*scale)
}

// stringFinding names the weakest cell and the suspects.
func stringFinding(s *sim.String) string {
	const mostNamed = 6
	var named []string
	for _, cell := range s.Suspects[:min(len(s.Suspects), mostNamed)] {
		named = append(named, fmt.Sprintf("%s (%s)", s.Name(cell), strings.Join(s.Faults(cell), ", ")))
	}
	if more := len(s.Suspects) - len(named); more > 0 {
		named = append(named, fmt.Sprintf("%d more", more))
	}
	text := fmt.Sprintf("The string is limited by %s, which empties first. ", s.Name(s.WeakestCell))
	if named == nil {
		return text + "No cell stands out from the rest."
	}
	return text + "Standing out from the rest: " + strings.Join(named, "; ") + "."
}

func stringTable(s *sim.String) table {
	return table{
		{"Whole pack", "estimate ± 1σ"},
		{"Usable capacity (Ah)", withSigma(s.UsableAh, s.UsableSigmaAh)},
		{"Share of it left (%)", withSigma(100*s.SoC, 100*s.SoCSigma)},
		{"Balancing would add (Ah)", withSigma(s.BalancingAh, s.BalancingSigmaAh)},
		{"10 s discharge (W)", withSigma(s.DischargePowerW, s.DischargePowerSigmaW)},
		{"10 s charge (W)", withSigma(s.ChargePowerW, s.ChargePowerSigmaW)},
	}
}

// cellsTable has every cell of a short string, and else the weakest and the suspects.
func cellsTable(s *sim.String) table {
	const mostRows = 12
	t := table{{"Cell", "Capacity (Ah)", "Capacity vs typical (%)", "Resistance vs typical (%)", "SoC vs typical (points)", "Stands out for"}}
	for n, c := range s.Cells {
		cell := s.Numbers[n]
		if len(s.Cells) > mostRows && cell != s.WeakestCell && (len(t) > mostRows || !slices.Contains(s.Suspects, cell)) {
			continue
		}
		name, d := strconv.Itoa(cell), &c.Difference
		if s.Extremes {
			name = strings.Fields(s.Name(cell))[1]
		}
		t.add(name, valueCell(c.CapacityAh, 1), valueCell(d.Capacity, 100), valueCell(d.Resistance, 100), valueCell(d.SoC, 100), cmp.Or(strings.Join(s.Faults(cell), ", "), unknown))
	}
	return t
}

// withString puts a string's finding and tables in front of those of its typical cell.
func (o *outcome) withString(s *sim.String) {
	if s == nil {
		return
	}
	pack, cells, rest := stringTable(s), cellsTable(s), o.figures
	heading, body, _ := strings.Cut(o.text, "\n\n")
	o.text = fmt.Sprintf("%s\n%s\n\n%s\n%s\n%s", heading, stringFinding(s), pack, cells, body)
	o.report.Finding = stringFinding(s) + " " + o.report.Finding
	o.report.Tables = slices.Insert(o.report.Tables, 0, pack.headed(""), cells.headed(""))
	o.figures = func() []plots.Figure { return slices.Insert(rest(), 0, plots.Cells(s)) }
}
