package scenarios

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/plant"
)

// FormatVersion is the version of the scenario files that this release writes.
const FormatVersion = 1

// Load reads a built-in scenario or a file, applies overrides of the form
// KEY=VALUE, and checks the values. Its error is a [Faults].
func Load(nameOrPath string, overrides ...string) (*Scenario, error) {
	l := loader{Scenario: &Scenario{origins: map[string]origin{}}}
	l.include(Default, "", nil)
	if readable := l.include(nameOrPath, ".", nil); !readable {
		return nil, l.faults
	}
	l.Name = strings.TrimSuffix(filepath.Base(nameOrPath), filepath.Ext(nameOrPath))
	for _, o := range overrides {
		l.override(o)
	}
	if l.faults = l.check(l.readTable()); len(l.faults) > 0 {
		// Prepare would find these, but the user should hear of everything at once.
		return nil, l.checkFiles(l.faults)
	}
	return l.Scenario, nil
}

// Set gives a key a value written as on the command line: a number, a name
// without quotes, a path from the working directory, or a [list]. It checks the
// value's own range; [Scenario.Prepare] checks it against the other keys.
func (s *Scenario) Set(key, value string) error {
	l := loader{Scenario: s}
	for _, o := range s.origins {
		l.layer = max(l.layer, o.layer+1)
	}
	if l.override(key + "=" + value); slices.Contains(tableFileKeys[:], key) {
		l.faults = l.readTable()
	}
	if len(l.faults) > 0 {
		return l.faults
	}
	return slices.DeleteFunc(s.checkRanges(nil), func(f Fault) bool { return f.Key != key }).orNil()
}

const overrideSource = "--set"

type loader struct {
	*Scenario
	faults Faults
	layer  int
}

// include applies a scenario above its bases, and reports whether all could be
// read. dir is what a path is relative to, or empty to allow only a built-in.
// chain holds the files that led here.
func (l *loader) include(name, dir string, chain []string) bool {
	source, entries, faults := l.open(name, dir, chain)
	if l.faults = append(l.faults, faults...); len(faults) > 0 {
		return false
	}
	if slices.Contains(Builtins(), source) {
		dir = ""
	} else {
		dir = filepath.Dir(source)
	}
	var keys []entry
	for _, e := range entries {
		fault := Fault{Source: source, Line: e.line, Key: e.key}
		switch e.key {
		case "format":
			if version, _ := asNumber(e.decoded); version != FormatVersion {
				fault.Problem = fmt.Sprintf("is %v; expected %d, so the file may need a newer hessim", e.decoded, FormatVersion)
			}
		case "base":
			var base string
			if err := (file{&base}).set(e.decoded); err != nil {
				fault.Problem = err.Error()
			} else if !l.include(base, dir, append(chain, source)) {
				return false
			}
		default:
			keys = append(keys, e)
		}
		if fault.Problem != "" {
			l.faults = append(l.faults, fault)
			return false
		}
	}
	l.Description = ""
	l.apply(source, dir, keys)
	return true
}

// open reads a built-in scenario, or else a file.
func (l *loader) open(name, dir string, chain []string) (source string, entries []entry, faults Faults) {
	if text, err := BuiltinText(name); err == nil {
		entries, faults = parseDocument(name, bytes.NewReader(text))
		return name, entries, faults
	}
	source = resolvePath(name, dir)
	if slices.Contains(Builtins(), source) {
		source = "." + string(filepath.Separator) + source
	}
	fail := func(problem string) (string, []entry, Faults) {
		if len(chain) > 0 {
			return source, nil, Faults{{Source: chain[len(chain)-1], Key: "base", Problem: fmt.Sprintf("%q: %s", name, problem)}}
		}
		return source, nil, Faults{{Source: source, Problem: problem}}
	}
	switch {
	case slices.Contains(chain, source):
		return fail("the bases form a loop: " + strings.Join(append(chain, source), " → "))
	case len(chain) > maxBaseDepth:
		return fail(fmt.Sprintf("bases nest deeper than the limit of %d", maxBaseDepth))
	}
	f, err := os.Open(source)
	if errors.Is(err, fs.ErrNotExist) {
		return fail(fmt.Sprintf("no such file or built-in scenario (%s)%s", strings.Join(Builtins(), ", "), didYouMean(strings.TrimSuffix(name, ".toml"), Builtins())))
	}
	if err != nil {
		return fail(cause(err))
	}
	defer f.Close() //nolint:errcheck // opened only for reading
	l.files = append(l.files, source)
	if entries, faults = parseDocument(source, f); len(entries) == 0 {
		l.notes = append(l.notes, fmt.Sprintf("%s sets nothing, so every value is that of %s", source, Default))
	}
	return source, entries, faults
}

