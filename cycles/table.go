package cycles

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// Kind is what a table is for.
type Kind string

// The kinds of table.
const (
	AnyKind   Kind = ""
	LogKind   Kind = "log"   // time, current and voltage
	CycleKind Kind = "cycle" // time, and speed, power or current
	OCVKind   Kind = "ocv"   // state of charge and voltage
)

// Sign says which direction a file counts as positive.
type Sign string

// The sign conventions.
const (
	SignOfFormat      Sign = "" // whatever the file's format uses
	DischargePositive Sign = "discharge-positive"
	ChargePositive    Sign = "charge-positive"
	SignFromState     Sign = "from the state column" // found in files, never asked for
)

// Column is a column's header, or its number from 1, and its unit.
type Column struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
}

// Options overrides what [Read] would detect. The zero value overrides nothing.
type Options struct {
	Kind                          Kind
	Time, Current, Voltage, Speed Column
	Sign                          Sign
	Sheet                         string // of a workbook
	// MaxGapS is the longest interval in a log that is not a gap. Zero judges each
	// against those around it.
	MaxGapS float64
	// Temperature is that of a log's cell.
	Temperature Column
	// SoC, if it has a name, is a reference to read beside a log.
	SoC Column
}

func (o *Options) column(q quantity) Column {
	return [numQuantities]Column{
		timeQuantity: o.Time, currentQuantity: o.Current, voltageQuantity: o.Voltage, speedQuantity: o.Speed,
		temperatureQuantity: o.Temperature, socQuantity: o.SoC,
	}[q]
}

// Table is a file's columns in this package's units and sign. Those that its
// kind does not use are nil.
type Table struct {
	Profile
	VoltageV     []float64
	MeanCurrentA []float64 // since the row before, where a log gives it
	TemperatureC []float64 // of the cell, where a log gives it
	SoC          []float64

	Kind       Kind
	Format     string
	HeaderLine int      // from 1; zero for a file without one
	Columns    []Column // those that were read
	Sign       Sign     // as the file has it
	Sheets     []string // of a workbook, that were read
	// SignDoubted says that a log's voltage answers its current the wrong way round.
	SignDoubted bool
	// Gaps lists the rows of a log that come after a gap in the logging.
	Gaps     []int
	Warnings []string
}

// Rows returns the number of data rows.
func (t *Table) Rows() int { return max(len(t.TimeS), len(t.SoC)) }

// table converts what has been read.
func (r *rowReader) table(o *Options) (*Table, error) {
	if r.open != "" {
		return nil, r.unclosed()
	}
	if r.rows < 2 {
		if r.footer != nil {
			return nil, r.footer
		}
		return nil, fmt.Errorf("%d rows of data below line %d; expected at least 2", r.rows, r.line+1)
	}
	format := recogniseFormat(r.headers)
	t := &Table{Kind: r.kind, Format: format.name, HeaderLine: r.line + 1}
	if r.footer != nil {
		t.warn("line %d and what follows are not data, and were left out", r.footerLine)
	}
	if r.doubtful {
		t.warn("this was read as a load and not a log, since a current and a voltage were not both found; if it is a log, name them with --current-column and --voltage-column")
	}
	if err := r.convertUnits(t, o); err != nil {
		return nil, err
	}
	if t.Kind == LogKind {
		if err := r.convertTemperature(t, o); err != nil {
			return nil, err
		}
	}
	if t.Kind == LogKind && o.SoC.Name != "" && !r.has(socQuantity) {
		return nil, fmt.Errorf("there is no column %q to read the reference SoC from", o.SoC.Name)
	}
	v := &r.values
	t.Profile = Profile{v[timeQuantity], v[speedQuantity], v[gradeQuantity], v[powerQuantity], v[currentQuantity]}
	t.VoltageV, t.MeanCurrentA, t.SoC = v[voltageQuantity], v[meanCurrentQuantity], v[socQuantity]
	switch {
	case t.Kind == OCVKind:
		if t.SoC[0] > t.SoC[len(t.SoC)-1] { // as a discharge records it
			slices.Reverse(t.SoC)
			slices.Reverse(t.VoltageV)
		}
	case t.DurationS() <= 0:
		return nil, errors.New("every row has the same time; expected time to advance")
	case t.SpeedMps == nil:
		r.convertSign(t, format, o)
	case floats.Min(t.SpeedMps) < 0:
		return nil, fmt.Errorf("the speed at %g s is negative; expected 0 or more", t.TimeS[floats.MinIdx(t.SpeedMps)])
	}
	return t, nil
}

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

func (r *rowReader) convertUnits(t *Table, o *Options) error {
	// No battery reaches this in volts, and any cell does in millivolts.
	const implausibleV = 1600
	for q := range stateQuantity {
		if !r.has(q) {
			continue
		}
		values, v := r.values[q], &vocabularies[q]
		header, u := r.headers[r.sources[q].index], r.sources[q].unit
		switch {
		case q == timeQuantity && r.clockTime:
			u = v.units[0]
		case q == timeQuantity && u.factor == 0 && strings.Contains(fold(header), "date") && values[0] > 2e4 && values[len(values)-1] < 8e4:
			u = v.units[len(v.units)-1] // a spreadsheet's dates are days since 1900
		case q == voltageQuantity && u.factor == 1e-3 && floats.Norm(values, math.Inf(1)) < 10:
			return fmt.Errorf("%q holds values such as %g, too small for millivolts; expected no thousands separator, or a header in volts", header, values[0])
		case q == socQuantity && u.factor == 0 && floats.Max(values) > 1.5:
			u = v.units[1]
		case q == voltageQuantity && u.factor != 1e-3 && o.Voltage.Unit == "" && values[len(values)/2] > implausibleV:
			if t.Format != "Maccor" { // which writes millivolts under "Volts"
				return fmt.Errorf("%q holds values such as %g, which look like millivolts; expected volts, or a header such as voltage_mv", header, values[len(values)/2])
			}
			u = v.units[1]
			t.warn("column %q holds millivolts, and was read as such", header)
		case u.factor == 0:
			u = v.units[0]
			if q != socQuantity && q != gradeQuantity {
				t.warn("column %q states no unit, and was read as %s", header, u.name())
			}
		}
		floats.Scale(u.factor, values)
		t.Columns = append(t.Columns, Column{header, u.name()})
	}
	if len(r.calendar.days) > 0 {
		return r.calendar.resolve(r.values[timeQuantity])
	}
	return nil
}
