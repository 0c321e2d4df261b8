package scenarios

import (
	"errors"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "# Zelle bei 20 °C\nseed = 1e3\n[load]\nrepeat = 4.0\nfile = 'data\\new.csv'\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	latin1, _ := charmap.ISO8859_1.NewEncoder().String(clean)
	dir := t.TempDir()
	write(t, dir, "data/new.csv", "time_s,power_w\n0,1\n7,1\n")
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "UTF-16": utf16, "Latin-1": latin1, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"),
		"doubled backslash": strings.NewReplacer("'", `"`, `\`, `\\`).Replace(clean),
	} {
		if _, p, err := prepare(write(t, dir, "s.toml", text)); err != nil || p.Seed != 1000 || p.Demand.Steps() != 4*70 {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSlipsSayWhatToChange(t *testing.T) {
	for text, want := range map[string]string{
		"battery.initial_soc = 80":                        "for 80% write 0.8",
		"battery.initial_soc = 80%":                       "80% is 0.8",
		"battery.rs_ohm = 0,05":                           "with a decimal point: 0.05",
		`battery.rs_ohm = "0,05"`:                         "so write 0.05",
		"battery.rs_ohm = .05":                            "a digit before the point: 0.05",
		"battery.rs_ohm = 50 mΩ":                          "leave out the unit",
		"battery.rs_ohm = inf":                            "is +Inf; expected a number from",
		"battery.rs_ohm = 0.1\nbattery.Rs_ohm = 0.2":      ":2: battery.Rs_ohm is not a key",
		"battery.series = -1":                             "a whole number from 1",
		`load.file = "data\new.csv"`:                      "with / or in 'single quotes'",
		`load.file = "C:\Users\me\x.csv"`:                 "with / or in 'single quotes'",
		"ems.strategy = rule":                             `put text in quotes: "rule"`,
		"ems.strategy = “rule”":                           "straight quotes",
		"[[injection.step1]]\nstart_s = 'x'":              ":1: injection.step1 is a table",
		"[battery]\nbase = 'ev'":                          "base belongs at the top",
		"format = 2":                                      "a newer hessim",
		"battery.table.rs_factor = [[1, 2], [3]]":         "rows of one length",
		"battery.table = {soc = [0, 1], rs_factor = [1]}": "expected 2, as 1 temperatures by 2",
	} {
		_, _, err := prepare(write(t, t.TempDir(), "s.toml", text))
		wantFault(t, err, "s.toml:", want)
	}
}

func TestLimits(t *testing.T) {
	dir := t.TempDir()
	for k := range maxBaseDepth + 2 {
		write(t, dir, strconv.Itoa(k)+".toml", "base = '"+strconv.Itoa(k+1)+".toml'")
	}
	for _, c := range [][]string{
		{"deeper than the limit", filepath.Join(dir, "0.toml")},
		{"form a loop", write(t, dir, "self.toml", "base = 'self.toml'")},
		{"larger than the limit", write(t, dir, "large.toml", strings.Repeat("# filler\n", 100_000))},
		{"nests too deeply", write(t, dir, "deep.toml", "a = "+strings.Repeat("[", 100_000))},
		{"nests too deeply", write(t, dir, "hash.toml", `a = ["#", `+strings.Repeat("{a=", 20_000))},
		{"nests too deeply", write(t, dir, "closed.toml", "a = "+strings.Repeat(`["]", `, 20_000))},
		{"nests too deeply", write(t, dir, "dotted.toml", "a = {"+strings.Repeat("a.", 40_000)+"a = 1}")},
		{"nests too deeply", write(t, dir, "quoted.toml", `"=".`+strings.Repeat("a.", 40_000)+"a = 1")},
		{"the limit is 1000000000", Default, "load.repeat=1e6"},
		{"the limit is 1000000000", "ageing", "load.trips=1e9"},
		{"the limit for dp", Default, "load.repeat=1000", "ems.strategy=dp"},
	} {
		_, _, err := prepare(c[1], c[2:]...)
		wantFault(t, err, c[0])
	}
}

func TestBracketsInTextAreNotNesting(t *testing.T) {
	text := strings.Repeat("[{.", 101)
	for _, quote := range []string{`"`, `'`, `"""`, `'''`} {
		s, err := Load(write(t, t.TempDir(), "s.toml", "description = "+quote+text+quote+" # "+text))
		if err != nil || s.Description != text {
			t.Errorf("between %s: %v", quote, err)
		}
	}
}

// wantSound holds a scenario that loads to writing itself out again unchanged.
func wantSound(t *testing.T, s *Scenario, err error) {
	if err != nil {
		if !errors.As(err, new(Faults)) {
			t.Fatalf("%T: %v", err, err)
		}
		return
	}
	// Preparing reads the files that it names, and takes long with tiny steps.
	if len(s.DataFiles()) > 0 || s.StepS < 0.05 {
		return
	}
	if _, err := s.Prepare(); err != nil && !errors.As(err, new(Faults)) {
		t.Fatalf("%T: %v", err, err)
	}
	again, err := Load(write(t, t.TempDir(), "again.toml", string(s.TOML())))
	if err != nil || string(again.TOML()) != string(s.TOML()) {
		t.Fatalf("%v:\n%s", err, s.TOML())
	}
}

// namesAFile keeps the fuzzer from opening paths of its own making.
func namesAFile(text string) bool { return strings.Contains(text, "/") || strings.Contains(text, `\`) }

func FuzzLoad(f *testing.F) {
	for _, name := range Builtins()[1:] {
		text, _ := BuiltinText(name)
		f.Add(string(text))
	}
	f.Add("battery.table = {soc = [0, 1], rs_factor = [[1, 2]]}\n[load]\nrepeat = 4.0")
	f.Fuzz(func(t *testing.T, text string) {
		if !namesAFile(text) {
			s, err := Load(write(t, t.TempDir(), "s.toml", text))
			wantSound(t, s, err)
		}
	})
}

func FuzzSet(f *testing.F) {
	keys := new(Scenario).Keys()
	for k, value := range []string{"text", "7", "0.2", "1e400", "nan", "-0", "[1,2]", "0,5", "'joint'", ""} {
		f.Add(uint(k), value, uint(17*k), "0")
	}
	f.Fuzz(func(t *testing.T, first uint, value string, second uint, other string) {
		if name := func(k uint) string { return keys[k%uint(len(keys))].Name }; !namesAFile(value + other) {
			s, err := Load(Default, name(first)+"="+value, name(second)+"="+other)
			wantSound(t, s, err)
		}
	})
}
