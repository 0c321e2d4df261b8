package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Axis is one varied key and its values, written as for [scenarios.Scenario.Set].
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// ParseAxis reads KEY=VALUES, where the values are parted by commas. Each is a
// number, a name, a [list], N evenly spaced numbers as LO:HI:N, or N in
// geometric progression as LO:HI:N:log.
func ParseAxis(text string) (Axis, error) {
	key, values, _ := strings.Cut(text, "=")
	a := Axis{Key: strings.TrimSpace(key)}
	if strings.ContainsFunc(text, unicode.IsControl) {
		return a, errors.New("holds a control character; expected plain text")
	}
	for _, item := range splitOutsideBrackets(values) {
		lo, _, isRange := strings.Cut(item, ":")
		switch _, err := strconv.ParseFloat(strings.TrimSpace(lo), 64); {
		case item == "":
			return a, errors.New("lacks a value; expected KEY=a,b,c or KEY=LO:HI:N")
		case isRange && err == nil:
			numbers, err := expandRange(strings.Split(strings.ReplaceAll(item, " ", ""), ":"))
			if err != nil {
				return a, err
			}
			a.Values = append(a.Values, numbers...)
		default:
			a.Values = append(a.Values, item)
		}
		if len(a.Values) > maxPoints {
			return a, fmt.Errorf("has more values than the limit of %d", maxPoints)
		}
	}
	seen := map[string]bool{}
	for _, v := range a.Values {
		if x, err := strconv.ParseFloat(v, 64); err == nil {
			v = fmt.Sprint(x)
		}
		if seen[v] {
			return a, fmt.Errorf("holds %s twice; expected each value once", v)
		}
		seen[v] = true
	}
	return a, nil
}

func splitOutsideBrackets(text string) (items []string) {
	start, inside := 0, false
	for k, r := range text + "," {
		switch {
		case r == '[' || r == ']':
			inside = r == '['
		case r == ',' && !inside || k == len(text):
			items, start = append(items, strings.TrimSpace(text[start:k])), k+1
		}
	}
	return items
}

func expandRange(parts []string) (values []string, err error) {
	geometric := len(parts) == 4 && strings.EqualFold(parts[3], "log")
	if len(parts) != 3 && !geometric {
		return nil, errors.New("is not a range; expected LO:HI:N or LO:HI:N:log")
	}
	lo, errLo := strconv.ParseFloat(parts[0], 64)
	hi, errHi := strconv.ParseFloat(parts[1], 64)
	n, errN := strconv.ParseFloat(parts[2], 64)
	switch {
	case errLo != nil || errHi != nil || !(math.Abs(hi-lo) < math.MaxFloat64):
		return nil, errors.New("is not a range; expected numbers for LO and HI")
	case errN != nil || n != math.Trunc(n) || n < 2 || n > maxPoints:
		return nil, fmt.Errorf("asks for %s points; expected N, the number of points, to be whole and from 2 to the limit of %d", parts[2], maxPoints)
	case geometric && (lo <= 0 || hi <= 0):
		return nil, errors.New("is a log range; expected LO and HI above 0")
	}
	for k := range int(n) {
		x := (lo*(n-1-float64(k)) + hi*float64(k)) / (n - 1)
		if geometric {
			x = lo * math.Pow(hi/lo, float64(k)/(n-1))
		}
		values = append(values, strconv.FormatFloat(x, 'g', 12, 64))
	}
	return values, nil
}

// Numbers returns the values as numbers, or nil if one of them is not.
func (a Axis) Numbers() (numbers []float64) {
	for _, v := range a.Values {
		x, err := strconv.ParseFloat(v, 64)
		if err != nil {
			return nil
		}
		numbers = append(numbers, x)
	}
	return numbers
}

// String is the axis in the form that [ParseAxis] reads.
func (a Axis) String() string { return a.Key + "=" + strings.Join(a.Values, ",") }

// Places returns, for the point with the given number, its place along each axis.
// The last axis changes fastest.
func Places(axes []Axis, point int) []int {
	places := make([]int, len(axes))
	for k, a := range slices.Backward(axes) {
		point, places[k] = point/len(a.Values), point%len(a.Values)
	}
	return places
}
