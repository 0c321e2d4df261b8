package cycles

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// headLines is how far down a file its header may be.
const headLines = 1000

// source is where a quantity stands in a row, and in which unit.
type source struct {
	index int // −1 where the file lacks it
	unit  unit
}

// layout is what a header says about the rows below it.
type layout struct {
	kind      Kind
	line      int // index of the header in the head; −1 for a file without one
	firstRow  int
	delimiter byte
	headers   []string
	sources   [numQuantities]source
	// In a nested export, the rows that are records are indented this many cells.
	indent int
	// rival is a second column with as good a claim as one that was chosen.
	rival error
	// doubtful marks what looks like a log whose current or voltage was not found.
	doubtful bool
}

func (l *layout) has(q quantity) bool { return l.sources[q].index >= 0 }

// stampHeader is the header of a column of stamps other than the time in use, or empty.
func (l *layout) stampHeader() string {
	for k, header := range l.headers {
		if _, _, ok := (&vocabulary{names: stampNames, units: vocabularies[timeQuantity].units}).match(fold(header)); ok && k != l.sources[timeQuantity].index {
			return header
		}
	}
	return ""
}

// findLayout finds the first line that names the columns of a wanted table.
func findLayout(head []string, o *Options) (*layout, error) {
	var nearest, rowless *layout
	for n, line := range head {
		for _, cells := range headerCandidates(line) {
			l := identify(cells.headers, o)
			l.line, l.firstRow, l.delimiter = n, n+1, cells.delimiter
			if nearest == nil || l.found() > nearest.found() {
				nearest = l
			}
			// A line of settings can hold the right words too, but has no numbers below it.
			if usable := *l; usable.choose(o) {
				if usable.findRows(head) {
					return &usable, usable.settleUnits(head, o)
				}
				if rowless == nil && l.delimiter != 0 && l.delimiter != ' ' {
					rowless = &usable
				}
			}
		}
	}
	if l := cmp.Or(numberedLayout(head, o), rowless); l != nil {
		return l, l.settleUnits(head, o)
	}
	return nil, headerError{noHeaderError(nearest, o)}
}

type candidate struct {
	headers   []string
	delimiter byte // zero: the rows must show it
}

func headerCandidates(line string) []candidate {
	line = strings.TrimLeft(line, "#%")
	if start := trim(line); start == "" || start[0] >= '0' && start[0] <= '9' {
		return nil
	}
	var all []candidate
	for _, d := range []byte(delimiters) {
		if cells := splitFields(line, d, nil); len(cells) > 1 {
			all = append(all, candidate{cells, d})
		}
	}
	// The EPA's two headers hold commas and spaces, and only a space parts them.
	const longestPair = 80
	pair := unquote(strings.TrimRight(line, "\t;, ")) // a spreadsheet pads it out
	for k := range len(pair) {
		if pair[k] == ' ' && len(pair) <= longestPair && !strings.ContainsAny(pair, "\t;") {
			all = append(all, candidate{headers: []string{trim(pair[:k]), trim(pair[k+1:])}})
		}
	}
	return all
}

// identify picks the best column for each quantity.
func identify(headers []string, o *Options) *layout {
	l := &layout{headers: headers}
	folded := make([]string, len(headers))
	for k, h := range headers {
		folded[k] = fold(h)
	}
	for q := range numQuantities {
		v, chosen := &vocabularies[q], o.column(q).Name
		l.sources[q].index = -1
		best := 0
		for k, name := range folded {
			rank, stated, ok := v.match(name)
			if chosen != "" {
				rank, ok = 0, name != "" && name == fold(chosen) || chosen == strconv.Itoa(k+1) && namesAny(folded)
				if stated.factor == 0 {
					stated = v.trailingUnit(headers[k])
				}
			}
			switch {
			case !ok:
			case !l.has(q) || rank < best:
				l.sources[q], best = source{k, stated}, rank
			case rank == best && q < stateQuantity && q != powerQuantity && strings.EqualFold(headers[k], headers[l.sources[q].index]):
				l.rival = fmt.Errorf("columns %d and %d are both %q; expected one %s column, so rename one or choose it by number",
					l.sources[q].index+1, k+1, headers[k], v.label)
			}
		}
	}
	return l
}

