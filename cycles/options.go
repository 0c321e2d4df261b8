package cycles

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // so that a zone means the same on a system that lists none

	"github.com/hessim/hessim/cycles/internal/reader"
)

// Options overrides what [Read] would detect. The zero value overrides nothing.
type Options struct {
	Kind                                        Kind
	Time, Current, Voltage, Speed, Power, Grade Column
	Sign                                        Sign
	Sheet                                       string // of a workbook
	// MaxGapS is the longest interval that is not a gap. Zero judges each
	// against those around it.
	MaxGapS float64
	// GapsAreRests says that a log's logger is off only while the battery rests.
	GapsAreRests bool
	// Between is what a load does from one row to the next.
	Between Between
	// Zone is that of dates which state none. With nil, their clock is taken never to change.
	Zone *time.Location
	// Temperature is that of a log's cell.
	Temperature Column
	// SoC is that of a cell's table or, if it has a name, a reference to read beside a log.
	SoC Column

	// Where, as COLUMN=VALUE, keeps only the rows that have that value. Several are parted by two colons.
	Where string
	// FromS and ToS keep only a part, counted from the first row. A ToS of zero is the end.
	FromS, ToS float64
	// TemperatureC is a log's steady temperature, or the one at which to read an OCV table.
	TemperatureC *float64
	// InitialSoC is where a log starts. It is only passed on, to [Table].
	InitialSoC *float64
}

// Option describes one of the names that [Options.Set] takes.
type Option struct {
	Name string
	// Usage has the word for the value in back quotes.
	Usage string
	set   func(o *Options, value string) error
}

var columnOptions = []struct {
	name     string
	quantity reader.Quantity
	of       func(*Options) *Column
}{
	{"time", reader.Time, func(o *Options) *Column { return &o.Time }},
	{"current", reader.Current, func(o *Options) *Column { return &o.Current }},
	{"voltage", reader.Voltage, func(o *Options) *Column { return &o.Voltage }},
	{"temperature", reader.Temperature, func(o *Options) *Column { return &o.Temperature }},
	{"speed", reader.Speed, func(o *Options) *Column { return &o.Speed }},
	{"power", reader.Power, func(o *Options) *Column { return &o.Power }},
	{"grade", reader.Grade, func(o *Options) *Column { return &o.Grade }},
	{"soc", reader.SoC, func(o *Options) *Column { return &o.SoC }},
}

// AllOptions lists the options that can be given by name.
func AllOptions() (all []Option) {
	for _, c := range columnOptions {
		all = append(all,
			Option{c.name + "-column", "read " + c.name + " from the column with this `NAME`, or number from 1", func(o *Options, value string) error {
				c.of(o).Name = value
				return nil
			}},
			Option{c.name + "-unit", "its `UNIT`: " + c.quantity.Units(), func(o *Options, value string) error {
				c.of(o).Unit = value
				return c.quantity.CheckUnit(value)
			}})
	}
	const timeExpected = "a number of seconds, 0 or more"
	return append(all,
		Option{"sign", "which current the file counts as positive: `SIGN` is discharge or charge (default that of its format)", (*Options).setSign},
		Option{"sheet", "read the workbook's sheet with this `NAME`", func(o *Options, value string) error {
			o.Sheet = value
			return nil
		}},
		Option{"max-gap", "count an interval as a gap in the logging only beyond `SECONDS` (default by those around it)",
			setNumber(0, math.Inf(1), timeExpected, func(o *Options, x float64) { o.MaxGapS = x })},
		Option{"gaps", "what the battery did in a log's gaps: `WHAT` is rest, if the logger is off only when the system is, or unknown (the default)", func(o *Options, value string) error {
			if o.GapsAreRests = value == "rest"; !o.GapsAreRests && value != "unknown" {
				return errors.New("expected rest or unknown")
			}
			return nil
		}},
		Option{"between", "what a load does between rows: `HOW` is line (the default), or hold to keep each value until the next row", func(o *Options, value string) error {
			if o.Between = Between(value); o.Between != Line && o.Between != Hold {
				return errors.New("expected line or hold")
			}
			return nil
		}},
		Option{"zone", "the time `ZONE` of dates that state none, such as Europe/Berlin, so that a change of the clock is not counted", func(o *Options, value string) (err error) {
			if o.Zone, err = time.LoadLocation(value); err != nil || o.Zone == time.Local {
				return errors.New("expected a name such as Europe/Berlin, America/New_York or UTC")
			}
			return nil
		}},
		Option{"from", "use only the rows from so many `SECONDS` after the first", setNumber(0, math.Inf(1), timeExpected, func(o *Options, x float64) { o.FromS = x })},
		Option{"to", "and up to so many `SECONDS` after it", setNumber(math.SmallestNonzeroFloat64, math.Inf(1), "a number of seconds above 0", func(o *Options, x float64) { o.ToS = x })},
		Option{"where", "use only the rows with `COLUMN=VALUE`; repeat it to require several", func(o *Options, value string) error {
			if !strings.Contains(value, "=") {
				return errors.New("expected COLUMN=VALUE")
			}
			o.Where = strings.TrimPrefix(o.Where+reader.Separator+value, reader.Separator)
			return nil
		}},
		Option{"temperature-c", "the cell's temperature, in `DEGREES`",
			setNumber(ColdestC, HottestC, fmt.Sprintf("°C from %d to %d", ColdestC, HottestC), func(o *Options, x float64) { o.TemperatureC = &x })},
		Option{"initial-soc", "where a log starts, as a `FRACTION`",
			setNumber(0, 1, "a fraction from 0 to 1, so for 80% write 0.8", func(o *Options, x float64) { o.InitialSoC = &x })},
	)
}

