package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"

	"github.com/hessim/hessim/cycles"
)

// entry is one key of a TOML document, with its value still as decoded.
type entry struct {
	key     string
	decoded any
	line    int
}

// parseDocument flattens TOML to dotted keys. It decodes into a map because
// decoding into a struct would ignore letter case and stop at the first fault.
func parseDocument(source string, r io.Reader) ([]entry, Faults) {
	fault := func(line int, problem string) ([]entry, Faults) {
		return nil, Faults{{Source: source, Line: line, Problem: problem}}
	}
	limited := &io.LimitedReader{R: r, N: maxFileBytes + 1}
	var lines []string
	scanner := cycles.NewLineScanner(limited)
	for scanner.Scan() {
		lines = append(lines, strings.ReplaceAll(scanner.Text(), "\u00a0", " "))
	}
	if limited.N == 0 {
		return fault(0, fmt.Sprintf("is larger than the limit of %d KiB; expected a TOML scenario", maxFileBytes>>10))
	}
	if err := scanner.Err(); err != nil {
		return fault(0, "cannot be read: "+cause(err))
	}
	text := strings.Join(lines, "\n") + "\n"
	if line := overNested(text); line > 0 {
		return fault(line, "nests too deeply; expected [table] headers, and keys with a number, text or list")
	}
	var tree map[string]any
	if _, err := toml.Decode(text, &tree); err != nil {
		var syntax toml.ParseError
		if !errors.As(err, &syntax) {
			return fault(0, err.Error())
		}
		line := min(max(syntax.Position.Line, 1), len(lines))
		return fault(line, explainSyntax(lines[line-1], syntax.Message))
	}
	entries := flatten("", tree, keyLines(lines), nil)
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.line-b.line, strings.Compare(a.key, b.key)) })
	return entries, nil
}

func flatten(prefix string, tree map[string]any, lines map[string]int, entries []entry) []entry {
	for name, decoded := range tree {
		if table, ok := decoded.(map[string]any); ok && len(table) > 0 {
			entries = flatten(prefix+name+".", table, lines, entries)
		} else {
			entries = append(entries, entry{prefix + name, decoded, cmp.Or(lines[prefix+name], lines[strings.TrimSuffix(prefix, ".")])})
		}
	}
	return entries
}

var (
	tableLine = regexp.MustCompile(`^\s*\[+\s*([A-Za-z_"'][^\]]*)\]`)
	keyLine   = regexp.MustCompile(`^\s*([^\s#=][^#=]*)=`)
	keyNoise  = strings.NewReplacer(" ", "", "\t", "", `"`, "", "'", "")
)

// keyLines finds the line of each key, which the decoder does not report.
func keyLines(lines []string) map[string]int {
	found, prefix := map[string]int{}, ""
	for n, line := range lines {
		if m := tableLine.FindStringSubmatch(line); m != nil {
			prefix = keyNoise.Replace(m[1])
			found[prefix] = n + 1
			prefix += "."
		} else if m := keyLine.FindStringSubmatch(line); m != nil {
			found[prefix+keyNoise.Replace(m[1])] = n + 1
		}
	}
	return found
}

// slips are the usual ways in which a line that looks right is not TOML.
var slips = []struct {
	pattern *regexp.Regexp
	cure    string
}{
	{regexp.MustCompile(`=\s*(-?\d+),(\d+)`), "write the number with a decimal point: $1.$2"},
	{regexp.MustCompile(`=\s*(-?)\.(\d+)`), "write a digit before the point: ${1}0.$2"},
	{regexp.MustCompile(`=\s*(-?\d+)\.\s*(#|$)`), "write a digit after the point: $1.0"},
	{regexp.MustCompile(`=\s*[\d.]+\s*%`), "leave out the % sign, and write a state of charge as a fraction: 80% is 0.8"},
	{regexp.MustCompile(`=\s*-?[\d.]+\s*[A-DF-Za-df-zΩµ]\pL*\s*(#|$)`), "leave out the unit, and give the number in the unit that ends the key's name"},
	{regexp.MustCompile(`=\s*"[^"]*\\`), "write the path with / or in 'single quotes'"},
	{regexp.MustCompile(`=\s*[“”„‘’]`), `use straight quotes: "`},
	{regexp.MustCompile(`=\s*[−–]`), "use a plain minus sign: -"},
	{regexp.MustCompile(`=\s*(\pL[^\s#"']*)\s*(#|$)`), `put text in quotes: "$1"`},
}

func explainSyntax(line, message string) string {
	for _, slip := range slips {
		if m := slip.pattern.FindStringSubmatchIndex(line); m != nil {
			message = string(slip.pattern.ExpandString(nil, slip.cure, line, m))
			break
		}
	}
	if strings.Contains(line, `\`) && strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxASCII }) {
		message += "; if the file is in an encoding such as Shift-JIS or Big5, save it as UTF-8"
	}
	return fmt.Sprintf("cannot read %#.80q: %s", strings.TrimSpace(line), message)
}
