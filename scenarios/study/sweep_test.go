package study

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

func TestParseAxis(t *testing.T) {
	for text, want := range map[string][]string{
		"k=a, b":           {"a", "b"},
		"k=0:1:3":          {"0", "0.5", "1"},
		"k=-0.1:0.2:4":     {"-0.1", "0", "0.1", "0.2"},
		"k=0,1:100:3:log":  {"0", "1", "10", "100"},
		"k=[1,2],[3]":      {"[1,2]", "[3]"},
		`k=C:\a.csv,b.csv`: {`C:\a.csv`, "b.csv"},
	} {
		if a, err := ParseAxis(text); err != nil || !slices.Equal(a.Values, want) {
			t.Errorf("%s: %q, %v", text, a.Values, err)
		}
	}
	for text, want := range map[string]string{
		"k": "lacks a value", "k=1,,2": "lacks a value", "k=0:1": "LO:HI:N", "k=0:1:0.1": "whole", "k=0:1:1e9": "limit",
		"k=0:1:3:log": "above 0", "k=1,1.0": "twice", "k=0:inf:3": "numbers",
	} {
		if _, err := ParseAxis(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func testSweep(shard Shard, overrides ...string) *Sweep {
	axes := []Axis{must(ParseAxis("injection.scale=0,1")), must(ParseAxis("description==1+1,plain"))}
	s := must(scenarios.Load("nedc", append(overrides, "load.repeat=2", "seed=5")...))
	return must(NewSweep(s, axes, 5, shard, "test"))
}

// files returns runs.csv and points.csv.
func files(t *testing.T, rows *Rows) [2]string {
	t.Helper()
	var runs, points bytes.Buffer
	if err := must(rows.Collect(&runs)).WritePoints(&points); err != nil {
		t.Fatal(err)
	}
	return [2]string{runs.String(), points.String()}
}

func finish(t *testing.T, s *Sweep, dir string, workers int) *Rows {
	t.Helper()
	j := must(s.Open(dir))
	if err := j.Finish(t.Context(), Effort{Workers: workers}); err != nil {
		t.Fatal(err)
	}
	return j.Rows
}

func column(table, name string) (cells []string) {
	rows := must(csv.NewReader(strings.NewReader(table)).ReadAll())
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], name)])
	}
	return cells
}

func TestRowsAreRunsAndPointsAreTheirStatistics(t *testing.T) {
	got := files(t, finish(t, testSweep(Whole), t.TempDir(), 2))
	var errorsPct []float64
	for k, cell := range column(got[0], "estimates.rt_ohm.error_pct")[15:] {
		alone := must(sim.Run(t.Context(), must(prepare("nedc", "load.repeat=2", "seed="+strconv.Itoa(5+k))), sim.Options{}))
		errorsPct = append(errorsPct, must(strconv.ParseFloat(cell, 64)))
		if errorsPct[k] != *alone.Estimates.RtOhm.ErrorPct {
			t.Errorf("seed %d: %s in the sweep, %g alone", 5+k, cell, *alone.Estimates.RtOhm.ErrorPct)
		}
	}
	for name, want := range map[string]float64{
		"rt.bias_pct": floats.Sum(errorsPct) / 5, "rt.rms_pct": floats.Norm(errorsPct, 2) / math.Sqrt(5), "rt.p95_pct": floats.Norm(errorsPct, math.Inf(1)),
	} {
		if cell := column(got[1], name)[3]; math.Abs(must(strconv.ParseFloat(cell, 64))-want) > 1e-12 {
			t.Errorf("%s = %s, want %g", name, cell, want)
		}
	}
	if cell := column(got[0], "description")[0]; cell != "'=1+1" {
		t.Errorf("a formula was written as %q", cell)
	}
}