func setNumber(least, most float64, expected string, store func(*Options, float64)) func(*Options, string) error {
	return func(o *Options, value string) error {
		x, err := strconv.ParseFloat(value, 64)
		if err != nil || !(x >= least && x <= most) {
			return errors.New("expected " + expected)
		}
		store(o, x)
		return nil
	}
}

func (o *Options) setSign(value string) error {
	sign := Sign(strings.TrimSuffix(strings.ToLower(value), "-positive") + "-positive")
	if sign != DischargePositive && sign != ChargePositive {
		return errors.New("expected discharge or charge, whichever is positive")
	}
	o.Sign = sign
	return nil
}

// Set gives a value to one of [AllOptions].
func (o *Options) Set(name, value string) error {
	all := AllOptions()
	k := slices.IndexFunc(all, func(option Option) bool { return option.Name == strings.ReplaceAll(name, "_", "-") })
	if k < 0 {
		var names []string
		for _, option := range all {
			names = append(names, option.Name)
		}
		return fmt.Errorf("%.40q is not an option; expected one of %s", name, strings.Join(names, ", "))
	}
	if value == "" {
		return fmt.Errorf("%s has no value; expected %s=VALUE", name, name)
	}
	if err := all[k].set(o, value); err != nil {
		return fmt.Errorf("%s is %.40q; %w", name, value, err)
	}
	return nil
}

// SplitName parts a name such as log.csv::sign=charge::to=600 into the path and the rest,
// which is empty or starts with the two colons. A file that has the whole name keeps it.
func SplitName(name string) (path, options string) {
	k := strings.Index(name, reader.Separator)
	if k < 0 {
		return name, ""
	}
	if _, err := os.Stat(name); err == nil {
		return name, ""
	}
	return name[:k], name[k:]
}

// With returns the options with those after a file's name in their place.
func (o Options) With(name string) (Options, error) {
	_, options := SplitName(name)
	for _, option := range strings.Split(options, reader.Separator)[1:] {
		key, value, _ := strings.Cut(option, "=")
		if err := o.Set(strings.TrimLeft(key, " -"), strings.TrimSpace(value)); err != nil {
			return o, err
		}
	}
	return o, nil
}

func (o *Options) request() *reader.Request {
	r := &reader.Request{Kind: reader.Kind(o.Kind), Sign: reader.Sign(o.Sign), Sheet: o.Sheet, Where: o.Where, Zone: o.Zone}
	for _, c := range columnOptions {
		r.Columns[c.quantity] = reader.Column(*c.of(o))
	}
	return r
}
