package cycles

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// direction reads a cycler's word for what it is doing: +1 discharge, −1 charge.
func direction(state string) int8 {
	state = strings.ToLower(state)
	switch letter, _, _ := strings.Cut(state, "_"); {
	case letter == "d" || strings.Contains(state, "dch") || strings.Contains(state, "disch"):
		return 1
	case letter == "c" || strings.Contains(state, "chg") || strings.Contains(state, "cha") || strings.Contains(state, "chrg"):
		return -1
	}
	return 0
}

// signOfStates is the convention that the state column shows, or else the format's.
func (r *rowReader) signOfStates(ofFormat Sign) Sign {
	var sum, size [2]float64 // on rows of charge, and of discharge
	for row, d := range r.direction {
		if currentA := r.values[currentQuantity][row]; d != 0 {
			sum[(d+1)/2], size[(d+1)/2] = sum[(d+1)/2]+currentA, size[(d+1)/2]+math.Abs(currentA)
		}
	}
	const nearlyAll = 0.95
	charge, discharge := sum[0]/size[0], sum[1]/size[1] // NaN where there are no such rows
	switch {
	case discharge > nearlyAll && (charge > nearlyAll || ofFormat == ChargePositive && size[0] == 0):
		return SignFromState
	case discharge < -nearlyAll && !(charge < 0), charge > nearlyAll && size[1] == 0:
		return ChargePositive
	case charge < -nearlyAll && !(discharge < 0):
		return DischargePositive
	}
	return ofFormat
}

// convertSign makes discharge positive.
func (r *rowReader) convertSign(t *Table, f format, o *Options) {
	if t.Sign = o.Sign; t.Sign == SignOfFormat {
		t.Sign = r.signOfStates(f.sign)
	}
	for _, column := range [][]float64{t.CurrentA, t.MeanCurrentA, t.PowerW} {
		for row := range column {
			flip := t.Sign == ChargePositive
			if t.Sign == SignFromState {
				flip = r.direction[row] < 0 || r.direction[row] == 0 && f.sign == ChargePositive
			}
			if flip {
				column[row] = 0 - column[row] // not −x, which would make a negative zero
			}
		}
	}
}

// votes counts the steps in current that the voltage answers rightly and wrongly.
type votes struct{ right, wrong float64 }

// stepVotes counts all the steps, and apart from them the large ones whose answer
// stands well clear of the voltage's other changes.
func (t *Table) stepVotes() (all, plain votes) {
	peakA := floats.Norm(t.CurrentA, math.Inf(1))
	var quietV, quiet float64
	for k := 1; k < t.Rows(); k++ {
		if math.Abs(t.CurrentA[k]-t.CurrentA[k-1]) <= peakA/50 {
			quietV, quiet = quietV+math.Abs(t.VoltageV[k]-t.VoltageV[k-1]), quiet+1
		}
	}
	for k := 1; k < t.Rows(); k++ {
		stepA, stepV := t.CurrentA[k]-t.CurrentA[k-1], t.VoltageV[k]-t.VoltageV[k-1]
		count := func(v *votes) {
			if stepA*stepV > 0 {
				v.wrong++
			} else if stepV != 0 {
				v.right++
			}
		}
		if math.Abs(stepA) > peakA/50 {
			count(&all)
		}
		if math.Abs(stepA) > peakA/4 && quiet >= 10 && math.Abs(stepV) > 6*quietV/quiet {
			count(&plain)
		}
	}
	return all, plain
}

// checkSign asks the steps in current first, and failing those the trend.
func (t *Table) checkSign() {
	all, plain := t.stepVotes()
	lo, hi := floats.Min(t.CurrentA), floats.Max(t.CurrentA)
	oneSided := min(-lo, hi) < max(-lo, hi)/1000
	const convincing = 3 // standard deviations, were the votes tosses of a coin
	switch {
	case oneSided && min(plain.right, plain.wrong) >= max(2, (plain.right+plain.wrong)/4):
		t.SignDoubted = true
		t.warn("the current has one sign but the voltage answers it both ways, so it may be a magnitude; export it with its sign, or with the state column")
		return
	case math.Abs(all.wrong-all.right) > convincing*math.Sqrt(all.wrong+all.right):
		t.SignDoubted = all.wrong > all.right
	case plain.right+plain.wrong > 0:
		t.SignDoubted = plain.wrong > 4*plain.right
	default:
		t.SignDoubted = t.risesWithChargeTaken()
	}
	if t.SignDoubted {
		t.warn("read as %s, the voltage rises on discharge, so the current's sign looks wrong", t.Sign)
	}
}

func (t *Table) risesWithChargeTaken() bool {
	var chargeAs, volts []float64
	total := 0.0
	for k := 1; k < t.Rows(); k++ {
		if total += t.CurrentA[k] * (t.TimeS[k] - t.TimeS[k-1]); k%(t.Rows()/1000+1) == 0 {
			chargeAs, volts = append(chargeAs, total), append(volts, t.VoltageV[k])
		}
	}
	const fewestRows, telling = 10, 0.03
	return len(volts) >= fewestRows && floats.Max(volts)-floats.Min(volts) > telling*math.Abs(floats.Max(volts)) && stat.Kendall(chargeAs, volts, nil) > 0.6
}
