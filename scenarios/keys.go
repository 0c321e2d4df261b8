package scenarios

import (
	"slices"
)

// key binds a dotted name to a field of one Scenario. Loading, checking,
// writing, completion and the manual's list of keys all read this one table.
type key struct {
	name  string
	value value
	doc   string
}

// The ranges are far wider than any real device; they keep the arithmetic finite.
var (
	fraction   = limits{0, 1}
	efficiency = limits{0.5, 1}
	ohms       = limits{1e-6, 1e3}
	ampHours   = limits{1e-6, 1e5}
	cellVolts  = limits{0, 1500}
	seconds    = limits{0, 1e9}
	timeScale  = limits{1e-3, 1e6}
	hertz      = limits{1e-7, 1e3}
	watts      = limits{0, 1e9}
	celsius    = limits{-80, 200}
	cRate      = limits{0, 100}
)

func (s *Scenario) keys() []key {
	return slices.Concat([]key{
		{"description", text{&s.Description}, "A line about the scenario."},
		{"seed", count{&s.Seed, 0, 1 << 53}, "Fixes the sensors' noise."},
		{"step_s", number{&s.StepS, limits{1e-6, 10}}, "Time step of the plant."},
		{"trace_every", count{&s.TraceEvery, 1, maxSteps}, "trace.csv keeps one step in this many. No metric depends on it."},
	}, s.batteryKeys(), s.storeKeys(), s.sensorKeys(), s.loadKeys(), s.emsKeys(), s.injectionKeys(), s.estimatorKeys(), s.sizeKeys())
}

// Key describes one scenario key.
type Key struct {
	Name    string
	Value   string   // as TOML
	Accepts string   // in words
	Choices []string // for a key that takes one of a few names
	Meaning string
}

// Keys lists every key with its value in s.
func (s *Scenario) Keys() []Key {
	var all []Key
	for _, k := range s.keys() {
		described := Key{Name: k.name, Value: k.value.toml(), Accepts: k.value.expected(), Meaning: k.doc}
		if c, ok := k.value.(interface{ names() []string }); ok {
			described.Choices = c.names()
		}
		all = append(all, described)
	}
	return all
}
