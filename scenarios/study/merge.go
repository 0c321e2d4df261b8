package study

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/hessim/hessim/scenarios/sim"
)

// Merge joins the shards in dirs into the rows of the whole sweep. It returns a
// [Refusal] unless they are all the shards of one sweep, finished, and each once.
func Merge(dirs ...string) (*Rows, error) {
	var first Design
	holder := map[int]string{}
	for k, dir := range dirs {
		d, err := readDesign(dir)
		if k == 0 {
			first = d
		}
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil, refuse("%s has no %s; expected a folder that a sweep wrote", dir, DesignFile)
		case err != nil:
			return nil, Refusal{err}
		case d.Format != sim.FormatVersion:
			return nil, refuse("%s is in format %d; expected %d, so it may need a newer hessim", dir, d.Format, sim.FormatVersion)
		case d.ID != first.ID:
			return nil, refuse("%s is foreign: its scenario, data, varied keys, seeds or version differ from those of %s", dir, dirs[0])
		case d.Shard.Count != first.Shard.Count:
			return nil, refuse("%s is foreign: it is shard %s, but %s is shard %s", dir, d.Shard, dirs[0], first.Shard)
		case holder[d.Shard.Index] != "":
			return nil, refuse("shard %s is given twice, in %s and %s", d.Shard, holder[d.Shard.Index], dir)
		}
		holder[d.Shard.Index] = dir
	}
	if len(dirs) == 0 {
		return nil, refuse("there is nothing to merge")
	}
	var missing []int
	for index := 1; index <= first.Shard.Count && len(missing) < 20; index++ {
		if holder[index] == "" {
			missing = append(missing, index)
		}
	}
	if len(missing) > 0 {
		return nil, refuse("%d of the %d shards are missing: %v", first.Shard.Count-len(dirs), first.Shard.Count, missing)
	}
	return gather(first, holder)
}

func gather(d Design, holder map[int]string) (*Rows, error) {
	whole := d
	whole.Shard = Whole
	r := newRows(whole)
	for d.Shard.Index = 1; d.Shard.Index <= d.Shard.Count; d.Shard.Index++ {
		path := filepath.Join(holder[d.Shard.Index], RunsFile)
		if _, err := r.index(path, func(line int, err error) error { return fmt.Errorf("%s: line %d: %w", path, line, err) }); err != nil {
			return nil, Refusal{err}
		}
		from, to := d.span()
		if n := (&Rows{rows: r.rows[from:to]}).Missing(); n > 0 {
			return nil, refuse("shard %s in %s is unfinished, with %d runs missing; run its command again to resume it", d.Shard, holder[d.Shard.Index], n)
		}
	}
	return r, nil
}
