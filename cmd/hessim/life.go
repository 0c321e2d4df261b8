package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios/lab"
	"github.com/hessim/hessim/scenarios/sim"
)

// overLife estimates each log in turn, and sets them side by side.
func (c *estimateCommand) overLife(cmd *cobra.Command, jobs []estimateJob) error {
	if c.results.window != "" {
		return badInputf("--window is for one log, and %d were given", len(jobs))
	}
	folder, err := c.results.open(stem(jobs[0].log.Name)+"-life", append(jobs[0].scenario.Files(), pathsOf(cmd.Flags().Args()...)...)...)
	if err != nil {
		return err
	}
	defer folder.Close()
	life := new(lab.Life)
	for n, j := range jobs {
		result, err := c.toFile(cmd.Context(), &j, folder, fmt.Sprintf("trace_%d.csv", n+1), func(*sim.Row) {})
		if err != nil {
			return err
		}
		if life.Add(j.log.Name, result); result.String != nil {
			if err := folder.Write(fmt.Sprintf("cells_%d.csv", n+1), result.String.WriteCSV); err != nil {
				return err
			}
		}
	}
	life.Warnings = append(life.Warnings, c.leftOut...)
	if err := c.writeState(folder, life.String); err != nil {
		return err
	}
	if err := folder.Write("life.csv", life.WriteCSV); err != nil {
		return err
	}
	heading, t := fmt.Sprintf("%d logs of one battery: %s estimator", len(jobs), life.Logs[0].Method), lifeTable(life)
	notes := usableNotes(jobs[0].plan, life.Logs[len(jobs)-1].Estimation)
	if c.carry {
		heading += ", each starting from the earlier ones"
	}
	o := outcome{
		summary: life, warnings: life.Warnings, text: fmt.Sprintf("%s\n\n%s\n%s\n", heading, t, strings.Join(append([]string{lifeFinding(life)}, notes...), "\n")),
		figures: func() []plots.Figure { return []plots.Figure{plots.Life(life)} },
		report:  &plots.Report{Title: heading, Finding: lifeFinding(life), Notes: notes, Tables: []plots.Grid{t.headed("")}, Scenario: string(jobs[0].scenario.TOML())},
	}
	o.withString(life.String)
	return c.results.publish(cmd, folder, o)
}

func lifeTable(life *lab.Life) table {
	t := table{{"Log", "File", "Capacity (Ah)", "Usable (Ah)", "SoH (%)", "Resistance growth (%)", "Model fits"}}
	for n, s := range life.Logs {
		fits := "yes"
		switch {
		case s.Residuals.Fits == nil:
			fits = "not checked"
		case s.Residuals.Misfits():
			fits = "no"
		case life.SetAside(n):
			fits = "yes, but set aside"
		}
		t.add(strconv.Itoa(n+1), filepath.Base(s.Name), quantityCell(s.Estimates.CapacityAh, 1), quantityCell(s.Estimates.UsableAh, 1), quantityCell(s.Estimates.SoH, 100), quantityCell(s.MeanGrowthPct, 1), fits)
	}
	return t
}

// lifeFinding speaks of the first and the last log whose health can be believed.
func lifeFinding(life *lab.Life) string {
	var sound []int
	for n, s := range life.Logs {
		if s.Estimates.SoH.Value != nil && !life.SetAside(n) {
			sound = append(sound, n)
		}
	}
	if len(sound) < 2 {
		return "Fewer than two of the logs give a sound state of health."
	}
	first, last := sound[0], sound[len(sound)-1]
	return fmt.Sprintf("State of health goes from %s in log %d to %s in log %d.",
		percentCell(life.Logs[first].Estimates.SoH), first+1, percentCell(life.Logs[last].Estimates.SoH), last+1)
}
