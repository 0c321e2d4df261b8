package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// addCompletions teaches the shell every command's scenarios, keys and choices.
func addCompletions(root *cobra.Command) {
	const onlyThese, unfinished = cobra.ShellCompDirectiveNoFileComp, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	var formats, targets []string
	for _, f := range plots.Formats() {
		formats = append(formats, string(f))
	}
	for p := range sim.NumParameters {
		targets = append(targets, p.String()+"=")
	}
	byFlag := map[string]cobra.CompletionFunc{
		"set": completeKey, "vary": completeKey, "cell": completeScenario,
		"format": cobra.FixedCompletions(formats, onlyThese),
		"sign":   cobra.FixedCompletions([]string{"discharge", "charge"}, onlyThese),
		"target": cobra.FixedCompletions(targets, unfinished),
	}
	for _, cmd := range root.Commands() {
		if strings.Contains(cmd.Use, "SCENARIO") || cmd.Name() == "init" {
			cmd.ValidArgsFunction = completeScenario
		}
		for name, complete := range byFlag {
			_ = cmd.RegisterFlagCompletionFunc(name, complete) // it fails for a command without that flag
		}
	}
}

// completeScenario offers the built-in names, and files where none fits.
func completeScenario(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	return slices.DeleteFunc(scenarios.Builtins(), func(name string) bool { return !strings.HasPrefix(name, typed) }), cobra.ShellCompDirectiveDefault
}

// completeKey offers keys, and after the = their choices.
func completeKey(_ *cobra.Command, _ []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
	name, _, hasValue := strings.Cut(typed, "=")
	done := typed[:strings.LastIndexAny(typed, "=,")+1]
	for _, k := range new(scenarios.Scenario).Keys() {
		if !hasValue && strings.HasPrefix(k.Name, typed) {
			offers = append(offers, cobra.CompletionWithDesc(k.Name+"=", k.Meaning))
		}
		for _, choice := range k.Choices {
			if hasValue && k.Name == name && strings.HasPrefix(done+choice, typed) {
				offers = append(offers, done+choice)
			}
		}
	}
	return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
