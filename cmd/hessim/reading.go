package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/scenarios/lab"
)

// tableFlags overrides what the reader would detect, in all of a command's files alike.
type tableFlags struct {
	options cycles.Options
	given   string // the flags, as they would follow a file's name
}

// optionFlag is one of the reader's options as a flag.
type optionFlag struct {
	flags       *tableFlags
	name, value string
}

func (o *optionFlag) String() string { return o.value }
func (o *optionFlag) Type() string   { return "string" }

func (o *optionFlag) Set(value string) error {
	if o.value = value; value == "" {
		return nil
	}
	o.flags.given += "::" + o.name + "=" + value
	if err := o.flags.options.Set(o.name, value); err != nil {
		return errors.Unwrap(err) // the flag and its value are named already
	}
	return nil
}

const optionsHelp = `
Any option for reading may also follow one file's name, as in log.csv::sign=charge::to=600.`

// register adds the options that the command has no flag of its own for. Only inspect reads loads and tables of a cell.
func (f *tableFlags) register(cmd *cobra.Command) {
	cmd.Long += optionsHelp
	for _, o := range cycles.AllOptions() {
		column, _, _ := strings.Cut(o.Name, "-")
		if ofLoad := slices.Contains([]string{"speed", "power", "grade", "soc", "between"}, column); cmd.Flags().Lookup(o.Name) == nil && (!ofLoad || cmd.Name() == "inspect") {
			cmd.Flags().Var(&optionFlag{flags: f, name: o.Name}, o.Name, o.Usage)
		}
	}
}

func (f *tableFlags) read(name string, kind cycles.Kind) (*cycles.Table, error) {
	o := f.options
	o.Kind = kind
	t, err := cycles.Read(name, o)
	if err != nil {
		return nil, badInput{err}
	}
	return t, nil
}

// logs reads cycler logs, and refuses one whose sign is in doubt unless it was given. temperaturesC
// holds a flag's values: one for each log, one for all, or none. others is how many more logs the command has.
func (f *tableFlags) logs(names []string, flag string, temperaturesC []float64, others int) (logs []lab.Log, err error) {
	if err := checkCount(flag, temperaturesC, len(names)); err != nil {
		return nil, err
	}
	for k, name := range names {
		log, err := f.log(name, flag, temperaturesC, k, len(names)+others > 1)
		if err != nil {
			return nil, err
		}
		logs = append(logs, log)
	}
	return logs, nil
}

func checkCount(flag string, values []float64, logs int) error {
	if n := len(values); n > 1 && n != logs || n > logs {
		return badInputf("%s has %d values for %d logs; expected one for each, or one for all", flag, n, logs)
	}
	return nil
}

// log reads the kth of those.
func (f *tableFlags) log(name, flag string, temperaturesC []float64, k int, oneOfMany bool) (lab.Log, error) {
	own := *f
	if len(temperaturesC) > 0 {
		if err := own.options.Set("temperature-c", fmt.Sprint(temperaturesC[min(k, len(temperaturesC)-1)])); err != nil {
			return lab.Log{}, badInputf("%s is %v; %w", flag, temperaturesC, errors.Unwrap(err))
		}
	}
	t, err := own.read(name, cycles.LogKind)
	if err != nil && f.given != "" && oneOfMany {
		err = fmt.Errorf("%w\nFlags apply to every log. For one alone, write them after its name, as in LOG%s", err, f.given)
	}
	if err != nil {
		return lab.Log{}, err
	}
	if o, _ := own.options.With(name); t.SignDoubted && o.Sign == cycles.SignOfFormat {
		return lab.Log{}, badInputf("%s\nTo go on, say which current is positive with --sign charge or --sign discharge, or with ::sign= after this file's name.", strings.Join(t.Warnings, "\n"))
	}
	return lab.Log{Name: pathOf(name), Table: t}, nil
}

// pathOf is a file's name without its options.
func pathOf(name string) string {
	path, _ := cycles.SplitName(name)
	return path
}

func pathsOf(names ...string) (paths []string) {
	for _, name := range names {
		paths = append(paths, pathOf(name))
	}
	return paths
}

// stem is a file's name without its folder or extensions.
func stem(path string) string {
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(pathOf(path)), "."), ".")
	return name
}
