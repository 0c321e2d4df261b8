package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/cmd/hessim/internal/output"
	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios/lab"
)

type fitCommand struct {
	tables  tableFlags
	results resultFlags
	tests   lab.Tests
	slow    []string
	ocv     string
}

func newFitCommand() *cobra.Command {
	var c fitCommand
	cmd := &cobra.Command{
		Use:   "fit LOG... --slow-test LOG",
		Short: "Fit a cell to your own tests, and write it as cell.toml",
		Long: `Take the OCV and capacity from a slow test, then fit Rs and the RC pairs to drive
or pulse logs. Those must start at rest, and full unless --initial-soc says otherwise.
The residual plots go to a folder beside the cell file.`,
		Example: `  hessim fit drive.csv --slow-test c20.csv -o cell.toml
  hessim fit hppc.csv drive.csv --ocv ocv.csv --capacity-ah 2.9 --initial-soc 1,0.8 --rc 2`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&c.slow, "slow-test", nil, "a `LOG` of a full discharge at C/10 or slower; repeat it to add the charge")
	flags.StringVar(&c.ocv, "ocv", "", "take the OCV from a `FILE` with columns soc and ocv_v")
	flags.Float64Var(&c.tests.CapacityAh, "capacity-ah", 0, "the capacity in `AH` (default from the slow test, or else fitted)")
	flags.Float64SliceVar(&c.tests.InitialSoC, "initial-soc", nil, "where the logs start, as a `FRACTION` for each or one for all (default 1)")
	flags.Lookup("initial-soc").DefValue = ""
	flags.IntVar(&c.tests.Pairs, "rc", 0, "fit `N` RC pairs (default as many as the logs support, up to 3)")
	flags.Float64Var(&c.tests.Efficiency, "efficiency", 1, "the coulombic efficiency `ETA`")
	c.tables.register(cmd)
	c.results.register(cmd, "")
	flags.Lookup("output").Usage = "write the cell to `FILE`, or into a folder (default cell.toml)"
	return cmd
}

func (c *fitCommand) read(cmd *cobra.Command, args []string) (err error) {
	t := &c.tests
	switch {
	case len(c.slow) == 0 && c.ocv == "":
		return badInputf("there is no OCV; give --slow-test LOG or --ocv FILE")
	case cmd.Flags().Changed("rc") && (t.Pairs < 1 || t.Pairs > plant.MaxPairs):
		return badInputf("--rc is %d; expected 1 to %d", t.Pairs, plant.MaxPairs)
	case slices.ContainsFunc(t.InitialSoC, func(z float64) bool { return !(z >= 0 && z <= 1) }):
		return badInputf("--initial-soc is %v; expected fractions from 0 to 1, so for 80%% write 0.8", t.InitialSoC)
	case !(t.CapacityAh >= 0 && t.CapacityAh <= 1e5):
		return badInputf("--capacity-ah is %g; expected a capacity above 0", t.CapacityAh)
	case !(t.Efficiency >= 0.5 && t.Efficiency <= 1):
		return badInputf("--efficiency is %g; expected a fraction from 0.5 to 1", t.Efficiency)
	}
	if t.Dynamic, err = c.tables.logs(args...); err != nil {
		return err
	}
	if t.Slow, err = c.tables.logs(c.slow...); err != nil || c.ocv == "" {
		return err
	}
	t.OCV, err = new(tableFlags).read(c.ocv, cycles.OCVKind)
	return err
}

func (c *fitCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.read(cmd, args); err != nil {
		return err
	}
	path, inputs := fileOrFolder(c.results.dir, "cell.toml"), slices.Concat(args, c.slow, []string{c.ocv})
	cellFolder, err := output.Open(filepath.Dir(path), inputs...)
	if err != nil {
		return err
	}
	defer cellFolder.Close()
	f, err := lab.Fit(cmd.Context(), c.tests)
	if err != nil && !errors.Is(err, context.Canceled) {
		err = badInputf("cannot fit %s on the OCV of %s: %v", strings.Join(args, ", "), cmp.Or(c.ocv, strings.Join(c.slow, ", ")), err)
	}
	if err == nil {
		name, toml := filepath.Base(path), f.TOML()
		err = cmp.Or(cellFolder.CheckBytes(name, toml), cellFolder.WriteBytes(name, toml))
	}
	if err != nil {
		return err
	}
	c.results.dir = strings.TrimSuffix(path, filepath.Ext(path)) + "-fit"
	folder, err := c.results.open("", inputs...)
	if err != nil {
		return err
	}
	defer folder.Close()
	return c.results.publish(cmd, folder, outcome{
		summary: f, warnings: f.Warnings, text: describeFit(f) + "\nThe cell is in " + path + "; check its voltage limits against the data sheet.", alsoPlace: cellFolder,
		figures: func() []plots.Figure { return plots.Fit(f) },
	})
}

func describeFit(f *lab.Fitting) string {
	t := table{{"Per cell", "value ± 1σ"}}
	add := func(label string, v lab.Fitted, scale float64) {
		if v.Sigma == nil {
			t.add(label, significant(scale*v.Value, 5))
		} else {
			t.add(label, withSigma(scale*v.Value, scale**v.Sigma))
		}
	}
	add("Capacity (Ah)", f.CapacityAh, 1)
	add("Rs (mΩ)", f.RsOhm, 1e3)
	for n, p := range f.Pairs {
		add(fmt.Sprintf("Pair %d: Rt (mΩ)", n+1), p.RtOhm, 1e3)
		add(fmt.Sprintf("Pair %d: τ (s)", n+1), p.TauS, 1)
	}
	var tried []string
	for n, v := range f.RMSEByPairsV {
		tried = append(tried, fmt.Sprintf("%.2f mV with %d", 1e3*v, n+1))
	}
	return fmt.Sprintf("%s\nVoltage RMSE %.2f mV from SoC %g to %g, and %.2f mV over all samples.\nPairs tried: %s.\n",
		t, 1e3*f.VoltageRMSEV, estimator.FitMinSoC, estimator.FitMaxSoC, 1e3*f.AllSamplesRMSEV, strings.Join(tried, ", "))
}
