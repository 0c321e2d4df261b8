package compare

import (
	"fmt"
	"slices"
	"strings"
)

// Difference is a key with its value in each result, as TOML. That is nil where it is not known.
type Difference struct {
	Key    string    `json:"key"`
	Values []*string `json:"values"`
}

// notSet is the value of what one result has and another has not.
const notSet = "none"

type setting struct{ key, value string }

// settings lists all that went into a result.
func (r *Result) settings() []setting {
	var all []setting
	for _, s := range []setting{{"log", r.Log}, {"--estimator-command", r.Estimator}, {"--strategy-command", r.Strategy}} {
		if s.value != "" {
			all = append(all, s)
		}
	}
	if r.sweep != nil {
		all = append(all, setting{"--seeds", fmt.Sprint(r.sweep.Seeds)}, setting{"--vary", strings.Trim(fmt.Sprint(r.sweep.Axes), "[]")})
	}
	if r.scenario == nil {
		return all
	}
	for _, k := range r.scenario.Keys() {
		if k.Name == "estimator.method" && r.Estimator != "" || k.Name == "ems.strategy" && r.Strategy != "" {
			k.Value = `"external"`
		}
		all = append(all, setting{k.Name, strings.Join(strings.Fields(k.Value), " ")})
	}
	for _, s := range r.scenario.Spread {
		all = append(all, setting{"spread." + s.Key, fmt.Sprintf("[%g, %g]", s.Low, s.High)})
	}
	return all
}

func differences(results []*Result) []Difference {
	all := []Difference{}
	for n, r := range results {
		for _, s := range r.settings() {
			k := slices.IndexFunc(all, func(d Difference) bool { return d.Key == s.key })
			if k < 0 {
				k, all = len(all), append(all, Difference{s.key, make([]*string, len(results))})
			}
			all[k].Values[n] = &s.value
		}
	}
	return slices.DeleteFunc(all, func(d Difference) bool {
		var seen []string
		for n, r := range results {
			if d.Values[n] == nil && (r.scenario != nil && d.Key != "log" || strings.HasPrefix(d.Key, "--")) {
				d.Values[n] = new(notSet)
			}
			if d.Values[n] != nil {
				seen = append(seen, *d.Values[n])
			}
		}
		return len(slices.Compact(seen)) < 2
	})
}
