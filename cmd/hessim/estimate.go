package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/lab"
	"github.com/hessim/hessim/scenarios/sim"
)

type estimateCommand struct {
	scenario scenarioFlags
	tables   tableFlags
	results  resultFlags
	cell     string

	temperatureC []float64
}

func newEstimateCommand() *cobra.Command {
	var c estimateCommand
	cmd := &cobra.Command{
		Use:   "estimate LOG --cell FILE",
		Short: "Estimate SoC, SoH and the circuit from a measured log",
		Long: `Run an estimator on one cell's log, from any state of charge. The cell is a file
from hessim fit, or any scenario. Unless it says otherwise the method is joint.`,
		Example: `  hessim estimate drive.csv --cell cell.toml
  hessim estimate drive.csv --cell cell.toml --set estimator.initial.soc=0.9 --set estimator.method=batch
  hessim estimate out/nedc/measurements.csv --cell out/nedc/scenario.toml`,
		Args: cobra.ExactArgs(1),
		RunE: c.run,
	}
	cmd.Flags().StringVar(&c.cell, "cell", "", "the cell: a `FILE` from hessim fit, or a scenario")
	cmd.Flags().Float64SliceVar(&c.temperatureC, "temperature-c", nil, "the cell's temperature in `DEGREES` (default from the log's column)")
	cmd.Flags().Lookup("temperature-c").DefValue = ""
	c.scenario.register(cmd)
	c.tables.register(cmd)
	c.results.register(cmd, resultsRoot+"/LOG-estimate")
	c.results.registerWindow(cmd)
	return cmd
}

func (c *estimateCommand) run(cmd *cobra.Command, args []string) error {
	if c.cell == "" {
		return badInputf("there is no cell; give --cell FILE, from hessim fit")
	}
	s, err := scenarios.Load(c.cell, c.scenario.overrides...)
	if err != nil {
		return err
	}
	logs, err := c.tables.logs(args[0])
	if err == nil {
		err = setTemperatures("--temperature-c", logs, c.temperatureC)
	}
	if err != nil {
		return err
	}
	plan, err := lab.Prepare(s, logs[0])
	if err != nil {
		return badInput{err}
	}
	if c.temperatureC != nil && !plan.Estimator.Model.FeelsTemperature() && plan.Fitted.TemperatureC == [2]float64{} {
		plan.Warnings = append(plan.Warnings, "--temperature-c acts on nothing, as the estimator's model does not depend on temperature")
	}
	recorder, err := c.results.newRecorder(logs[0].TimeS[0], logs[0].TimeS[0]+logs[0].DurationS())
	if err != nil {
		return err
	}
	folder, err := c.results.open(stem(args[0])+"-estimate", append(s.Files(), args[0])...)
	if err != nil {
		return err
	}
	defer folder.Close()
	var result *lab.Estimation
	err = folder.Write("trace.csv", func(w io.Writer) (err error) {
		trace := sim.NewEstimateWriter(w)
		add, wait := inBackground(func(r *sim.Row) {
			trace.Add(r)
			recorder.Add(r)
		})
		result, err = lab.Estimate(cmd.Context(), plan, logs[0], add)
		wait()
		return cmp.Or(err, trace.Flush())
	})
	if err != nil {
		return err
	}
	var schedule *estimator.Schedule
	if s.Estimator.Method.Scheduled() && logs[0].TimeS[0] == 0 {
		schedule = &plan.Estimator.Schedule
	}
	heading := fmt.Sprintf("%s: %s estimator, %d rows over %.8g s", args[0], result.Method, result.Rows, result.DurationS)
	estimates, fit := estimatesTable(&result.Estimates), ""
	if result.VoltageRMSEV != nil {
		fit = fmt.Sprintf("The model follows the voltage to %.1f mV RMS.", 1e3**result.VoltageRMSEV)
	}
	return c.results.publish(cmd, folder, outcome{
		summary: result, warnings: result.Warnings, text: fmt.Sprintf("%s\n\n%s\n%s\n", heading, estimates, fit),
		figures: func() []plots.Figure { return plots.Estimation(recorder, schedule) },
		report: &plots.Report{
			Title: heading, Finding: "The log ends with " + healthAndCharge(&result.Estimates) + ".", Notes: []string{fit},
			Tables: []plots.Grid{estimates.headed("")}, Scenario: string(s.TOML()),
		},
	})
}
