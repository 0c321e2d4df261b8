package cycles

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// rowReader turns the lines below a header into columns of numbers.
type rowReader struct {
	*layout
	numbers   numberReader
	calendar  calendar
	daysS     float64
	clockTime bool // the times are clocks or stamps, and so in seconds already

	values    [stateQuantity][]float64
	direction []int8 // from the state column: +1 discharge, −1 charge
	rows      int

	temperatures []float64

	cells    []string
	open     string // the start of a row that goes on over the next line
	openLine int
	// A line that is no row is a footer if no row follows it, and else a fault.
	footer     error
	footerLine int
}

func (r *rowReader) add(text string, line int) error {
	if text, line = r.join(text, line); len(r.open) > longestRow {
		return r.unclosed()
	} else if line == 0 {
		return nil
	}
	r.cells = splitFields(text, r.delimiter, r.cells)
	if blank(r.cells) || leadingBlanks(r.cells) < r.indent || comment(r.cells[0]) {
		return nil
	}
	var row [stateQuantity]float64
	date, err := r.parse(&row)
	if err != nil {
		return r.reject(fmt.Errorf("line %d: %w", line, err), line)
	}
	if r.footer != nil {
		return r.footer
	}
	if r.rows == maxRows {
		return fmt.Errorf("line %d: more than %d rows; split or thin the file", line, maxRows)
	}
	newDay := date != "" && r.calendar.note(date, r.rows, line)
	if times := r.values[timeQuantity]; len(times) > 0 && !newDay && row[timeQuantity] < times[len(times)-1] {
		return r.backwards(line)
	}
	for q := range stateQuantity {
		if r.has(q) {
			r.values[q] = append(r.values[q], row[q])
		}
	}
	if k := r.sources[stateQuantity].index; k >= 0 {
		r.direction = append(r.direction, direction(r.cells[min(k, len(r.cells)-1)]))
	}
	if r.has(temperatureQuantity) {
		r.addTemperature()
	}
	r.rows++
	return nil
}

// backwardsError is time that falls. If the column counts within each step, the
// file's column of stamps can serve in its place.
type backwardsError struct {
	error
	stampHeader string
}

func (r *rowReader) backwards(line int) error {
	k, cure := r.sources[timeQuantity].index, "expected rows in order of time, in a column that does not restart with each step"
	if r.numbers.mark == 0 && strings.ContainsAny(r.cells[k], ".,") && markGrouped.MatchString(r.cells[k]) {
		cure = "expected rows in order of time, and no thousands separator"
	}
	err := backwardsError{error: fmt.Errorf("line %d: time runs backwards, to %s under %q; %s", line, r.cells[k], r.headers[k], cure)}
	if name := fold(r.headers[k]); strings.HasPrefix(name, "time") && r.headers[k] != "time_s" {
		err.stampHeader = r.stampHeader()
	}
	return err
}

// join puts together a row whose quoted cell holds line breaks. It returns line
// zero while the quote is still open.
func (r *rowReader) join(text string, line int) (row string, firstLine int) {
	if r.open != "" {
		text, line, r.open = r.open+" "+text, r.openLine, ""
	}
	if strings.IndexByte(text, '"') >= 0 && endsInQuote(text, r.delimiter) {
		r.open, r.openLine = text, line
		return "", 0
	}
	return text, line
}

// longestRow is far more than any note. Past it, a quote was never meant to open.
const longestRow = 4096

func (r *rowReader) unclosed() error {
	return fmt.Errorf("line %d: a cell opens with a quote that is not closed; expected quotes in pairs", r.openLine)
}

// errShortRow marks a row that may be the cut-off end of a file still being written.
var errShortRow = errors.New("the row ends early")

func (r *rowReader) parse(row *[stateQuantity]float64) (date string, err error) {
	if len(r.cells) > len(r.headers) && !blank(r.cells[len(r.headers):]) {
		cure := "expected a header over every column"
		if r.delimiter == ',' {
			cure += "; if the commas are decimal marks, separate the columns with semicolons"
		}
		return "", fmt.Errorf("%d cells under %d headers; %s", len(r.cells), len(r.headers), cure)
	}
	for q := range stateQuantity {
		k := r.sources[q].index
		if k < 0 {
			continue
		}
		if k >= len(r.cells) {
			return "", fmt.Errorf("%w; expected a value under %q", errShortRow, r.headers[k])
		}
		cell, previous := r.cells[k], 0.0
		if r.rows > 0 {
			previous = r.values[q][r.rows-1]
		}
		if q == timeQuantity {
			date, row[q], err = r.parseTime(cell, previous)
		} else {
			row[q], err = r.numbers.read(cell, previous)
		}
		if err != nil {
			return "", fmt.Errorf("%q holds %.40q: %w", r.headers[k], cell, err)
		}
	}
	return date, nil
}

func (r *rowReader) parseTime(cell string, previous float64) (date string, value float64, err error) {
	clock := strings.IndexByte(cell, ':') >= 0
	ok := true
	if !clock {
		if value, err = r.numbers.read(cell, previous); errors.Is(err, errNotNumber) {
			return "", 0, errNotTime
		}
	} else if date, value, ok = parseStamp(cell); !ok {
		date = ""
		value, ok = parseTimeOfDay(cell)
	}
	switch {
	case !ok:
		return "", 0, errNotTime
	case r.rows > 0 && (clock != r.clockTime || (date != "") != (len(r.calendar.days) > 0)):
		return "", 0, errors.New("expected a time written as in the rows above")
	case clock && date == "" && strings.Count(cell, ":") == 1:
		return "", 0, errors.New("this may be h:mm, or mm:ss whose hours a spreadsheet has dropped; expected seconds or h:mm:ss")
	}
	r.clockTime = clock
	// A time of day starts again at midnight.
	const lateS = 23 * 3600
	if clock && date == "" && previous-r.daysS < secondsPerDay && previous-r.daysS-value > lateS {
		r.daysS += secondsPerDay
	}
	value += r.daysS
	return date, value, err
}

// reject decides what a line that is no row means.
func (r *rowReader) reject(fault error, line int) error {
	switch {
	case slices.Equal(r.cells, r.headers): // files joined end to end
		return nil
	case strings.Trim(strings.Join(r.cells, ""), "-=_ ") == "": // a ruled line
		return nil
	case r.footer != nil:
		return nil
	}
	first := r.sources[timeQuantity].index
	if first < 0 {
		first = r.sources[socQuantity].index
	}
	keyed := first < len(r.cells) && startsNumber(r.cells[first])
	if keyed && !errors.Is(fault, errShortRow) {
		return fault
	}
	r.footer, r.footerLine = fault, line
	return nil
}

// reserve makes room for the rows that a file's size promises, since growing the
// columns by steps would take several times their final memory.
func (r *rowReader) reserve(rows int) {
	for q := range stateQuantity {
		if r.has(q) {
			r.values[q] = slices.Grow(r.values[q], min(rows, maxRows))
		}
	}
	if r.has(temperatureQuantity) {
		r.temperatures = slices.Grow(r.temperatures, min(rows, maxRows))
	}
}
