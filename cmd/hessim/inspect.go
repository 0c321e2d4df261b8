package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios/sim"
)

// inspection is the summary of hessim inspect.
type inspection struct {
	Format int `json:"format"`
	cycles.Facts
}

func newInspectCommand() *cobra.Command {
	var (
		tables  tableFlags
		results resultFlags
	)
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show how a cycler log, drive cycle or table of a cell is read",
		Long:  "Show what was detected in a file, its totals, and a quick plot.\nWith --json or --no-plots, nothing is written unless -o is given.",
		Example: `  hessim inspect test.xlsx
  hessim inspect log.csv --current-column I_batt --current-unit mA --sign charge`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			t, err := tables.read(args[0], cycles.AnyKind)
			if err != nil {
				return err
			}
			facts := t.Facts()
			o := outcome{
				summary: inspection{sim.FormatVersion, facts}, warnings: facts.Warnings, text: factsTable(&facts).String(),
				figures: func() []plots.Figure { return []plots.Figure{plots.Table(t)} },
			}
			if results.dir == "" && (results.json || results.noPlots) {
				return results.tell(cmd, o)
			}
			folder, err := results.open(stem(args[0])+"-inspect", pathOf(args[0]))
			if err != nil {
				return err
			}
			defer folder.Close()
			return results.publish(cmd, folder, o)
		},
	}
	tables.register(cmd)
	results.register(cmd, resultsRoot+"/FILE-inspect")
	return cmd
}

func factsTable(f *cycles.Facts) (t table) {
	t.add("Kind", fmt.Sprintf("%s (%s)", f.Kind, f.Source))
	if len(f.Sheets) > 0 {
		t.add("Sheets", strings.Join(f.Sheets, ", "))
	}
	var columns []string
	for _, c := range f.Columns {
		columns = append(columns, fmt.Sprintf("%q in %s", c.Name, c.Unit))
	}
	t.add("Columns", strings.Join(columns, ", "))
	if n := len(f.Cells); n > 0 {
		t.add("Cell voltages", fmt.Sprintf("%d, from %q to %q", n, f.Cells[0], f.Cells[n-1]))
	}
	if f.Sign != nil {
		t.add("Sign", string(*f.Sign))
	}
	rows := fmt.Sprintf("%d, below line %d", f.Rows, f.HeaderLine)
	if f.DurationS != nil {
		rows += fmt.Sprintf("; %d repeat a time, and %d follow a gap", f.RepeatedTimes, len(f.Gaps))
	}
	t.add("Rows", rows)
	for _, total := range []struct {
		label, format string
		value         *float64
	}{
		{"Duration", "%.8g s", f.DurationS}, {"Discharged", "%.6g Ah", f.DischargedAh}, {"Charged", "%.6g Ah", f.ChargedAh},
		{"Lowest voltage", "%.6g V", f.VMin}, {"Highest voltage", "%.6g V", f.VMax},
		{"Coldest", "%.4g °C", f.TMinC}, {"Warmest", "%.4g °C", f.TMaxC},
		{"Distance", "%.6g km", f.DistanceKm}, {"Top speed", "%.6g km/h", f.TopSpeedKmh}, {"Net energy", "%.6g J", f.EnergyJ},
	} {
		if total.value != nil {
			t.add(total.label, fmt.Sprintf(total.format, *total.value))
		}
	}
	return t
}
