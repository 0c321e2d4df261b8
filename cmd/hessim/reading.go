package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/scenarios/lab"
)

// tableFlags overrides what the reader would detect in a file.
type tableFlags struct {
	options cycles.Options
	sign    string
}

func (f *tableFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	for _, c := range []struct {
		name, units string
		column      *cycles.Column
	}{
		{"time", "s, ms, min, h or d", &o.Time}, {"current", "A, mA, uA or kA", &o.Current}, {"voltage", "V or mV", &o.Voltage},
		{"temperature", "C, K or F", &o.Temperature}, {"speed", "km/h, m/s or mph", &o.Speed},
	} {
		if c.column != &o.Speed || cmd.Name() == "inspect" {
			flags.StringVar(&c.column.Name, c.name+"-column", "", "read "+c.name+" from the column with this `NAME`, or number from 1")
			flags.StringVar(&c.column.Unit, c.name+"-unit", "", "its `UNIT`: "+c.units)
		}
	}
	flags.StringVar(&f.sign, "sign", "", "which current the file counts as positive: `SIGN` is discharge or charge (default that of its format)")
	flags.StringVar(&o.Sheet, "sheet", "", "read the workbook's sheet with this `NAME`")
	flags.Float64Var(&o.MaxGapS, "max-gap", 0, "count an interval as a gap in the logging only beyond `SECONDS` (default by those around it)")
}

func parseSign(text string) (cycles.Sign, error) {
	sign := cycles.Sign(strings.TrimSuffix(strings.ToLower(text), "-positive") + "-positive")
	if text == "" {
		return cycles.SignOfFormat, nil
	}
	if !slices.Contains([]cycles.Sign{cycles.DischargePositive, cycles.ChargePositive}, sign) {
		return sign, badInputf("--sign is %.40q; expected discharge or charge, whichever is positive", text)
	}
	return sign, nil
}

func (f *tableFlags) read(path string, kind cycles.Kind) (t *cycles.Table, err error) {
	o := f.options
	if o.Sign, err = parseSign(f.sign); err != nil {
		return nil, err
	}
	if o.Kind = kind; !(o.MaxGapS >= 0) {
		return nil, badInputf("--max-gap is %g; expected a number of seconds above 0", o.MaxGapS)
	}
	if t, err = cycles.Read(path, o); err != nil {
		return nil, badInput{err}
	}
	return t, nil
}

// logs reads cycler logs, and refuses one whose sign is in doubt unless it was given.
func (f *tableFlags) logs(paths ...string) (logs []lab.Log, err error) {
	for _, path := range paths {
		t, err := f.read(path, cycles.LogKind)
		if err != nil {
			return nil, err
		}
		if t.SignDoubted && f.sign == "" {
			return nil, badInputf("%s\nTo go on, say which current is positive with --sign charge or --sign discharge.", strings.Join(t.Warnings, "\n"))
		}
		logs = append(logs, lab.Log{Name: path, Table: t})
	}
	return logs, nil
}

// setTemperatures holds each log at the temperature that a flag gave for it, or for all.
func setTemperatures(flag string, logs []lab.Log, valuesC []float64) error {
	if n := len(valuesC); n > 1 && n != len(logs) || n > len(logs) {
		return badInputf("%s has %d values for %d logs; expected one for each, or one for all", flag, n, len(logs))
	}
	if slices.ContainsFunc(valuesC, func(c float64) bool { return !(c >= cycles.ColdestC && c <= cycles.HottestC) }) {
		return badInputf("%s is %v; expected °C from %d to %d", flag, valuesC, cycles.ColdestC, cycles.HottestC)
	}
	for k := 0; k < len(logs) && len(valuesC) > 0; k++ {
		givenC, own := valuesC[min(k, len(valuesC)-1)], logs[k].TemperatureC
		if logs[k] = logs[k].At(givenC); own != nil && math.Abs(stat.Mean(own, nil)-givenC) > 10 {
			logs[k].Warnings = append(slices.Clone(logs[k].Warnings), fmt.Sprintf("%s: %s gives %g °C, in place of its own column's mean of %.0f °C", logs[k].Name, flag, givenC, stat.Mean(own, nil)))
		}
	}
	return nil
}

// stem is a file's name without its folder or extensions.
func stem(path string) string {
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(path), "."), ".")
	return name
}
