package reader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hessim/hessim/cycles/internal/text"
)

// filter keeps the rows that have one value in one column.
type filter struct {
	index        int // −1 keeps all
	header, want string
	// learns takes the first row's value, and refuses a second: the file then holds several series.
	learns bool
}

// newFilters has one for each column that is named. Of two values for one column, the later counts.
func (l *layout) newFilters(where string) (all []filter, err error) {
	switch {
	case where == "" && l.maker.seriesIn == "":
		return nil, nil
	case where == "":
		return []filter{{index: slices.Index(l.headers, l.maker.seriesIn), header: l.maker.seriesIn, learns: true}}, nil
	}
	for condition := range strings.SplitSeq(where, Separator) {
		column, want, _ := strings.Cut(condition, "=")
		f := filter{index: l.find(column), want: want}
		if f.index < 0 {
			return nil, fmt.Errorf("there is no column %.80q to choose rows by; expected one of %.400q", column, strings.Join(l.headers, ", "))
		}
		all = append(slices.DeleteFunc(all, func(earlier filter) bool { return earlier.index == f.index }), f)
	}
	return all, nil
}

func (f *filter) keeps(cells []string, line int, isRow func([]string) bool) (bool, error) {
	if f.index < 0 || !isRow(cells) {
		return true, nil
	}
	got := cell(cells, f.index)
	if f.learns && f.want == "" {
		f.want = got
	}
	a, errA := new(text.Numbers).Read(got, 0)
	b, errB := new(text.Numbers).Read(f.want, 0)
	same := strings.EqualFold(got, f.want) || errA == nil && errB == nil && a == b
	if !same && f.learns {
		return false, fmt.Errorf("line %d: %q holds both %.40q and %.40q; expected one, so %s", line, f.header, f.want, got, Advise("where="+f.header+"="+f.want))
	}
	return same, nil
}
