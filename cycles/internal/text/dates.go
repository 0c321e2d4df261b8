package text

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ParseStamp splits a date and time. A date alone is at midnight, as spreadsheets write that.
func ParseStamp(cell string) (date string, secondsOfDay float64, ok bool) {
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		if m := packedStamp.FindStringSubmatch(cell); m != nil {
			return m[1], hoursToSeconds(m[2] + ":" + m[3] + ":" + m[4]), true
		}
		return cell, 0, IsDate(cell)
	}
	start := len(strings.TrimRight(cell[:colon], "0123456789"))
	date, clock := strings.TrimRight(cell[:start], " Tt,_\u00a0"), cell[start:]
	for _, half := range halvesOfDay {
		if rest, found := strings.CutSuffix(date, half[0]); found {
			date, clock = Trim(rest), clock+half[1]
		}
	}
	if len(date) < len("1/2/06") || strings.Contains(date, " day") {
		return "", 0, false
	}
	if year := len(clock) - len(" 2006"); year > 0 && clock[year] == ' ' && StartsNumber(clock[year+1:]) && clock[year+1] > '0' {
		date, clock = date+clock[year:], clock[:year] // as in Wed Jun 14 09:00:00 GMT+02:00 2023
	}
	c, ok := ParseClock(clock)
	return date, c.OfDay(), ok && (c.Parts == 3 || c.OfDay() >= 0)
}

var (
	// halvesOfDay come before the clock in Chinese, Japanese and Korean.
	halvesOfDay = [][2]string{{"上午", "AM"}, {"下午", "PM"}, {"午前", "AM"}, {"午後", "PM"}, {"오전", "AM"}, {"오후", "PM"}}
	packedStamp = regexp.MustCompile(`^((?:19|20)\d\d[01]\d[0-3]\d)[T _]?([0-2]\d)([0-5]\d)([0-5]\d(?:\.\d+)?)Z?$`)
	datePart    = regexp.MustCompile(`\d+|\pL+`)
	// months holds how each name starts in English, German, French, Spanish and Italian.
	months = []string{"jan jän ene gen", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai mag", "jun juin giu",
		"jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott", "nov", "dec dez déc dic"}
)

// IsDate reports whether a cell is a date with no time of day. Eight bare figures are a number.
func IsDate(cell string) bool {
	if _, err := strconv.ParseFloat(cell, 64); err == nil || strings.Contains(cell, ":") {
		return false
	}
	_, monthFirst := parseDate(cell, false)
	_, dayFirst := parseDate(cell, true)
	return monthFirst || dayFirst
}

// parseDate reads year, month and day in any usual order. dayFirst decides only where the date does not.
func parseDate(date string, dayFirst bool) (_ time.Time, ok bool) {
	if days, err := strconv.Atoi(date); err == nil && len(date) == len("45091") {
		return time.Date(1899, 12, 30+days, 0, 0, 0, 0, time.UTC), true // as spreadsheets count
	}
	if len(date) == len("20060102") && strings.Trim(date, "0123456789") == "" {
		date = date[:4] + "-" + date[4:6] + "-" + date[6:]
	}
	var figures []string
	named := 0
	for _, part := range datePart.FindAllString(strings.ToLower(date), -1) {
		if StartsNumber(part) {
			figures = append(figures, part)
			continue
		}
		named = max(named, 1+slices.IndexFunc(months, func(starts string) bool {
			return slices.ContainsFunc(strings.Fields(starts), func(start string) bool { return strings.HasPrefix(part, start) })
		}))
	}
	var year, month, day string
	switch {
	case named > 0 && len(figures) == 2:
		if day, month, year = figures[0], strconv.Itoa(named), figures[1]; len(day) == 4 {
			day, year = year, day
		}
	case named > 0 || len(figures) != 3:
		return time.Time{}, false
	case len(figures[0]) == 4:
		year, month, day = figures[0], figures[1], figures[2]
	case dayFirst:
		day, month, year = figures[0], figures[1], figures[2]
	default:
		month, day, year = figures[0], figures[1], figures[2]
	}
	if len(year) == 2 {
		year = "20" + year
	}
	t, err := time.Parse("2006-1-2", year+"-"+month+"-"+day)
	return t, err == nil
}

// Calendar collects the dates of a column of stamps. The rows hold the time of
// day until the end of the file shows whether day or month comes first.
type Calendar struct {
	days []stampedDay
}

type stampedDay struct {
	date      string
	row, line int
}

// Note records a row's date and reports whether it starts a new day.
func (c *Calendar) Note(date string, row, line int) bool {
	if c.SameDay(date) {
		return false
	}
	c.days = append(c.days, stampedDay{strings.Clone(date), row, line})
	return true
}

// Resolve turns times of day into seconds since the first row, and returns the Unix time of that row.
func (c *Calendar) Resolve(timeS []float64) (unixS float64, err error) {
	monthFirst, errMonth := c.offsets(false, timeS)
	offsets, errDay := c.offsets(true, timeS)
	last, dayFirst := len(c.days)-1, true
	// Where both orders are possible, the right one puts the days side by side.
	unbroken := func(o []float64) bool { return o[last] == float64(last*SecondsPerDay) }
	switch {
	case errMonth != nil && errDay != nil:
		return 0, errMonth
	case errDay != nil, errMonth == nil && (unbroken(monthFirst) || monthFirst[last] == offsets[last]):
		offsets, dayFirst = monthFirst, false
	case errMonth == nil && !unbroken(offsets):
		return 0, fmt.Errorf("line %d: %q may have the day or the month first; write dates as 2024-11-20", c.days[last].line, c.days[last].date)
	}
	originS, day := timeS[0], 0
	for row := range timeS {
		if day < last && row == c.days[day+1].row {
			day++
		}
		timeS[row] += offsets[day] - originS
	}
	first, _ := parseDate(c.days[0].date, dayFirst) // which offsets has read
	return float64(first.Unix()) + originS, nil
}

// offsets returns each day's start, in seconds after the first's.
func (c *Calendar) offsets(dayFirst bool, timeS []float64) ([]float64, error) {
	offsets := make([]float64, len(c.days))
	var first int64
	for k, day := range c.days {
		date, ok := parseDate(day.date, dayFirst)
		if !ok {
			return nil, fmt.Errorf("line %d: %.40q is not a date; expected one such as 2024-11-20", day.line, day.date)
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

// SameDay reports whether a date is that of the last row.
func (c *Calendar) SameDay(date string) bool {
	return len(c.days) > 0 && c.days[len(c.days)-1].date == date
}

// Began reports whether a date has been met.
func (c *Calendar) Began(date string) bool {
	return slices.ContainsFunc(c.days, func(d stampedDay) bool { return d.date == date })
}
