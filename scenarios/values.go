package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"
)

// value is a typed view of one field of a Scenario.
type value interface {
	// set stores what the TOML decoder gave. It changes nothing when it fails.
	set(decoded any) error
	// parse turns the text after KEY= into what the decoder would give.
	parse(text string) any
	check() error
	expected() string
	toml() string
}

type limits struct{ lo, hi float64 }

func (l limits) holds(x float64) bool { return x >= l.lo && x <= l.hi }

func (l limits) String() string { return fmt.Sprintf("from %g to %g", l.lo, l.hi) }

// mismatch words the fault in a value, with the cure where it can be guessed.
func mismatch(v value, got any) error {
	shown, cure := fmt.Sprint(got), ""
	switch got := got.(type) {
	case string:
		shown = strconv.Quote(got)
		if _, wantsNumber := v.parse("1").(string); !wantsNumber {
			if x, err := strconv.ParseFloat(strings.Replace(got, ",", ".", 1), 64); err == nil && !math.IsNaN(x) {
				cure = fmt.Sprintf(", so write %v", x)
			}
		}
	case map[string]any, []map[string]any:
		shown = "a table"
	case float64:
		if n, ok := v.(number); ok && n.hi == 1 && got > 1 && got <= 100 {
			cure = fmt.Sprintf(", so for %g%% write %.10g", got, got/100)
		}
	}
	return fmt.Errorf("is %.60s; expected %s%s", shown, v.expected(), cure)
}

func asNumber(decoded any) (float64, bool) {
	switch x := decoded.(type) {
	case int64:
		return float64(x), true
	case float64:
		return x, true
	}
	return 0, false
}

func parseNumber(text string) any {
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return text
}

