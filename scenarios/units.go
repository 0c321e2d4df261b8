package scenarios

import "strings"

// units gives the unit that ends a key's name, the longest endings first.
var units = [][2]string{
	{"_j_per_mol", "J/mol"}, {"_wh_per_kg", "Wh/kg"}, {"_j_per_k", "J/K"}, {"_k_per_w", "K/W"}, {"_f_per_v", "F/V"}, {"_ohm", "Ω"}, {"_pct", "%"}, {"_pts", "points"},
	{"_ah", "Ah"}, {"_hz", "Hz"}, {"_kg", "kg"}, {"_m2", "m²"}, {"_a", "A"}, {"_c", "C-rate"}, {"_f", "F"}, {"_s", "s"}, {"_v", "V"}, {"_w", "W"},
}

// SplitUnit parts a key's name from the unit that ends it, which it gives as a symbol.
func SplitUnit(key string) (stem, unit string) {
	for _, u := range units {
		if stem, ok := strings.CutSuffix(key, u[0]); ok {
			if u[0] == "_c" && (strings.Contains(stem, ".temperature") || strings.HasSuffix(stem, "ambient") || strings.HasSuffix(stem, ".reference")) {
				return stem, "°C"
			}
			return stem, u[1]
		}
	}
	return key, ""
}