// namesAny reports whether some cell is a known name, which tells a header from
// a title when columns are chosen by number.
func namesAny(folded []string) bool {
	return slices.ContainsFunc(folded, func(name string) bool {
		return slices.ContainsFunc(vocabularies[:], func(v vocabulary) bool { _, _, ok := v.match(name); return ok })
	})
}

// trailingUnit reads the unit off the end of a header with an unknown name.
func (v *vocabulary) trailingUnit(header string) unit {
	u, _ := v.findUnit(fold(header[strings.LastIndexAny(header, "([/_ ")+1:]))
	return u
}

func (l *layout) found() int {
	n := 0
	for q := range stateQuantity {
		if l.has(q) {
			n++
		}
	}
	return n
}

// choose decides what kind of table this is, and forgets the columns that such a
// table does not use, so that their blanks and faults do no harm.
func (l *layout) choose(o *Options) bool {
	want, timed := o.Kind, l.has(timeQuantity)
	cycler := l.has(currentQuantity) && l.has(voltageQuantity)
	may := func(k Kind) bool { return want == AnyKind || want == k }
	var used []quantity
	l.doubtful = want == AnyKind && !cycler && !l.has(speedQuantity) && (l.has(voltageQuantity) && !l.has(socQuantity) ||
		slices.ContainsFunc(l.headers, func(h string) bool { return strings.Contains(fold(h), "volt") && !l.has(voltageQuantity) }))
	switch {
	case may(LogKind) && timed && cycler:
		l.kind, used = LogKind, []quantity{timeQuantity, currentQuantity, meanCurrentQuantity, voltageQuantity, stateQuantity, temperatureQuantity}
		if o.SoC.Name != "" {
			used = append(used, socQuantity)
		}
	case may(CycleKind) && timed && l.has(speedQuantity):
		l.kind, used = CycleKind, []quantity{timeQuantity, speedQuantity, gradeQuantity}
	case may(CycleKind) && timed && l.has(powerQuantity) && (!cycler || recogniseFormat(l.headers).sign == DischargePositive):
		l.kind, used = CycleKind, []quantity{timeQuantity, powerQuantity}
	case may(CycleKind) && timed && l.has(currentQuantity):
		l.kind, used = CycleKind, []quantity{timeQuantity, currentQuantity, stateQuantity}
	case may(OCVKind) && l.has(socQuantity) && l.has(voltageQuantity):
		l.kind, used = OCVKind, []quantity{socQuantity, voltageQuantity}
	default:
		return false
	}
	for q := range numQuantities {
		if !slices.Contains(used, q) {
			l.sources[q].index = -1
		}
	}
	return true
}

// findRows settles the delimiter and nesting, and reports whether a row of numbers
// follows within a few lines.
func (l *layout) findRows(head []string) bool {
	if indent := leadingBlanks(l.headers); indent > 1 {
		l.indent = indent
	}
	const mostLines = 5
	delimiter, tried := l.delimiter, 0
	for _, line := range head[l.firstRow:] {
		cells := splitFields(line, cmp.Or(delimiter, rowDelimiter(line)), nil)
		if blank(cells) || comment(cells[0]) {
			continue
		}
		// Blanks part the words of a title too, so there the cells must be as many.
		if (delimiter != ' ' || len(cells) >= len(l.headers) && startsNumber(cells[0])) && !slices.ContainsFunc(l.sources[:stateQuantity], func(s source) bool {
			return s.index >= 0 && (s.index >= len(cells) || !startsNumber(cells[s.index]))
		}) {
			l.delimiter = cmp.Or(delimiter, rowDelimiter(line))
			return true
		}
		if tried++; tried == mostLines || delimiter == ' ' && tried > 1 {
			break
		}
	}
	return false
}