// cause drops the operation and path from a file error, as a Fault has its own.
func cause(err error) string {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return pathErr.Err.Error()
	}
	return err.Error()
}

// resolvePath joins a path to dir, reading backslashes as Windows does.
func resolvePath(path, dir string) string {
	path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func (l *loader) override(assignment string) {
	name, text, ok := strings.Cut(assignment, "=")
	if !ok {
		l.faults = append(l.faults, Fault{Source: overrideSource, Problem: fmt.Sprintf("%.60q has no value; expected KEY=VALUE", assignment)})
		return
	}
	e := entry{key: strings.TrimSpace(name)}
	if k := findKey(l.keys(), e.key); k != nil {
		e.decoded = k.value.parse(strings.TrimSpace(text))
	} else if table, _, _ := strings.Cut(e.key, "."); table == spreadTable {
		e.decoded = list{}.parse(strings.TrimSpace(text))
	}
	l.apply(overrideSource, ".", []entry{e})
}

func findKey(keys []key, name string) *key {
	if n := slices.IndexFunc(keys, func(k key) bool { return k.name == name }); n >= 0 {
		return &keys[n]
	}
	return nil
}

// apply stores one layer.
func (l *loader) apply(source, dir string, entries []entry) {
	if l.origins == nil {
		l.origins = map[string]origin{}
	}
	keys := l.keys()
	for _, e := range entries {
		var err error
		if name, ok := spreadKey(e.key); ok {
			err = l.spread(name, e.decoded, keys)
			l.origins[Range{Key: name}.name()] = origin{source, e.line, l.layer}
		} else if e.key == spreadTable {
			err = l.clearSpread(e.decoded)
		} else if k := findKey(keys, e.key); k == nil {
			err = unknownKey(e, keys)
		} else if err = k.value.set(e.decoded); err == nil {
			l.origins[e.key] = origin{source, e.line, l.layer}
			l.displace(k, keys)
			l.pin(e.key)
			if f, ok := k.value.(file); ok && *f.p != "" {
				path, options := cycles.SplitName(*f.p)
				path, err = filepath.Abs(resolvePath(path, dir))
				*f.p = path + options
			}
		}
		if err != nil {
			l.faults = append(l.faults, Fault{source, e.line, e.key, err.Error()})
		}
	}
	l.followDataSheet(keys)
	l.noteSize(source)
	l.layer++
}

// unknownKey is the fault in an entry that names no key, or nil for an empty table.
func unknownKey(e entry, keys []key) error {
	var names, inside []string
	for _, k := range keys {
		names = append(names, k.name)
		if strings.HasPrefix(k.name, e.key+".") {
			inside = append(inside, k.name)
		}
	}
	if _, isTable := e.decoded.(map[string]any); isTable && len(inside) > 0 {
		return nil
	}
	switch {
	case len(inside) > 0:
		return fmt.Errorf("is a table; expected [%s], or one of its keys such as %s", e.key, inside[0])
	case e.key == "base" || strings.HasSuffix(e.key, ".base"):
		return errors.New("is not a key here; base belongs at the top of a file, above the first [table]")
	}
	return fmt.Errorf("is not a key%s", didYouMean(e.key, names))
}

// displace clears the inherited keys that would otherwise outrank the one just set.
func (l *loader) displace(k *key, keys []key) {
	split := strings.LastIndexByte(k.name, '.') + 1
	table, leaf := k.name[:split], k.name[split:]
	reset := func(rival string, zero any) {
		if l.origins[table+rival].layer < l.layer {
			_ = findKey(keys, table+rival).value.set(zero) // the zero is of the rival's own type
			l.pin(table + rival)
		}
	}
	switch empty := k.value.toml() == "[]" || k.value.toml() == "0.0"; {
	case leaf == "peak_power_w":
		reset("peak_current_c", 0.0)
	case empty:
	case leaf == "peak_current_c":
		reset("peak_power_w", 0.0)
	case leaf == "ocv_formula_v":
		reset("ocv_soc", []any{})
		reset("ocv_v", []any{})
		reset("ocv_file", "")
	case table == "battery.table." && strings.HasSuffix(leaf, "_factor"):
		for _, name := range tableFileKeys {
			reset(strings.TrimPrefix(name, table), "")
		}
	case leaf == "ocv_v":
		reset("ocv_file", "")
	case k.name == "load.cycle":
		reset("time_s", []any{})
		reset("power_w", []any{})
	case k.name == "load.power_w":
		reset("file", "")
	case k.name == "converter.side" && l.Converter.Side == plant.Passive:
		l.startBankAtBattery(keys)
	}
}
