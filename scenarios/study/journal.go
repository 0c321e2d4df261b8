package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// Journal is a sweep under way. Each row goes to the file as its run ends, so
// a kill loses none, and opening the same sweep in the same place resumes it.
type Journal struct {
	*Rows
	sweep *Sweep
	aside string // the subfolder in use, if any

	mu   sync.Mutex
	file *os.File
	end  int64
}

// JSON returns the content of sweep.json.
func (d *Design) JSON() []byte {
	text, _ := json.MarshalIndent(d, "", "  ") // it holds only text and integers
	return append(text, '\n')
}

func readDesign(dir string) (d Design, err error) {
	path := filepath.Join(dir, DesignFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return d, err
	}
	if err = json.Unmarshal(text, &d); err == nil {
		err = d.check()
	}
	if err != nil {
		return d, refuse("%s is not as a sweep wrote it: %v", path, err)
	}
	return d, nil
}

// Open begins or resumes the sweep in dir, which must exist. If dir holds other
// results, the rows gather in a subfolder and leave those whole.
func (s *Sweep) Open(dir string) (*Journal, error) {
	j := &Journal{Rows: newRows(s.Design), sweep: s}
	mine, err := s.claim(dir)
	if err == nil && !mine {
		j.aside = filepath.Join(dir, fmt.Sprintf("unfinished-%s-%d", s.ID, s.Shard.Index))
		dir, err = j.aside, os.MkdirAll(j.aside, 0o777)
	}
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, RunsFile)
	if j.file, err = os.OpenFile(path, os.O_CREATE|os.O_WRONLY, 0o666); err != nil {
		return nil, err
	}
	// A line that a kill or a power cut has spoilt is simply run again.
	if j.end, err = j.index(path, func(int, error) error { return nil }); err == nil {
		err = j.file.Truncate(j.end)
	}
	if err == nil && j.end == 0 {
		_, err = j.append(j.header())
	}
	if err != nil {
		return nil, errors.Join(err, j.file.Close())
	}
	return j, nil
}

// claim marks dir as this shard's, unless it holds something else.
func (s *Sweep) claim(dir string) (mine bool, err error) {
	_, noRuns := os.Stat(filepath.Join(dir, RunsFile))
	_, noSummary := os.Stat(filepath.Join(dir, "summary.json"))
	if noRuns != nil && noSummary != nil {
		f, err := os.OpenFile(filepath.Join(dir, DesignFile), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
		if err == nil {
			_, err = f.Write(s.JSON())
			return true, errors.Join(err, f.Close())
		}
		if !errors.Is(err, fs.ErrExist) {
			return false, err
		}
	}
	there, err := readDesign(dir)
	if err == nil && there.ID == s.ID && there.Shard != s.Shard && there.Shard != Whole && s.Shard != Whole {
		return false, refuse("%s holds shard %s of this sweep; give each shard a folder of its own with -o", dir, there.Shard)
	}
	return err == nil && there.ID == s.ID && there.Shard == s.Shard, nil
}

func (j *Journal) append(line []byte) (location, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	at := location{offset: j.end, size: int32(len(line))}
	if _, err := j.file.WriteAt(line, j.end); err != nil {
		return location{}, err
	}
	j.end += int64(len(line))
	return at, nil
}

// Finish does the runs that are missing, and closes the file whatever happens.
func (j *Journal) Finish(ctx context.Context, e Effort) error {
	points := readyPoints{sweep: j.sweep, left: make([]int, j.Points()), ready: map[int]func() (readyPoint, error){}}
	for k, at := range j.rows {
		if at.size == 0 {
			points.left[(j.first+k)/j.Seeds]++
		}
	}
	err := Effort{Workers: e.Workers}.each(ctx, len(j.rows), func(ctx context.Context, k int) error {
		if j.rows[k].size > 0 {
			return nil
		}
		s, err := points.run(ctx, j.first+k)
		if err != nil {
			return err
		}
		j.rows[k], err = j.append(j.encode(j.first+k, s))
		e.ran()
		return err
	})
	if closeErr := j.file.Close(); err == nil {
		err = closeErr
	}
	return err
}

// Discard removes the subfolder, if there was one. Call it once the results that
// [Rows.Collect] gave are safely written.
func (j *Journal) Discard() error { return os.RemoveAll(j.aside) }
