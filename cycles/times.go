package cycles

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

const secondsPerDay = 86400

var errNotTime = errors.New("expected a number, h:mm:ss, or a date and time such as 2024-11-20 13:05:00")

// parseClock reads h:mm:ss.fff, with any number of hours and perhaps days before
// them as "2D 01:00:00" or "2.01:00:00".
func parseClock(cell string) (seconds float64, ok bool) {
	hours, rest, _ := strings.Cut(cell, ":")
	minutes, secs, ok := strings.Cut(rest, ":")
	if !ok {
		return 0, false
	}
	days := "0"
	if cut := strings.LastIndexAny(hours, " .D"); cut >= 0 {
		days, hours = strings.TrimRight(hours[:cut], " DAYS,"), hours[cut+1:]
	}
	if cut := strings.IndexAny(secs, ",:"); cut >= 0 {
		secs = secs[:cut] + "." + secs[cut+1:]
	}
	d, errD := strconv.ParseUint(days, 10, 32)
	h, errH := strconv.ParseUint(hours, 10, 32)
	m, errM := strconv.ParseUint(minutes, 10, 32)
	s, errS := parseFinite(secs)
	if errors.Join(errD, errH, errM, errS) != nil || m > 59 || s < 0 || s > 61 {
		return 0, false
	}
	return float64(d*secondsPerDay+h*3600+m*60) + s, true
}

// parseTimeOfDay reads a clock with perhaps AM or PM, or a zone, after it.
func parseTimeOfDay(text string) (seconds float64, ok bool) {
	text = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "UTC"), "Z")
	if days, rest, ok := strings.Cut(text, "-"); ok && days != "" && !strings.Contains(days, ":") {
		text = days + "D" + rest
	}
	offsetS := 0
	if cut := strings.IndexAny(text, "+-"); cut >= 0 {
		zone, err := time.Parse("-0700", (strings.Replace(text[cut:], ":", "", 1) + "00")[:min(5, len(text)-cut+1)])
		if err != nil {
			return 0, false
		}
		_, offsetS = zone.Zone()
		text = text[:cut]
	}
	text, morning := strings.CutSuffix(text, "AM")
	text, afternoon := strings.CutSuffix(text, "PM")
	if text = trim(text); strings.Count(text, ":") == 1 {
		text += ":00"
	}
	const noonS = secondsPerDay / 2
	seconds, ok = parseClock(text)
	if (morning || afternoon) && seconds >= noonS {
		seconds -= noonS
	}
	if afternoon {
		seconds += noonS
	}
	return seconds - float64(offsetS), ok
}

// dateOrders holds the layouts of month-first and of day-first files.
var dateOrders = [2][]string{
	{"2006-1-2", "2006/1/2", "2006.1.2", "2-Jan-2006", "2-Jan-06", "1/2/2006", "1/2/06", "1-2-2006", "1.2.2006"},
	{"2006-1-2", "2006/1/2", "2006.1.2", "2-Jan-2006", "2-Jan-06", "2/1/2006", "2/1/06", "2-1-2006", "2.1.2006", "2.1.06"},
}

// calendar collects the dates of a column of stamps. The rows hold the time of
// day until the end of the file shows whether day or month comes first.
type calendar struct {
	days []stampedDay
}

type stampedDay struct {
	date      string
	row, line int
}

// parseStamp splits a date and time.
func parseStamp(cell string) (date string, secondsOfDay float64, ok bool) {
	cut := strings.IndexAny(cell, " Tt")
	if cut < len("1/2/06") || !strings.ContainsAny(cell[:cut], "-/.") {
		return "", 0, false
	}
	secondsOfDay, ok = parseTimeOfDay(cell[cut+1:])
	return strings.TrimSuffix(cell[:cut], ","), secondsOfDay, ok
}

// note records a row's date and reports whether it starts a new day.
func (c *calendar) note(date string, row, line int) bool {
	if n := len(c.days); n > 0 && c.days[n-1].date == date {
		return false
	}
	c.days = append(c.days, stampedDay{strings.Clone(date), row, line})
	return true
}

// resolve turns times of day into seconds since the first row.
func (c *calendar) resolve(timeS []float64) error {
	monthFirst, errMonth := c.offsets(dateOrders[0], timeS)
	offsets, errDay := c.offsets(dateOrders[1], timeS)
	last := len(c.days) - 1
	// Where both orders are possible, the right one puts the days side by side.
	unbroken := func(o []float64) bool { return o[last] == float64(last*secondsPerDay) }
	switch {
	case errMonth != nil && errDay != nil:
		return errMonth
	case errDay != nil, errMonth == nil && (unbroken(monthFirst) || monthFirst[last] == offsets[last]):
		offsets = monthFirst
	case errMonth == nil && !unbroken(offsets):
		return fmt.Errorf("line %d: %q may have the day or the month first; write dates as 2024-11-20", c.days[last].line, c.days[last].date)
	}
	originS, day := timeS[0], 0
	for row := range timeS {
		if day < last && row == c.days[day+1].row {
			day++
		}
		timeS[row] += offsets[day] - originS
	}
	return nil
}

// offsets returns each day's start, in seconds after the first's.
func (c *calendar) offsets(layouts []string, timeS []float64) ([]float64, error) {
	offsets := make([]float64, len(c.days))
	var first int64
	for k, day := range c.days {
		date, err := time.Time{}, errNotTime
		for n := 0; n < len(layouts) && err != nil; n++ {
			date, err = time.Parse(layouts[n], day.date)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %q is not a date; expected one such as 2024-11-20", day.line, day.date)
		}
		if k == 0 {
			first = date.Unix()
			continue
		}
		offsets[k] = float64(date.Unix() - first)
		if offsets[k]+timeS[day.row] < offsets[k-1]+timeS[day.row-1] {
			return nil, fmt.Errorf("line %d: time runs backwards, to %s; expected rows in order of time", day.line, day.date)
		}
	}
	return offsets, nil
}
