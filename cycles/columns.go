package cycles

import (
	"slices"
	"strings"
	"unicode"
)

// quantity is something that a column can hold.
type quantity int

const (
	timeQuantity quantity = iota
	currentQuantity
	meanCurrentQuantity
	voltageQuantity
	speedQuantity
	gradeQuantity
	powerQuantity
	socQuantity
	stateQuantity // a cycler's word for charge, discharge or rest
	temperatureQuantity
	numQuantities
)

// unit is the spellings of one unit, the usual one first, and its size in ours.
type unit struct {
	spellings string
	factor    float64
}

// vocabulary is how headers name a quantity. A header is a name and then a unit,
// once case, spaces and punctuation are dropped: "Test_Time(s)" is testtime + s.
type vocabulary struct {
	label string
	// Best first: a file with two of them is read by the earlier. A name that
	// ends in + counts only with a unit, and + alone is a unit spelt out, as in
	// Maccor's "Amps".
	names string
	units []unit // the first is assumed where a header gives none
}

var currentUnits = []unit{
	{"A amp amps ampere amperes", 1}, {"mA mamp mamps milliamps milliampere", 1e-3},
	{"uA microampere", 1e-6}, {"kA", 1e3},
}

// stampNames are the columns that give the time of day, and not of the test.
const stampNames = "unixtime datetime timestamp absolutetime realtime dpttime systime zeitstempel date"

var vocabularies = [numQuantities]vocabulary{
	timeQuantity: {"time",
		"testtime totaltime cumulativetime progtime progrzeit programtime programduration runtime elapsedtime test+ time elapsed cyc+ t+ zeit + " +
			stampNames + " t",
		[]unit{
			{"s sec secs second seconds hhmmss hmmss hminsms hmins hms sek", 1}, {"ms msec millisecond milliseconds", 1e-3},
			{"min mins minute minutes", 60}, {"h hr hrs hour hours std", 3600}, {"d day days", 86400},
		}},
	currentQuantity:     {"current", "current batterycurrent cellcurrent currentmeasured i cur curr battery+ strom +", currentUnits},
	meanCurrentQuantity: {"mean current", "meancurrent", currentUnits},
	voltageQuantity: {"voltage",
		"voltage terminalvoltage cellvoltage batteryvoltage voltagemeasured ecell ewe eweece potential volt vol u v battery+ spannung + ocv opencircuitvoltage",
		[]unit{{"V volt volts", 1}, {"mV mvolts millivolt millivolts", 1e-3}}},
	speedQuantity: {"speed", "speed targetspeed vehiclespeed velocity cyc+ v+ +", []unit{
		{"km/h kph kmph kmhr", 1 / kmhPerMps}, {"m/s mps meterspersecond metrespersecond", 1}, {"mph mih", 0.44704},
	}},
	gradeQuantity: {"grade", "grade cycgrade roadgrade", []unit{{"fraction", 1}, {"% pct percent", 0.01}}},
	powerQuantity: {"power", "power demand p+ +", []unit{{"W watt watts", 1}, {"kW kilowatt", 1e3}, {"mW", 1e-3}}},
	socQuantity:   {"SoC", "soc stateofcharge z", []unit{{"fraction", 1}, {"% pct percent", 0.01}}},
	stateQuantity: {"state", "state md status zustand steptype stepname mode", nil},

	temperatureQuantity: temperatureVocabulary,
}

// format is a maker's export, known by the start of a header that only it has.
type format struct {
	name  string
	marks []string
	sign  Sign
}

var (
	plainFormat = format{name: "plain table", sign: DischargePositive}
	formats     = []format{
		{"Battery Data Format", []string{"test time /", "test time second", "current ampere", "current / a"}, ChargePositive},
		{"Maccor", []string{"rec#", "cyc#", "amp-hr", "test (sec", "test (min", "test time (hr", "dpt time"}, ChargePositive},
		{"Bitrode", []string{"loop counter", "data acquisition flag"}, ChargePositive},
		{"Landt", []string{"testtime/", "systime", "date time iso string"}, ChargePositive},
		{"Neware", []string{"datapoint", "total time", "cumulative time", "record id", "record index", "record number"}, ChargePositive},
		{"BioLogic", []string{"ecell/", "ewe/", "<ewe>/", "<i>/", "i/ma"}, ChargePositive},
		{"Digatron", []string{"prog time", "program time", "progr. zeit", "program duration", "ahaccu", "whaccu"}, ChargePositive},
		{"Basytec", []string{"~time", "t-step[", "t-set["}, ChargePositive},
		{"Novonix", []string{"run time (h"}, ChargePositive},
		{"Arbin", []string{"data point", "test time(", "test time (", "step index"}, ChargePositive},
		{"FASTSim", []string{"cycsecs", "speed meters per second"}, DischargePositive},
		{"EPA", []string{"target speed"}, DischargePositive},
	}
)

func recogniseFormat(headers []string) format {
	// Our own names keep our own sign, whatever stands beside them.
	if slices.ContainsFunc(headers, func(h string) bool {
		return slices.Contains([]string{"time_s", "time_ms", "time_min", "time_h"}, strings.ToLower(h))
	}) {
		return plainFormat
	}
	for _, f := range formats {
		for _, header := range headers {
			header = strings.ReplaceAll(strings.ToLower(header), "_", " ")
			if slices.ContainsFunc(f.marks, func(mark string) bool { return strings.HasPrefix(header, mark) }) {
				return f
			}
		}
	}
	return plainFormat
}

// fold drops what differs between spellings of one header.
func fold(header string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == 'µ' || r == 'μ':
			return 'u'
		case unicode.IsLetter(r) || unicode.IsDigit(r) || r == '%':
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

func (u unit) name() string {
	name, _, _ := strings.Cut(u.spellings, " ")
	return name
}

// findUnit looks up a folded spelling.
func (v *vocabulary) findUnit(folded string) (unit, bool) {
	for _, u := range v.units {
		for spelling := range strings.FieldsSeq(u.spellings) {
			if fold(spelling) == folded {
				return u, true
			}
		}
	}
	return unit{}, false
}

func (v *vocabulary) unitNames() string {
	var names []string
	for _, u := range v.units {
		names = append(names, u.name())
	}
	return strings.Join(names, ", ")
}

// match reports whether a folded header names this quantity, how well (lower is
// better), and the unit that it states, if any.
func (v *vocabulary) match(folded string) (rank int, stated unit, ok bool) {
	for name := range strings.FieldsSeq(v.names) {
		rank += 2
		name, needsUnit := strings.CutSuffix(name, "+")
		rest, named := strings.CutPrefix(folded, name)
		switch {
		case !named, name == "" && len(rest) < 3:
			continue
		case rest == "" && !needsUnit:
			return rank + 1, unit{}, true
		}
		for _, spelling := range []string{rest, strings.TrimPrefix(rest, "in")} {
			if u, found := v.findUnit(spelling); found {
				return rank, u, true
			}
		}
	}
	return 0, unit{}, false
}
