package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios"
)

// scenarioFlags is how a command is told its scenario.
type scenarioFlags struct {
	overrides []string
}

func (f *scenarioFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.overrides, "set", nil, "change one scenario key, as `KEY=VALUE` (repeatable)")
}

// load reads the scenario that the arguments name, or the default.
func (f *scenarioFlags) load(args []string) (*scenarios.Scenario, *scenarios.Plan, error) {
	name := scenarios.Default
	if len(args) > 0 {
		name = args[0]
	}
	s, err := scenarios.Load(name, f.overrides...)
	if err != nil {
		return nil, nil, err
	}
	p, err := s.Prepare()
	return s, p, err
}

// resultFlags is how a command is told what to write.
type resultFlags struct {
	dir     string
	json    bool
	noPlots bool
	formats []string
	style   plots.Style
}

func (f *resultFlags) register(cmd *cobra.Command, defaultDir string) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.dir, "output", "o", "", "write results to `DIR` (default "+defaultDir+")")
	flags.BoolVar(&f.json, "json", false, "print only the summary, as JSON")
	flags.BoolVar(&f.noPlots, "no-plots", false, "draw no figures")
	flags.StringSliceVar(&f.formats, "format", []string{"png", "svg", "pdf"}, "write figures in these `FORMATS`")
	cmd.PreRunE = func(*cobra.Command, []string) error { return f.check() }
}

func (f *resultFlags) check() error {
	for k, name := range f.formats {
		f.formats[k] = strings.ToLower(strings.TrimSpace(name))
		if !slices.Contains(plots.Formats(), plots.Format(f.formats[k])) {
			return badInputf("--format %q is not a figure format; expected any of %v", name, plots.Formats())
		}
	}
	slices.Sort(f.formats)
	f.formats = slices.Compact(f.formats)
	return nil
}
