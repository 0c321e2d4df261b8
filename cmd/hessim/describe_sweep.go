package main

import (
	"fmt"
	"slices"

	"github.com/hessim/hessim/scenarios/study"
)

const mostRows = 60

func describeSweep(r *study.SweepResult) string {
	if r.Shard != study.Whole {
		return fmt.Sprintf("Shard %s is done, with %d runs. Join the shards with hessim merge.\n", r.Shard, r.Runs)
	}
	text := fmt.Sprintf("%s: %d points on %d seeds. RMS error in %%, and in brackets the bound:\n\n%s", r.Name, len(r.Points), r.Seeds, sweepTable(r))
	if r.StrategyAxis() >= 0 {
		text += "\n" + strategyTable(r).String()
	}
	if len(r.Points) > mostRows {
		text += fmt.Sprintf("... and %d more points in points.csv\n", len(r.Points)-mostRows)
	}
	return text
}

// pointTable has a row for each point, led by its values.
func pointTable(r *study.SweepResult, headings []string, cells func(*study.Point) []string) table {
	var keys []string
	for _, a := range r.Axes {
		keys = append(keys, a.Key)
	}
	t := table{slices.Concat(keys, headings)}
	for _, p := range r.Points[:min(len(r.Points), mostRows)] {
		t.add(slices.Concat(p.Values, cells(&p))...)
	}
	return t
}

func sweepTable(r *study.SweepResult) table {
	return pointTable(r, slices.Concat(errorHeadings, []string{"Injection loss", "Total loss", "Efficiency", "Stopped", "Diverged"}), func(p *study.Point) []string {
		return append(errorCells(&p.Statistics), optionalEnergy(p.Mean.InjectionLossJ), optionalEnergy(p.Mean.TotalLossJ),
			optional("%.1f%%", p.Mean.Efficiency, 100), fmt.Sprint(p.Stopped), fmt.Sprint(p.Diverged))
	})
}

func strategyTable(r *study.SweepResult) table {
	headings := []string{"Battery", "Supercap", "Converter", "Cost", "RMS", "Peak", "Throughput", "Temp. rise", "Fade", "Unmet", "Of dp's gain"}
	return pointTable(r, headings, func(p *study.Point) []string {
		m := &p.Mean
		rise := rounded(m.TemperatureRiseK, 2, " K")
		if m.TemperatureRiseK == nil {
			rise = rounded(m.AdiabaticRiseK, 2, " K uncooled")
		}
		return []string{
			optionalEnergy(m.BatteryLossJ), optionalEnergy(m.SupercapLossJ), optionalEnergy(m.ConverterLossJ), optionalEnergy(m.CostJ),
			rounded(m.RMSCurrentA, 3, " A"), rounded(m.PeakCurrentA, 3, " A"), rounded(m.ThroughputAh, 3, " Ah"), rise,
			rounded(m.RelativeFade, 3, ""), optionalEnergy(m.UnmetJ), optional("%.0f%%", p.DPGainSharePct, 1),
		}
	})
}
