package cycles

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// maxMagnitude is above any time stamp in milliseconds, and keeps squares finite.
const maxMagnitude = 1e15

var errNotNumber = errors.New("expected a number")

// numberReader reads a file's numbers and learns its decimal mark from them.
type numberReader struct {
	mark    byte // proven by a cell that can be read only one way
	assumed byte // taken for a cell such as 1,234 before there was proof
}

var (
	numberCleaner = strings.NewReplacer("−", "-", "–", "-", " ", "", "\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "’", "")
	spaceGrouped  = regexp.MustCompile(`^[-+−–]?\d{1,3}([ \x{a0}\x{202f}\x{2009}'’]\d{3})+([.,]\d+)?$|^'?[^ \x{a0}\x{202f}\x{2009}'’]+$`)
	markGrouped   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3})+(\.\d+)?|(\.\d{3})+(,\d+)?)$`)
)

// read parses one cell. previous, the value above it, settles whether a lone
// mark of the other kind can be a thousands separator.
func (r *numberReader) read(cell string, previous float64) (float64, error) {
	if r.mark == '.' || strings.IndexByte(cell, '.') < 0 {
		if x, err := parseFinite(cell); err == nil {
			return x, nil
		}
	}
	if r.mark == ',' && strings.IndexByte(cell, '.') < 0 {
		if x, err := parseFinite(strings.Replace(cell, ",", ".", 1)); err == nil {
			return x, nil
		}
	}
	if !spaceGrouped.MatchString(cell) {
		return 0, errNotNumber
	}
	cell = numberCleaner.Replace(cell)
	last := strings.LastIndexAny(cell, ".,")
	if last < 0 {
		return parseFinite(cell)
	}
	mark, marks := cell[last], strings.Count(cell, ".")+strings.Count(cell, ",")
	grouped := markGrouped.MatchString(cell)
	switch {
	case marks > 1 && !grouped:
		return 0, errNotNumber
	case marks > 1 && strings.Count(cell, string(mark)) > 1:
		mark = otherMark(mark)
	case marks == 1 && grouped:
		return r.readAmbiguous(cell, mark, previous)
	}
	x, err := parseWith(cell, mark)
	if err != nil {
		return 0, err
	}
	if r.mark == otherMark(mark) || r.assumed == otherMark(mark) {
		return 0, mixedMarks()
	}
	r.mark = mark
	return x, nil
}

// readAmbiguous reads a cell such as 1,234 or 1.234.
func (r *numberReader) readAmbiguous(cell string, mark byte, previous float64) (float64, error) {
	if r.mark != otherMark(mark) && r.assumed != otherMark(mark) {
		r.assumed = mark
		return parseWith(cell, mark)
	}
	x, err := parseWith(cell, otherMark(mark))
	if err == nil && math.Abs(previous) < math.Abs(x)/10 {
		return 0, mixedMarks()
	}
	return x, err
}

func mixedMarks() error {
	return fmt.Errorf("the file uses both %q and %q in numbers; expected one decimal mark and no thousands separator", '.', ',')
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

func parseWith(cell string, mark byte) (float64, error) {
	cell = strings.ReplaceAll(cell, string(otherMark(mark)), "")
	return parseFinite(strings.Replace(cell, ",", ".", 1))
}

func parseFinite(cell string) (float64, error) {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil || !(math.Abs(x) <= maxMagnitude) || len(cell) > 2 && (cell[1]|0x20 == 'x' || cell[2]|0x20 == 'x') {
		return 0, errNotNumber
	}
	return x, nil
}