func TestAnyWayOfRunningGivesTheSameBytes(t *testing.T) {
	want := files(t, finish(t, testSweep(Whole), t.TempDir(), 1))
	check := func(how string, rows *Rows) {
		if diff := cmp.Diff(want, files(t, rows)); diff != "" {
			t.Errorf("%s:\n%s", how, diff)
		}
	}
	check("seven workers", finish(t, testSweep(Whole), t.TempDir(), 7))

	dirs := []string{t.TempDir(), t.TempDir(), t.TempDir()}
	for k, dir := range dirs {
		finish(t, testSweep(Shard{3 - k, 3}), dir, 2)
	}
	check("shards", must(Merge(dirs...)))

	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var runs atomic.Int64
	err := must(testSweep(Whole).Open(dir)).Finish(ctx, Effort{Workers: 2, OnRun: func() {
		if runs.Add(1) == 7 {
			cancel()
		}
	}})
	path := filepath.Join(dir, RunsFile)
	torn := append(must(os.ReadFile(path)), "\x00\x00\n1,plain,9,1,comp"...)
	if !errors.Is(err, context.Canceled) || os.WriteFile(path, torn, 0o666) != nil {
		t.Fatal(err)
	}
	j := must(testSweep(Whole).Open(dir))
	if j.Done() != int(runs.Load()) {
		t.Errorf("%d runs finished, and %d were kept", runs.Load(), j.Done())
	}
	if err := j.Finish(t.Context(), Effort{OnRun: func() { runs.Add(1) }}); err != nil || runs.Load() != 20 {
		t.Errorf("%d runs in all: %v", runs.Load(), err)
	}
	check("resumed", j.Rows)

	before := must(os.ReadFile(path))
	if other := finish(t, testSweep(Whole, "battery.rs_ohm=0.09"), dir, 2); files(t, other) == want || !bytes.Equal(before, must(os.ReadFile(path))) {
		t.Error("another sweep in the same folder used or changed the first one's rows")
	}
}

func TestMergeRefuses(t *testing.T) {
	shard := func(s Shard, overrides ...string) string {
		dir := t.TempDir()
		finish(t, testSweep(s, overrides...), dir, 2)
		return dir
	}
	one, two, cut := shard(Shard{1, 2}), shard(Shard{2, 2}), shard(Shard{2, 2})
	if err := os.Truncate(filepath.Join(cut, RunsFile), 6000); err != nil {
		t.Fatal(err)
	}
	for want, dirs := range map[string][]string{
		"are missing: [2]":    {one},
		"given twice":         {one, two, one},
		"is foreign: its":     {one, shard(Shard{2, 2}, "battery.rs_ohm=0.09")},
		"foreign: it is shar": {one, shard(Shard{2, 3})},
		"is unfinished":       {one, cut},
		"has no sweep.json":   {one, t.TempDir()},
	} {
		if _, err := Merge(dirs...); !errors.As(err, new(Refusal)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
	if _, err := Lock(one, &testSweep(Shard{2, 2}).Design); !errors.As(err, new(Refusal)) {
		t.Errorf("two shards shared a folder: %v", err)
	}
}

func TestAFolderTakesOneSweepAtATimeAndLosesNone(t *testing.T) {
	dir, first, second := t.TempDir(), testSweep(Whole), testSweep(Whole, "battery.rs_ohm=0.09")
	unlock := must(Lock(dir, &first.Design))
	if _, err := Lock(dir, &first.Design); !errors.As(err, new(Refusal)) {
		t.Errorf("a second copy got in: %v", err)
	}
	finish(t, first, dir, 2) // with no summary, it counts as unfinished
	unlock()
	for _, s := range []*Sweep{second, first, second} {
		unlock = must(Lock(dir, &s.Design))
		j := must(s.Open(dir))
		if s == first && j.Missing() > 0 {
			t.Errorf("%d rows were lost", j.Missing())
		}
		must(0, j.Finish(t.Context(), Effort{}))
		unlock()
	}
}

func TestPointsShareBaselinesOnlyWhereTheyAreTheSame(t *testing.T) {
	t.Parallel()
	s := must(scenarios.Load("field", "load.repeat=1", "load.cycle=ece15"))
	axes := []Axis{must(ParseAxis("injection.scale=0,0.5,1")), must(ParseAxis("converter.k1=0.01,0.03"))}
	sweep := must(NewSweep(s, axes, 2, Whole, "test"))
	points := readyPoints{sweep: sweep, left: slices.Repeat([]int{2}, 6), ready: map[int]func() (readyPoint, error){}}
	for run := range 12 {
		p := must(sweep.plan(run / 2))
		p.Seed += run % 2
		if diff := cmp.Diff(must(sim.Run(t.Context(), p, sim.Options{})), must(points.run(t.Context(), run))); diff != "" {
			t.Errorf("run %d: %s", run, diff)
		}
		if kept := len(points.drawn.kept); run == 5 && kept != 4 || run == 11 && kept != 0 {
			t.Errorf("%d baselines are kept after run %d", kept, run)
		}
	}
}
