package compare

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hessim/hessim/scenarios/sim"
	"github.com/hessim/hessim/scenarios/study"
)

// Sweep is the result of a sweep, by the name of its folder.
type Sweep struct {
	Folder string `json:"folder"`
	*study.SweepResult
}

// Sweeps is the outcome of [LoadSweeps], and the content of its summary.json.
type Sweeps struct {
	Format      int          `json:"format"`
	Warnings    []string     `json:"warnings"`
	Notes       []string     `json:"notes"`
	Sweeps      []Sweep      `json:"sweeps"`
	Differences []Difference `json:"differences"`
}

// Files lists what is read of the sweep.
func (s *Sweep) Files() []string {
	return []string{filepath.Join(s.Folder, summaryFile), filepath.Join(s.Folder, scenarioFile), filepath.Join(s.Folder, study.DesignFile)}
}

// IsSweep reports whether a folder's summary is that of a sweep.
func IsSweep(dir string) bool {
	var summary struct{ Axes []study.Axis }
	return readJSON(filepath.Join(dir, summaryFile), &summary) == nil && len(summary.Axes) > 0
}

func readJSON[T any](path string, into *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, into); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}

// LoadSweeps reads the sweeps in some folders. Any error is a fault in those.
func LoadSweeps(dirs ...string) (*Sweeps, error) {
	c := &Sweeps{Format: sim.FormatVersion, Warnings: []string{}}
	var settings []*Result
	for _, dir := range dirs {
		s, err := readSweep(filepath.Clean(dir))
		if err != nil {
			return nil, err
		}
		r := &Result{Name: s.Folder, Warnings: s.Warnings, Energy: new(sim.Energy), sweep: s.SweepResult}
		var design study.Design
		if readJSON(filepath.Join(s.Folder, study.DesignFile), &design) == nil {
			r.Programs = programsOf(design.Flags)
		}
		c.Sweeps, c.Warnings, settings = append(c.Sweeps, s), append(c.Warnings, r.loadSettings()...), append(settings, r)
	}
	c.Differences, c.Notes = differences(settings), notes(settings)
	return c, nil
}

func readSweep(dir string) (Sweep, error) {
	s, path := Sweep{dir, new(study.SweepResult)}, filepath.Join(dir, summaryFile)
	if !IsSweep(dir) {
		return s, fmt.Errorf("%s is not a sweep; expected only sweeps, or only runs and estimates", dir)
	}
	err := readJSON(path, s.SweepResult)
	lacksValues := func(p study.Point) bool { return len(p.Values) != len(s.Axes) }
	switch {
	case s.Format > sim.FormatVersion:
		return s, fmt.Errorf("%s is in format %d; expected %d, so it may need a newer hessim", path, s.Format, sim.FormatVersion)
	case err != nil:
		return s, err
	case s.Shard != study.Whole:
		return s, fmt.Errorf("%s is only shard %s of a sweep; join the shards with hessim merge first", dir, s.Shard)
	case len(s.Points) == 0 || len(s.Points) != (&study.Design{Axes: s.Axes}).Points() || slices.ContainsFunc(s.Points, lacksValues):
		return s, fmt.Errorf("%s is damaged: its points are not those of its axes", path)
	}
	return s, nil
}

// programsOf reads a sweep's flags, each of which is followed by its value.
func programsOf(flags []string) (p Programs) {
	for pair := range slices.Chunk(flags, 2) {
		if value := pair[len(pair)-1]; strings.Contains(pair[0], "estimator") {
			p.Estimator = value
		} else {
			p.Strategy = value
		}
	}
	return p
}
