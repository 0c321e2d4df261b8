package main

import (
	"cmp"
	"fmt"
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
			return results.publish(cmd, folder, outcome{
				summary: t, warnings: t.Warnings, figures: func() []plots.Figure { return plots.Pareto(t) },
				text: strings.Join(recommendation(t), "\n") + "\n\n" + tuningTable(t).String(),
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

// recommendation is the answer in plain words, its first sentence the finding.
func recommendation(t *study.Tuning) (lines []string) {
	r := &t.Recommended
	cost := optionalEnergy(r.InjectionLossJ)
	if t.Paper != nil && r.InjectionLossJ != nil && t.Paper.InjectionLossJ != nil && *t.Paper.InjectionLossJ > 0 {
		cost += fmt.Sprintf(", which is %.1f%% of what the paper's recipe loses", 100**r.InjectionLossJ / *t.Paper.InjectionLossJ)
	}
	switch t.Outcome {
	case study.InjectNothing:
		return []string{"Inject nothing: the load alone is enough.", accuracy(t)}
	case study.Met:
		lines = []string{"The targets are met for an injection loss of " + cost + "."}
	case study.Knee:
		lines = []string{"With no targets, the knee of the front is at an injection loss of " + cost + "."}
	case study.Unreachable:
		lines = []string{
			fmt.Sprintf("The target for %s is out of reach; the limit that binds is %s.", strings.Join(missedTargets(t), " and "), *t.Limit),
			"The best that was found has an injection loss of " + cost + ".",
		}
	}
	for n, step := range r.Steps() {
		var tones []string
		for k, hz := range step.FrequenciesHz {
			amperes := step.AmplitudesC[k] * t.Scenario.RatedCapacityAh() * float64(t.Scenario.Battery.Parallel)
			tones = append(tones, fmt.Sprintf("%gC (%s A) at %g Hz", step.AmplitudesC[k], significant(amperes, 3), hz))
		}
		if span := optional("for %g s", step.DurationS, 1); len(tones) > 0 {
			lines = append(lines, fmt.Sprintf("In Step %d, inject %s, from %g s %s.", n+1, strings.Join(tones, " and "), step.StartS, strings.Replace(span, unknown, "to the end", 1)))
		}
	}
	if with, without := r.Efficiency, t.NoInjection.Efficiency; with != nil && without != nil {
		lines = append(lines, fmt.Sprintf("That costs %.2f points of efficiency, from %.2f%% to %.2f%%.", 100*(*without-*with), 100**without, 100**with))
	}
	return append(lines, accuracy(t))
}

func missedTargets(t *study.Tuning) (names []string) {
	for p := range sim.NumParameters {
		e, target := t.Measured.Parameter(p), t.TargetsPct.Parameter(p)
		if target != nil && (e.RMSHighPct == nil || *e.RMSHighPct > *target || e.Unidentified > 0) {
			names = append(names, p.String())
		}
	}
	return names
}

func accuracy(t *study.Tuning) string {
	var parts []string
	for p := range sim.NumParameters {
		parts = append(parts, errorHeadings[p]+" "+percent(t.Measured.Parameter(p).RMSPct))
	}
	return fmt.Sprintf("Over %d fresh seeds, the %s estimator's RMS errors are %s.", t.Measured.Runs, t.Scenario.Estimator.Method, strings.Join(parts, ", "))
}

func tuningTable(t *study.Tuning) table {
	all := table{{"RMS error", "Rs", "Rt", "τ", "Capacity", "Injection loss", "Efficiency"}}
	add := func(name string, errors study.Percents, rest ...string) {
		all.add(append([]string{name, percent(errors.Rs), percent(errors.Rt), percent(errors.Tau), percent(errors.Capacity)}, rest...)...)
	}
	if t.TargetsPct != (study.Percents{}) {
		add("Target", t.TargetsPct, "", "")
	}
	for k, o := range []*study.Option{&t.Recommended, &t.NoInjection, t.Paper} {
		if o != nil {
			add([]string{"Recommended", "No injection", "Paper's recipe"}[k], o.RMSPct, optionalEnergy(o.InjectionLossJ), optional("%.2f%%", o.Efficiency, 100))
		}
	}
	return all
}