func formatNumber(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

type number struct {
	p *float64
	limits
}

func (n number) set(decoded any) error {
	x, ok := asNumber(decoded)
	if !ok {
		return mismatch(n, decoded)
	}
	*n.p = x
	return nil
}

func (n number) check() error {
	if !n.holds(*n.p) {
		return mismatch(n, *n.p)
	}
	return nil
}

func (number) parse(text string) any { return parseNumber(text) }
func (n number) expected() string    { return "a number " + n.String() }
func (n number) toml() string        { return formatNumber(*n.p) }

// orZero is a number for which zero has a meaning of its own.
type orZero struct{ number }

func (n orZero) check() error {
	if *n.p == 0 {
		return nil
	}
	return n.number.check()
}

func (n orZero) expected() string { return "0, or " + n.number.expected() }

type count struct {
	p      *int
	lo, hi int64
}

func (c count) set(decoded any) error {
	x, ok := asNumber(decoded)
	if !ok || x != math.Trunc(x) || x < float64(c.lo) || x > float64(c.hi) {
		return mismatch(c, decoded)
	}
	*c.p = int(x)
	return nil
}

func (c count) check() error        { return c.set(int64(*c.p)) }
func (count) parse(text string) any { return parseNumber(text) }
func (c count) expected() string    { return fmt.Sprintf("a whole number from %d to %d", c.lo, c.hi) }
func (c count) toml() string        { return strconv.Itoa(*c.p) }

// list is an array of numbers. A lone number is a list of one, and rows are
// joined end to end.
type list struct {
	p *[]float64
	limits
	most int
}

func (l list) set(decoded any) error {
	items, isArray := decoded.([]any)
	if !isArray {
		items = []any{decoded}
	}
	var values []float64
	width := 0
	for k, item := range items {
		row, isRow := item.([]any)
		if !isRow {
			row = []any{item}
		}
		if k > 0 && len(row) != width {
			return fmt.Errorf("has a row of %d values after one of %d; expected rows of one length", len(row), width)
		}
		width = len(row)
		for _, cell := range row {
			x, ok := asNumber(cell)
			if !ok {
				return mismatch(l, cell)
			}
			values = append(values, x)
		}
	}
	*l.p = values
	return nil
}

func (list) parse(text string) any {
	items := []any{}
	for item := range strings.FieldsFuncSeq(strings.Trim(text, "[]"), func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		items = append(items, parseNumber(item))
	}
	// Without brackets, 0,5 is more likely a decimal comma than two numbers.
	if len(items) > 1 && !strings.HasPrefix(text, "[") && !strings.Contains(text, ".") {
		return text
	}
	return items
}

func (l list) check() error {
	if len(*l.p) > l.most {
		return fmt.Errorf("has %d values; expected at most %d", len(*l.p), l.most)
	}
	if bad := slices.IndexFunc(*l.p, func(x float64) bool { return !l.holds(x) }); bad >= 0 {
		return fmt.Errorf("holds %g; expected %s", (*l.p)[bad], l.expected())
	}
	return nil
}

func (l list) expected() string { return "a [list] of numbers " + l.String() }

func (l list) toml() string {
	const perLine = 10
	var lines []string
	for chunk := range slices.Chunk(*l.p, perLine) {
		items := make([]string, len(chunk))
		for k, x := range chunk {
			items[k] = formatNumber(x)
		}
		lines = append(lines, strings.Join(items, ", "))
	}
	if len(lines) > 1 {
		return "[\n  " + strings.Join(lines, ",\n  ") + ",\n]"
	}
	return "[" + strings.Join(lines, "") + "]"
}

type text struct{ p *string }

func (t text) set(decoded any) error {
	s, ok := decoded.(string)
	if !ok {
		return mismatch(t, decoded)
	}
	*t.p = s
	return nil
}

func (text) parse(s string) any {
	if n := len(s); n >= 2 && s[0] == s[n-1] && (s[0] == '"' || s[0] == '\'') {
		return s[1 : n-1]
	}
	return s
}

func (text) check() error     { return nil }
func (text) expected() string { return "text in quotes" }
func (t text) toml() string   { return quote(*t.p) }

func quote(s string) string {
	encoded, _ := toml.Marshal(strings.ToValidUTF8(s, "\ufffd")) // a string always encodes
	return string(encoded)
}

// file is a path. Loading makes it absolute.
type file struct{ p *string }

var errEscapedPath = errors.New(`holds a backslash that TOML read as an escape, such as \n or \t; write the path with / or in 'single quotes'`)

func (f file) set(decoded any) error {
	if s, ok := decoded.(string); ok && strings.ContainsFunc(s, unicode.IsControl) {
		return errEscapedPath
	}
	return text(f).set(decoded)
}

func (f file) parse(s string) any { return text(f).parse(s) }
func (file) check() error         { return nil }
func (file) expected() string     { return "a path" }
func (f file) toml() string       { return quote(*f.p) }

type choice[T ~string] struct {
	p       *T
	options []T
}

func (c choice[T]) set(decoded any) error {
	s, ok := decoded.(string)
	if !ok || !slices.Contains(c.options, T(s)) {
		return fmt.Errorf("%w%s", mismatch(c, decoded), didYouMean(s, c.names()))
	}
	*c.p = T(s)
	return nil
}

func (c choice[T]) names() []string {
	names := make([]string, len(c.options))
	for k, option := range c.options {
		names[k] = string(option)
	}
	return names
}

func (choice[T]) parse(s string) any { return text{}.parse(s) }
func (c choice[T]) check() error     { return c.set(string(*c.p)) }
func (c choice[T]) expected() string { return "one of " + strings.Join(c.names(), ", ") }
func (c choice[T]) toml() string     { return quote(string(*c.p)) }

// orFirst is a choice whose zero value, as a Go program may leave it, is the first option.
type orFirst[T ~string] struct{ choice[T] }

func (c orFirst[T]) chosen() string { return string(cmp.Or(*c.p, c.options[0])) }
func (c orFirst[T]) check() error   { return choice[T]{new(T(c.chosen())), c.options}.check() }
func (c orFirst[T]) toml() string   { return quote(c.chosen()) }
