package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios/compare"
)

func compareSweeps(cmd *cobra.Command, results *resultFlags, dirs []string) error {
	if results.window != "" {
		return badInputf("--window is for runs and estimates; a sweep has no axis of time")
	}
	c, err := compare.LoadSweeps(dirs...)
	if err != nil {
		return badInput{err}
	}
	var inputs, folders []string
	for _, s := range c.Sweeps {
		inputs, folders = append(inputs, s.Files()...), append(folders, s.Folder)
	}
	folder, err := results.open("compare", inputs...)
	if err != nil {
		return err
	}
	defer folder.Close()
	names := shortNames(folders)
	finding, points := sweepsFinding(c, names), sweepsTable(c, names)
	report := &plots.Report{Title: "hessim compare", Finding: finding, Tables: []plots.Grid{points.headed(errorCaption)}}
	o := outcome{
		summary: c, warnings: c.Warnings, notes: c.Notes, report: report, text: finding + "\n\n" + errorCaption + "\n\n" + points.String() + "\n",
		figures: func() []plots.Figure { return plots.Sweeps(c, names) },
	}
	o.withDifferences(c.Differences, names)
	return results.publish(cmd, folder, o)
}

// sweepsFinding gives each sweep's least error in Rs, which is what tones buy most of.
func sweepsFinding(c *compare.Sweeps, names []string) string {
	var parts []string
	for k, s := range c.Sweeps {
		var least *float64
		for _, p := range s.Points {
			if pct := p.Rs.RMSPct; pct != nil && p.Rs.Unidentified == 0 && (least == nil || *pct < *least) {
				least = pct
			}
		}
		if least != nil {
			parts = append(parts, fmt.Sprintf("%s in %s", percent(least), names[k]))
		}
	}
	if parts == nil {
		return fmt.Sprintf("None of these %d sweeps identifies Rs on every seed.", len(names))
	}
	return "The least RMS error in Rs is " + strings.Join(parts, ", and ") + "."
}

func sweepsTable(c *compare.Sweeps, names []string) table {
	t := table{slices.Concat([]string{"Sweep", "At"}, errorHeadings, []string{"Injection loss", "Total loss"})}
	for k, s := range c.Sweeps {
		energy := energyIn(s.SweepResult)
		for _, p := range s.Points[:min(len(s.Points), mostRows)] {
			var at []string
			for n, a := range s.Axes {
				at = append(at, fmt.Sprintf("%s = %.20s", a.Key, p.Values[n]))
			}
			t.add(slices.Concat([]string{names[k], strings.Join(at, ", ")}, errorCells(&p.Statistics), []string{energy(p.Mean.InjectionLossJ), energy(p.Mean.TotalLossJ)})...)
		}
	}
	return t.withoutBlankColumns()
}
