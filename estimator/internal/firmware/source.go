package firmware

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// source is C that is being written.
type source struct {
	strings.Builder
	// declarations has one for each array.
	declarations strings.Builder
	overflowed   bool
}

func (s *source) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(s, format, args...) // a strings.Builder cannot fail
}

func (s *source) finite() bool { return !s.overflowed }

func (s *source) section(comment string) { s.printf("\n/* %s */\n", comment) }

// float writes the shortest literal that gives the nearest float.
func (s *source) float(x float64) string {
	const least = 1.2e-38 // below this a float is subnormal
	if !(math.Abs(x) < math.MaxFloat32) {
		s.overflowed = true
	}
	if math.Abs(x) < least {
		return "0.0f"
	}
	text := strconv.FormatFloat(x, 'g', -1, 32)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text + "f"
}

func (s *source) define(name string, x float64) {
	if x < 0 {
		s.printf("#define %s (%s)\n", name, s.float(x))
	} else {
		s.printf("#define %s %s\n", name, s.float(x))
	}
}

func (s *source) defineCount(name string, n int) { s.printf("#define %s %d\n", name, n) }

func (s *source) defineFlag(name string, set bool) {
	if set {
		s.defineCount(name, 1)
	} else {
		s.defineCount(name, 0)
	}
}

// dimension is one size of an array, with the C expression for it.
type dimension struct {
	name string
	size int
}

// array defines a table in flash, from its values in the order in which C stores them.
func (s *source) array(name string, values []float64, dimensions ...dimension) {
	declaration := "const float " + name
	for _, d := range dimensions {
		declaration += "[" + d.name + "]"
	}
	s.declarations.WriteString("extern " + declaration + ";\n")
	s.printf("\n%s = %s;\n", declaration, s.braces(values, dimensions, ""))
}

func (s *source) braces(values []float64, dimensions []dimension, indent string) string {
	const perLine = 8
	var lines []string
	if len(dimensions) > 1 {
		for row := range slices.Chunk(values, len(values)/dimensions[0].size) {
			lines = append(lines, s.braces(row, dimensions[1:], indent+"    "))
		}
	} else {
		for line := range slices.Chunk(values, perLine) {
			var literals []string
			for _, x := range line {
				literals = append(literals, s.float(x))
			}
			lines = append(lines, strings.Join(literals, ", "))
		}
	}
	if len(lines) == 1 && !strings.Contains(lines[0], "\n") {
		return "{" + lines[0] + "}"
	}
	return "{\n" + indent + "    " + strings.Join(lines, ",\n"+indent+"    ") + ",\n" + indent + "}"
}
