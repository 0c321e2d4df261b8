package scenarios

import (
	"fmt"
	"slices"
	"strings"
)

// TOML writes the scenario with every key, so that loading it gives the same run
// whatever the defaults become. Given prefixes, it writes only the keys that
// start with one of them.
func (s *Scenario) TOML(prefixes ...string) []byte {
	out := fmt.Appendf(nil, "format = %d\n", FormatVersion)
	current := ""
	for _, k := range s.keys() {
		if len(prefixes) > 0 && !slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(k.name, p) }) {
			continue
		}
		dot := strings.LastIndexByte(k.name, '.')
		if table := k.name[:max(dot, 0)]; table != current {
			out, current = fmt.Appendf(out, "\n[%s]\n", table), table
		}
		out = fmt.Appendf(out, "%s = %s\n", k.name[dot+1:], k.value.toml())
	}
	return out
}
