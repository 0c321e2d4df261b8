package reader

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// codes holds a state column that has no words, such as 0 and 1. Which of them means charge is
// not written anywhere, so the voltage must show it.
type codes struct {
	codeNames []string
	ofRow     []uint8
}

// A column with more values than this is a step's number.
const mostCodes = 4

func (c *codes) addCode(state string) {
	code := slices.Index(c.codeNames, state)
	if code < 0 && len(c.codeNames) <= mostCodes {
		code, c.codeNames = len(c.codeNames), append(c.codeNames, state)
	}
	c.ofRow = append(c.ofRow, uint8(max(code, 0))) //nolint:gosec // at most mostCodes
}

// directByCodes gives an unsigned current the directions under which the voltage answers it best, if
// that is far better than as it stands. It reports whether it did.
func (r *rows) directByCodes(d *Data) bool {
	current, voltage := r.values[Current], r.values[Voltage]
	if r.kind != Log || len(r.codeNames) < 2 || len(r.codeNames) > mostCodes || floats.Min(current) < 0 || slices.ContainsFunc(r.directions, func(d int8) bool { return d != 0 }) {
		return false
	}
	signed := make([]float64, len(current))
	charging, best := 0, stepFit(current, voltage)
	unsigned := best
	for set := 1; set < 1<<len(r.codeNames)-1; set++ {
		falls := 0.0
		for k, a := range current {
			signed[k] = a * float64(1-2*(set>>r.ofRow[k]&1))
			falls -= (signed[k] - signed[max(k-1, 0)]) * (voltage[k] - voltage[max(k-1, 0)])
		}
		if fit := stepFit(signed, voltage); fit > best && falls > 0 {
			charging, best = set, fit
		}
	}
	if !explainsMore(best, unsigned) {
		return false
	}
	var names []string
	for k, code := range r.ofRow {
		if r.directions[k] = int8(1 - 2*(charging>>code&1)); r.directions[k] < 0 && !slices.Contains(names, r.codeNames[code]) { //nolint:gosec // ±1
			names = append(names, r.codeNames[code])
		}
	}
	d.warn("the current has no sign, so its direction was taken from column %q: the voltage shows that %q is charge", r.header(State), names)
	return true
}
