package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// StateFile is the file of a result that holds its [Carry].
const StateFile = "state.json"

// Resume reads the state of an earlier result, from its folder or from the file itself.
func Resume(path string) (*Carry, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("%s does not exist; expected the folder of an earlier hessim estimate", path)
	} else if info.IsDir() {
		path = filepath.Join(path, StateFile)
	}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s does not exist; hessim estimate writes it with the joint and batch methods, so estimate the earlier logs again", path)
	} else if err != nil {
		return nil, err
	}
	var version struct{ Format int }
	c := new(Carry)
	if json.Unmarshal(text, &version) == nil && version.Format > sim.FormatVersion {
		return nil, fmt.Errorf("%s has format %d, from a later release; this one reads up to format %d", path, version.Format, sim.FormatVersion)
	}
	if err := json.Unmarshal(text, c); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	if c.Format < 1 || c.Model == "" || c.MovedSoCPerS < 0 || slices.ContainsFunc(c.Tracks, func(t Track) bool { return t.Memory == nil || t.Logs < 1 }) {
		return nil, fmt.Errorf("%s is not a saved state; expected the %s of an earlier hessim estimate", path, StateFile)
	}
	return c, nil
}

// fingerprint stands for what the remembered errors are errors of: the OCV, the capacity and the pairs' time constants.
func fingerprint(p *scenarios.Plan) string {
	values := []float64{p.Pack.CapacityAh}
	for soc := 0.05; soc < 1; soc += 0.1 {
		v, _ := p.Estimator.Model.OCV.At(soc)
		values = append(values, v)
	}
	for _, rc := range p.Pack.Pairs {
		values = append(values, rc.TauS)
	}
	hash := fnv.New64a()
	_, _ = fmt.Fprintf(hash, "%.5g", values) // a hash cannot fail
	return fmt.Sprintf("%016x", hash.Sum64())
}
