package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Fault is one thing wrong with a scenario.
type Fault struct {
	Source  string // a file, a built-in's name, or "--set"
	Line    int    // zero where there is none
	Key     string // empty for a fault in the file as a whole
	Problem string // what is wrong, and what was expected
}

// String words the fault as "file:line: key problem".
func (f Fault) String() string {
	where := f.Source
	if f.Line > 0 {
		where += fmt.Sprint(":", f.Line)
	}
	return where + ": " + strings.TrimSpace(f.Key+" "+f.Problem)
}

// Faults is everything wrong with a scenario, as one error.
type Faults []Fault

// Error gives a line to each fault.
func (fs Faults) Error() string {
	if len(fs) == 1 {
		return fs[0].String()
	}
	const most = 40
	lines := []string{fmt.Sprintf("the scenario has %d faults:", len(fs))}
	for _, f := range fs[:min(len(fs), most)] {
		lines = append(lines, f.String())
	}
	if len(fs) > most {
		lines = append(lines, "...")
	}
	return strings.Join(lines, "\n  ")
}

func (fs Faults) orNil() error {
	if len(fs) == 0 {
		return nil
	}
	return fs
}

func (fs Faults) concern(keys ...string) bool {
	return slices.ContainsFunc(fs, func(f Fault) bool { return slices.Contains(keys, f.Key) })
}

// origin is where a key got its value.
type origin struct {
	source string
	line   int
	layer  int // 0 for the defaults, and higher for each layer above
}

// didYouMean suggests the nearest name, or nothing if none is near.
func didYouMean(typed string, names []string) string {
	const longestName = 80
	if typed = strings.ToLower(typed); typed == "" || len(typed) > longestName {
		return ""
	}
	leaf := func(s string) string { return s[strings.LastIndexByte(s, '.')+1:] }
	best, bestScore := "", 0
	for _, name := range names {
		edits := levenshtein.ComputeDistance(typed, name)
		leafEdits := levenshtein.ComputeDistance(leaf(typed), leaf(name))
		// A missing or different unit is a likelier slip than its length suggests.
		if stem, _, _ := strings.Cut(leaf(typed), "_"); stem != "" && strings.HasPrefix(leaf(name), stem+"_") {
			leafEdits = min(leafEdits, 2)
		}
		if leafEdits > max(2, len(leaf(typed))/3) {
			continue
		}
		if score := edits + 3*leafEdits; best == "" || score < bestScore {
			best, bestScore = name, score
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %s?", best)
}
