package reader

import (
	"fmt"
	"strings"
	"time"
)

// Kind is what a table is for.
type Kind string

// The kinds of table.
const (
	Any     Kind = ""
	Log     Kind = "log"
	Cycle   Kind = "cycle"
	OCV     Kind = "ocv"
	Circuit Kind = "circuit"
)

// Sign says which direction a file counts as positive.
type Sign string

// The sign conventions.
const (
	SignOfFormat      Sign = ""
	DischargePositive Sign = "discharge-positive"
	ChargePositive    Sign = "charge-positive"
	SignFromState     Sign = "from the state column"
)

// Column is a column's header, or its number from 1, and its unit.
type Column struct{ Name, Unit string }

// Request is what is wanted of a file, and what its owner says of it.
type Request struct {
	// Kind may be answered by a Log where it is a Cycle, so that a load gets a log's checks.
	Kind    Kind
	Columns [NumQuantities]Column
	Sign    Sign
	Sheet   string
	Where   string // COLUMN=VALUE, or several with a [Separator] between them
	// Zone is that of dates which state none, or nil.
	Zone *time.Location
	// LoadOnly leaves out the voltage of a log that is read as a Cycle.
	LoadOnly bool
}

func (r *Request) names(q Quantity) bool { return r.Columns[q].Name != "" }

// Data is a table's columns. Those that its kind does not use are nil.
type Data struct {
	Kind       Kind
	Maker      string
	HeaderLine int
	Values     [NumQuantities][]float64
	Columns    []Column
	Sign       Sign
	Sheets     []string
	Warnings   []string
	// OriginS is the Unix time at which the times are zero, if the file has dates.
	OriginS float64

	// A log's side columns: see cycles.Table. The counters are as they were written.
	CellV, Counters [][]float64
	CellNumbers     []int
	CellNames       []string
	CellExtremes    bool
}

func (d *Data) warn(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

// Separator parts a file's name from each of its options.
const Separator = "::"

// Advise says how to give options in the one way that every command and scenario takes.
func Advise(options ...string) string {
	return "add " + Separator + strings.Join(options, Separator) + " to the file's name"
}
