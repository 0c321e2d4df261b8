package main

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study"
)

func newTuneCommand() *cobra.Command {
	var (
		scenario scenarioFlags
		results  resultFlags
		effort   effortFlags
		wanted   []string
	)
	cmd := &cobra.Command{
		Use:   "tune [SCENARIO]",
		Short: "Find the least injection that meets your accuracy targets",
		Long: `Find the amplitudes, frequencies and durations that meet the targets at the least
injection loss, and confirm them on fresh seeds with the scenario's estimator.
With no targets, recommend the knee of the front between accuracy and loss.`,
		Example: `  hessim tune nedc
  hessim tune nedc --set estimator.method=joint --target rs=0.6 --target rt=5 --target tau=10 --target capacity=1`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			targets, err := parseTargets(wanted)
			if err = cmp.Or(err, effort.check()); err != nil {
				return err
			}
			s, _, err := scenario.load(args)
			if err != nil {
				return err
			}
			folder, err := results.open(s.Name+"-tune", s.Files()...)
			if err != nil {
				return err
			}
			defer folder.Close()
			e, done := effort.start(cmd, -1)
			t, err := study.Tune(cmd.Context(), s, targets, effort.seeds, e)
			if done(); err != nil {
				return err
			}
			if err := cmp.Or(folder.WriteBytes("tuned.toml", t.Scenario.TOML()), folder.Write("pareto.csv", t.WritePareto)); err != nil {
				return err
			}
			lines, options := recommendation(t), tuningTable(t)
			return results.publish(cmd, folder, outcome{
				summary: t, warnings: t.Warnings, figures: func() []plots.Figure { return plots.Pareto(t) },
				text: strings.Join(lines, "\n") + "\n\n" + options.String(),
				report: &plots.Report{
					Title: s.Name + ": how much to inject", Finding: lines[0], Notes: lines[1:], Tables: []plots.Grid{options.headed("")}, Scenario: string(s.TOML()),
				},
			})
		},
	}
	cmd.Flags().StringSliceVar(&wanted, "target", nil, "most RMS error in percent, as `NAME=PCT`, for rs, rt, tau or capacity (repeatable)")
	effort.register(cmd, 1000, "confirm on `N` fresh seeds")
	scenario.register(cmd)
	results.register(cmd, resultsRoot+"/SCENARIO-tune")
	return cmd
}

func parseTargets(wanted []string) (targets study.Targets, err error) {
	for _, text := range wanted {
		name, value, _ := strings.Cut(strings.ToLower(strings.ReplaceAll(text, " ", "")), "=")
		p := sim.Rs
		for p < sim.NumParameters && p.String() != name {
			p++
		}
		pct, err := strconv.ParseFloat(strings.TrimSuffix(value, "%"), 64)
		switch {
		case p == sim.NumParameters:
			return targets, badInputf("--target %.40q names no parameter; expected rs, rt, tau or capacity, as in rs=0.6", text)
		case err != nil || !(pct >= 1e-6 && pct <= 100):
			return targets, badInputf("--target %.40q has no usable value; expected an RMS error in percent, above 0 and up to 100", text)
		case targets[p] != 0:
			return targets, badInputf("--target gives %s twice; expected it once", p)
		}
		targets[p] = pct
	}
	return targets, nil
}
