package reader

import (
	"math"
	"slices"
	"strings"
)

var (
	// Discharge is looked for first, as its words hold those for charge.
	dischargeWords = strings.Fields("dch dsch disch dis_ dsg dischg entlad décharg decharg 放电 放電 방전")
	chargeWords    = strings.Fields("chg cha chrg laden ladung 充电 充電 충전")
)

// direction reads a word for what a cycler is doing: +1 discharge, −1 charge.
func direction(state string) int8 {
	state = strings.ToLower(state)
	holds := func(word string) bool { return strings.Contains(state, word) }
	switch letter, _, _ := strings.Cut(state, "_"); {
	case letter == "d" || letter == "dis" || slices.ContainsFunc(dischargeWords, holds):
		return 1
	case holds("not ") || holds("未"):
	case letter == "c" || slices.ContainsFunc(chargeWords, holds):
		return -1
	}
	return 0
}

// holdWords name a step that holds the voltage, and goes the way of the step before it.
var holdWords = strings.Fields("cv cccv float absorption taper balancing hold 恒压")

// addState notes a row's direction, and the first word that gives none though a current flows.
func (r *rows) addState() {
	state := cell(r.cells, r.sources[State].index)
	r.addCode(state)
	if state != r.lastState {
		if d := direction(state); d != 0 || !slices.Contains(holdWords, fold(state)) {
			r.lastDirection = d
		}
		r.lastState = state
	}
	if r.directions = append(r.directions, r.lastDirection); r.lastDirection == 0 && r.unknownState == "" && lastOf(r.values[r.used[1]]) != 0 {
		r.unknownState = state
	}
}

// noteUnknownStates warns if much of an unsigned current has no state to give it a direction.
func (r *rows) noteUnknownStates(d *Data) {
	var unknown, all float64
	for row, x := range r.values[r.used[1]] {
		if all += math.Abs(x); r.directions[row] == 0 && x > 0 {
			unknown += x
		}
	}
	if unknown > 0.01*all {
		d.warn("the current has no sign, and %.0f%% of it flows in states such as %.40q, which give no direction and were read as %s; export it with its sign, or rename those states",
			100*unknown/all, r.unknownState, strings.TrimSuffix(string(r.maker.sign), "-positive"))
	}
}

// signOfStates is the convention that the state column shows in a column, or else the maker's.
func (r *rows) signOfStates(column []float64) Sign {
	var sum, size [2]float64 // on rows of charge, and of discharge
	for row, d := range r.directions {
		if d != 0 {
			sum[(d+1)/2], size[(d+1)/2] = sum[(d+1)/2]+column[row], size[(d+1)/2]+math.Abs(column[row])
		}
	}
	const nearlyAll = 0.95
	charge, discharge := sum[0]/size[0], sum[1]/size[1] // NaN where there are no such rows
	switch {
	case discharge > nearlyAll && (charge > nearlyAll || r.maker.sign == ChargePositive && size[0] == 0):
		return SignFromState
	case discharge < -nearlyAll && !(charge < 0), charge > nearlyAll && size[1] == 0:
		return ChargePositive
	case charge < -nearlyAll && !(discharge < 0):
		return DischargePositive
	}
	return r.maker.sign
}

// convertSign makes discharge positive.
func (r *rows) convertSign(d *Data) {
	v := &d.Values
	switch d.Sign = r.req.Sign; {
	case r.has(ChargeCurrent):
		for row, chargeA := range v[ChargeCurrent] {
			v[Current][row] = math.Abs(v[Current][row]) - math.Abs(chargeA)
		}
		d.Sign = DischargePositive
	case d.Sign == SignOfFormat && r.directByCodes(d):
		d.Sign = SignFromState
	case d.Sign == SignOfFormat:
		d.Sign = r.signOfStates(v[r.used[1]])
	}
	if d.Sign == SignFromState {
		r.noteUnknownStates(d)
	}
	for _, column := range [][]float64{v[Current], v[MeanCurrent], v[Power]} {
		for row := range column {
			flip := d.Sign == ChargePositive
			if d.Sign == SignFromState {
				flip = r.directions[row] < 0 || r.directions[row] == 0 && r.maker.sign == ChargePositive
			}
			if flip {
				column[row] = 0 - column[row] // not −x, which would make a negative zero
			}
		}
	}
	if d.Kind == Log && r.has(Power) {
		followCurrent(v[Power], v[Current], v[Voltage])
	}
}

// followCurrent gives a power that is the product of the other two columns the current's sign, as some files leave it out.
func followCurrent(powerW, currentA, voltageV []float64) {
	var apartW, allW float64
	for k, w := range powerW {
		apartW, allW = apartW+math.Abs(math.Abs(w)-math.Abs(currentA[k]*voltageV[k])), allW+math.Abs(w)
	}
	if apartW > 0.02*allW {
		return
	}
	for k, w := range powerW {
		powerW[k] = math.Copysign(w, currentA[k])
	}
}
