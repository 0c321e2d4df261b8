package main

import (
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/hessim/hessim/scenarios"
)

// hessimIn runs a command that must succeed, with DIR standing for a folder.
func hessimIn(t *testing.T, dir, command string) {
	t.Helper()
	root, stderr := newRoot(), new(strings.Builder)
	root.SetOut(new(strings.Builder))
	root.SetErr(stderr)
	args := strings.Fields(command)
	for k := range args {
		args[k] = strings.ReplaceAll(args[k], "DIR", dir)
	}
	root.SetArgs(args)
	if execute(t.Context(), root) != 0 {
		t.Fatalf("%s failed: %s", command, stderr)
	}
}

// Each line of a release's list is a group and the names that it had in that release.
// Columns must also keep their places, since programs count them.
func TestReleasedNamesRemain(t *testing.T) {
	t.Parallel()
	now := map[string][]string{}
	addFlags(now)
	addKeys(t, now)
	addOutputs(t, now)
	for _, release := range []string{"b647a40", "e2d1e75"} {
		for line := range strings.Lines(readPage(t, "testdata/released/"+release+".list")) {
			group, names, _ := strings.Cut(line, ":")
			for k, name := range strings.Fields(names) {
				if at := slices.Index(now[group], name); at < 0 || at != k && strings.HasSuffix(group, ".csv") {
					t.Errorf("%s of %s: %s is gone, or has moved", group, release, name)
				}
			}
		}
	}
}

func addFlags(to map[string][]string) {
	for _, cmd := range newRoot().Commands() {
		to["commands"] = append(to["commands"], cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			group := "flags of " + cmd.Name()
			if to[group] = append(to[group], "--"+f.Name); f.Shorthand != "" {
				to[group] = append(to[group], "-"+f.Shorthand)
			}
		})
	}
}

// addKeys gives each key with its default, on which the meaning of old files rests.
func addKeys(t *testing.T, to map[string][]string) {
	s, err := scenarios.Load(scenarios.Default)
	if err != nil {
		t.Fatal(err)
	}
	s.Description, to["scenarios"] = "", scenarios.Builtins()
	for _, k := range s.Keys() {
		table, _, _ := strings.Cut(k.Name, ".")
		to["keys of "+table] = append(to["keys of "+table], k.Name+"="+strings.ReplaceAll(k.Value, " ", ""))
		if k.Choices != nil {
			to["choices of "+k.Name] = k.Choices
		}
	}
}

func addOutputs(t *testing.T, to map[string][]string) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "ocv.csv"), []byte("soc,ocv_v\n0,3.3\n1,4.1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	const short, log = " --no-plots --set load.cycle=ece15 --set load.repeat=1", " DIR/run/measurements.csv --no-plots"
	for _, command := range []string{
		"run --set battery.ocv_file=DIR/ocv.csv" + short, "sweep --seeds 2 --vary injection.scale=1" + short,
		"tune --seeds 10 --target rs=5 --set estimator.method=joint --set injection.step2.frequencies_hz=[]" + short, "export --set load.repeat=1",
		"inspect" + log, "estimate --cell DIR/run/scenario.toml" + log, "fit --ocv DIR/ocv.csv --initial-soc 0.8 --capacity-ah 2.5 --rc 1" + log,
		"life=estimate --cell DIR/run/scenario.toml DIR/run/measurements.csv" + log, "compare DIR/run DIR/estimate --no-plots",
		"size bus --no-plots --set load.repeat=1 --set ems.strategy=lowpass --set life.service_years=1",
	} {
		// Outputs go by the command's name, or by the one before an equals sign.
		first, arguments, _ := strings.Cut(command, " ")
		name, verb, _ := strings.Cut(first, "=")
		hessimIn(t, dir, cmp.Or(verb, name)+" "+arguments+" -o DIR/"+name)
		direct, _ := filepath.Glob(filepath.Join(dir, name, "*.*"))
		nested, _ := filepath.Glob(filepath.Join(dir, name, "*", "*.json"))
		for _, path := range append(direct, nested...) {
			file := filepath.Base(path)
			group := name + " " + file
			switch filepath.Ext(file) {
			case ".csv":
				header, _, _ := strings.Cut(readPage(t, path), "\n")
				to[group] = strings.Split(strings.ReplaceAll(header, " ", "_"), ",")
			case ".json":
				to[group] = slices.Compact(slices.Sorted(slices.Values(fieldsOf(json.RawMessage(readPage(t, path))))))
			case ".toml", ".html":
			default:
				continue
			}
			to["files of "+name] = append(to["files of "+name], file)
		}
	}
}

// fieldsOf lists the dotted names inside a JSON value.
func fieldsOf(value json.RawMessage) (names []string) {
	var list []json.RawMessage
	if json.Unmarshal(value, &list) == nil {
		for _, item := range list {
			names = append(names, fieldsOf(item)...)
		}
	}
	var object map[string]json.RawMessage
	if json.Unmarshal(value, &object) == nil {
		for name := range maps.Keys(object) {
			names = append(names, name)
			for _, inner := range fieldsOf(object[name]) {
				names = append(names, name+"."+inner)
			}
		}
	}
	return names
}
