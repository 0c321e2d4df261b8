package cycles

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// maxWorkbookBytes is unzipped; a sheet with Excel's most rows is about half of it.
const maxWorkbookBytes = 2 << 30

// readWorkbook reads the first sheet that holds a wanted table, and any sheets
// after it that carry on from it: a cycler starts a new one when a sheet is full.
func readWorkbook(r io.Reader, o *Options) (t *Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indices in a file
			t, err = nil, fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	book, err := excelize.OpenReader(r, excelize.Options{UnzipSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, fmt.Errorf("this is a zip file but no xlsx workbook (%w); expected xlsx or a text table", err)
	}
	defer book.Close() //nolint:errcheck // opened only for reading
	sheets := book.GetSheetList()
	if o.Sheet != "" {
		k := slices.IndexFunc(sheets, func(name string) bool { return strings.EqualFold(name, o.Sheet) })
		if k < 0 {
			return nil, fmt.Errorf("there is no sheet %q; expected one of %q", o.Sheet, sheets)
		}
		sheets = sheets[k : k+1]
	}
	var noTable error
	for _, name := range sheets {
		next, err := readSheet(book, name, o)
		switch {
		case errors.As(err, new(headerError)):
			noTable = cmp.Or(noTable, fmt.Errorf("no sheet holds a table; in %q: %w", name, err))
		case err != nil && t == nil:
			return nil, fmt.Errorf("sheet %q: %w", name, err)
		case err != nil:
			t.warn("sheet %q was left out: %v", name, err)
		case t == nil:
			t = next
			t.Sheets = []string{name}
		case t.extend(next):
			t.Sheets = append(t.Sheets, name)
		default:
			t.warn("sheet %q holds another table, and was left out", name)
		}
	}
	if t == nil {
		return nil, cmp.Or(noTable, errors.New("the workbook has no sheets"))
	}
	return t, nil
}

// extend adds a log that has the same columns and starts where t ends.
func (t *Table) extend(next *Table) bool {
	if t.Kind != LogKind || next.Kind != LogKind || !slices.Equal(t.Columns, next.Columns) || next.TimeS[0] < t.TimeS[t.Rows()-1] {
		return false
	}
	t.TimeS, t.CurrentA = append(t.TimeS, next.TimeS...), append(t.CurrentA, next.CurrentA...)
	t.VoltageV, t.MeanCurrentA = append(t.VoltageV, next.VoltageV...), append(t.MeanCurrentA, next.MeanCurrentA...)
	return true
}

func readSheet(book *excelize.File, name string, o *Options) (*Table, error) {
	raw, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer raw.Close() //nolint:errcheck // only read
	shown, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer shown.Close() //nolint:errcheck // only read
	return readLines(&sheetLines{raw: raw, shown: shown}, 0, o)
}

// sheetLines gives a sheet's rows as tab-separated text. Numbers are as stored and
// not as displayed, which would round them. A date or clock is stored as days.
type sheetLines struct {
	raw, shown *excelize.Rows
	rows       int
	clocks     map[int]bool // by column
	text       string
	err        error
}

var cellCleaner = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ", `"`, "")

func (s *sheetLines) Scan() bool {
	if s.err != nil || !s.raw.Next() {
		return false
	}
	var cells, shown []string
	cells, s.err = s.raw.Columns(excelize.Options{RawCellValue: true})
	// Formatting is slow, and the first rows show which columns are clocks.
	if s.rows++; s.rows <= headLines+1 && s.shown.Next() && s.err == nil {
		shown, s.err = s.shown.Columns()
	}
	for k, cell := range cells {
		days, err := strconv.ParseFloat(cell, 64)
		if err == nil && k < len(shown) {
			if s.clocks == nil {
				s.clocks = map[int]bool{}
			}
			s.clocks[k] = strings.Contains(shown[k], ":")
		}
		if cells[k] = cellCleaner.Replace(cell); err == nil && s.clocks[k] {
			cells[k] = clockText(days)
		}
	}
	s.text = strings.Join(cells, "\t") + "\t"
	return s.err == nil
}

func (s *sheetLines) Text() string { return s.text }
func (s *sheetLines) Err() error   { return cmp.Or(s.err, s.raw.Error()) }

// clockText writes days as h:mm:ss, or as a stamp once they are too many for a test.
func clockText(days float64) string {
	const longestTestDays, excelDaysTo1970 = 10_000, 25569
	ms := int64(math.Round(days * secondsPerDay * 1000))
	if days > longestTestDays {
		return time.UnixMilli(ms - excelDaysTo1970*secondsPerDay*1000).UTC().Format("2006-01-02 15:04:05.000")
	}
	return fmt.Sprintf("%d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
}