func rowDelimiter(row string) byte {
	for _, d := range []byte(delimiters) {
		if strings.IndexByte(trim(row), d) >= 0 {
			return d
		}
	}
	return ','
}

// numberedLayout serves a file whose columns are all chosen by number.
func numberedLayout(head []string, o *Options) *layout {
	for n, line := range head {
		l := &layout{line: -1, firstRow: n, delimiter: rowDelimiter(line)}
		cells := splitFields(line, l.delimiter, nil)
		for q := range numQuantities {
			l.sources[q].index = -1
			k, err := strconv.Atoi(o.column(q).Name)
			if err == nil && k >= 1 && k <= len(cells) && startsNumber(cells[k-1]) {
				l.sources[q].index = k - 1
			}
		}
		for k := range cells {
			l.headers = append(l.headers, fmt.Sprint("column ", k+1))
		}
		if l.choose(o) {
			return l
		}
	}
	return nil
}

func startsNumber(cell string) bool {
	cell = strings.TrimLeft(cell, "+-−.,'")
	return cell != "" && cell[0] >= '0' && cell[0] <= '9'
}

// settleUnits takes each unit from the options, the header or a row of units
// below it, in that order.
func (l *layout) settleUnits(head []string, o *Options) error {
	if l.rival != nil {
		return fmt.Errorf("line %d: %w", l.line+1, l.rival)
	}
	var below []string
	next := l.firstRow
	for ; l.line >= 0 && next < len(head) && blank(below); next++ {
		below = splitFields(head[next], l.delimiter, nil)
	}
	unitsRow := !slices.ContainsFunc(below, startsNumber)
	for q := range stateQuantity {
		s, v := &l.sources[q], &vocabularies[q]
		given := o.column(q).Unit
		if s.index < 0 {
			continue
		}
		if unitsRow && s.index < len(below) && fold(below[s.index]) != "" {
			u, ok := v.findUnit(fold(below[s.index]))
			if ok {
				l.firstRow = next
			}
			if ok && s.unit.factor == 0 {
				s.unit = u
			} else if given == "" && s.unit.factor == 0 && q != timeQuantity && !comment(below[0]) {
				given = below[s.index]
			}
		}
		if given != "" {
			var ok bool
			if s.unit, ok = v.findUnit(fold(given)); !ok {
				return fmt.Errorf("%q is not a unit of %s; expected one of %s", given, v.label, v.unitNames())
			}
		}
		if s.unit.factor == 0 && q == speedQuantity {
			return fmt.Errorf("line %d: column %q has no unit; expected speed_kmh, speed_mph or speed_mps", l.line+1, l.headers[s.index])
		}
	}
	if s := &l.sources[temperatureQuantity]; unitsRow && s.unit.factor == 0 && s.index >= 0 && s.index < len(below) {
		s.unit, _ = temperatureVocabulary.findUnit(fold(below[s.index]))
	}
	return nil
}

// headerError marks a file or sheet in which no table was found.
type headerError struct{ error }

func noHeaderError(nearest *layout, o *Options) error {
	expected := map[Kind]string{
		AnyKind:   "time_s with current_a and voltage_v, or with speed_kmh, power_w or current_a",
		LogKind:   "time_s, current_a and voltage_v",
		CycleKind: "time_s with speed_kmh, power_w or current_a",
		OCVKind:   "soc and ocv_v",
	}[o.Kind]
	if nearest == nil || nearest.found() == 0 {
		return errors.New("no header row found; expected columns such as " + expected)
	}
	var known []string
	for q := range stateQuantity {
		if nearest.has(q) {
			known = append(known, vocabularies[q].label)
		}
	}
	return fmt.Errorf("line %d: of the columns %.200q only %s could be read; expected numbers under columns such as %s, or name them with --time-column and its like",
		nearest.line+1, strings.Join(nearest.headers, ", "), strings.Join(known, " and "), expected)
}
