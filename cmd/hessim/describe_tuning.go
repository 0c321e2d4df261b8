package main

import (
	"fmt"
	"strings"

	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study"
)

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
			fmt.Sprintf("%s is out of reach; the limit that binds is %s.", missed(t), *t.Limit),
			"The best that was found has an injection loss of " + cost + ".",
		}
	}
	for n, step := range r.Steps() {
		var tones []string
		for k, hz := range step.FrequenciesHz {
			amperes := step.AmplitudesC[k] * t.Scenario.RatedCapacityAh() * float64(t.Scenario.Battery.Parallel)
			tones = append(tones, fmt.Sprintf("%gC (%s A) at %g Hz", step.AmplitudesC[k], significant(amperes, 3), hz))
		}
		span := "to the end"
		if step.DurationS != nil {
			span = fmt.Sprintf("for %g s", *step.DurationS)
		}
		if len(tones) > 0 {
			lines = append(lines, fmt.Sprintf("In Step %d, inject %s, from %g s %s.", n+1, strings.Join(tones, " and "), step.StartS, span))
		}
	}
	if with, without := r.Efficiency, t.NoInjection.Efficiency; with != nil && without != nil {
		lines = append(lines, fmt.Sprintf("That costs %.2f points of efficiency, from %.2f%% to %.2f%%.", 100*(*without-*with), 100**without, 100**with))
	}
	return append(lines, accuracy(t))
}

func missed(t *study.Tuning) string {
	var names []string
	for p := range sim.NumParameters {
		e, target := t.Measured.Parameter(p), t.TargetsPct.Parameter(p)
		if target != nil && (e.RMSHighPct == nil || *e.RMSHighPct > *target || e.Unidentified > 0) {
			names = append(names, p.String())
		}
	}
	if names == nil {
		return "Identifying every parameter"
	}
	return "The target for " + strings.Join(names, " and ")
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
