package lab

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/hessim/hessim/scenarios/sim"
)

// Life is many logs of one cell, in order, and the content of their summary.json. Unless
// a [Carry] made them, each is estimated by itself from the same guesses.
type Life struct {
	Format   int        `json:"format"`
	Warnings []string   `json:"warnings"`
	Logs     []LifeStop `json:"logs"`
	// String is that of the last log that has one.
	String *sim.String `json:"string"`

	given []repeated // beside Warnings
}

// LifeStop is one of those logs.
type LifeStop struct {
	Name string `json:"name"`
	*Estimation
}

// Add takes the next log's outcome.
func (l *Life) Add(name string, e *Estimation) {
	l.Format, l.Logs = sim.FormatVersion, append(l.Logs, LifeStop{name, e})
	if l.Warnings == nil {
		l.Warnings = []string{}
	}
	if l.String = cmp.Or(e.String, l.String); e.Carried != nil && e.Carried.PassedOn {
		e.Carried.smooth()
	}
	for _, w := range e.Warnings {
		text, named := strings.CutPrefix(w, name)
		if !named {
			text = ": " + w
		}
		l.warn(name, text)
	}
}

// repeated is a warning without the name of its first log, and the number of further logs that had it.
type repeated struct {
	name, text string
	more       int
}

// warn gives a warning once, however many logs have it.
func (l *Life) warn(name, text string) {
	n := slices.IndexFunc(l.given, func(r repeated) bool { return r.text == text })
	if n < 0 {
		l.given, l.Warnings = append(l.given, repeated{name: name, text: text}), append(l.Warnings, name+text)
		return
	}
	r := &l.given[n]
	r.more++
	l.Warnings[n] = fmt.Sprintf("%s%s (and the same for %d more log(s))", r.name, text, r.more)
}

// SetAside reports whether the nth log, from 0, is left out of the cell's history: the model does
// not fit it or, where logs are carried, it is on no track with another.
func (l *Life) SetAside(n int) bool {
	c := l.Logs[n].Carried
	if c == nil || !slices.ContainsFunc(l.Logs, func(s LifeStop) bool { return s.Carried != nil && s.Carried.FromLogs > 0 }) {
		return l.Logs[n].Residuals.Misfits()
	}
	return !c.PassedOn || c.FromLogs == 0 && !slices.ContainsFunc(l.Logs[n+1:], func(s LifeStop) bool { return s.Carried != nil && s.Carried.previous == c })
}

// WriteCSV writes life.csv. A log is known by its number, from 1, and what is not known is empty.
func (l *Life) WriteCSV(w io.Writer) error {
	rows := [][]string{strings.Split("log,duration_s,throughput_ah,capacity_ah,capacity_sigma_ah,soh,soh_sigma,growth_pct,growth_sigma_pct,fits,usable_ah,usable_sigma_ah,hindsight_capacity_ah,hindsight_capacity_sigma_ah", ",")}
	for n, s := range l.Logs {
		row, e := []string{strconv.Itoa(n + 1)}, &s.Estimates
		add := func(values ...*float64) {
			for _, x := range values {
				if row = append(row, ""); x != nil {
					row[len(row)-1] = strconv.FormatFloat(*x, 'g', 10, 64)
				}
			}
		}
		add(&s.DurationS, &s.ThroughputAh, e.CapacityAh.Value, e.CapacityAh.Sigma, e.SoH.Value, e.SoH.Sigma, s.MeanGrowthPct.Value, s.MeanGrowthPct.Sigma)
		fits := "" // too short a log is not checked
		if s.Residuals.Fits != nil {
			fits = strconv.FormatBool(*s.Residuals.Fits)
		}
		row = append(row, fits)
		hindsight := cmp.Or(s.Carried, new(Carried)).HindsightCapacityAh
		add(e.UsableAh.Value, e.UsableAh.Sigma, hindsight.Value, hindsight.Sigma)
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}
