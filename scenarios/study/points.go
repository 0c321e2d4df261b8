package study

import (
	"fmt"
	"io"

	"github.com/hessim/hessim/scenarios/sim"
)

// SweepResult is the outcome of a sweep, and the content of its summary.json.
type SweepResult struct {
	Format   int      `json:"format"`
	Name     string   `json:"name"`
	Shard    Shard    `json:"shard"`
	Axes     []Axis   `json:"axes"`
	Seeds    int      `json:"seeds"`
	Runs     int      `json:"runs"`
	Warnings []string `json:"warnings"`
	// Points is in the order of [Places].
	Points []Point `json:"points"`
}

// Point is one combination of the varied keys' values.
type Point struct {
	Values []string `json:"values" csv:"-"`
	Statistics
}

// WritePoints writes points.csv.
func (r *SweepResult) WritePoints(w io.Writer) error {
	return writeTable(w, (&Design{Axes: r.Axes}).keys(), r.Points, func(p *Point) []string { return textCells(p.Values) })
}

// finish adds what takes all the points to see.
func (r *SweepResult) finish() {
	r.Warnings = []string{}
	count := func(what string, in func(*Point) int) {
		runs, points := 0, 0
		for k := range r.Points {
			n := in(&r.Points[k])
			runs, points = runs+n, points+min(n, 1)
		}
		if runs > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %d runs, at %d of %d points, %s", runs, r.Runs, points, len(r.Points), what))
		}
	}
	all := func(p *Point, holds bool) int {
		if holds {
			return p.Runs
		}
		return 0
	}
	count("stopped before the end of the load", func(p *Point) int { return p.Stopped })
	count("diverged", func(p *Point) int { return p.Diverged })
	count("left some demand unmet", func(p *Point) int { return all(p, orNaN(p.Mean.UnmetJ) > 0) })
	count("had their injection cut by a limit", func(p *Point) int { return all(p, orNaN(p.Mean.DeliveredPct) < 99) })
	for q := range sim.NumParameters {
		count(fmt.Sprintf("did not identify %s, and are left out of its errors", q), func(p *Point) int { return p.Parameter(q).Unidentified })
	}
}
