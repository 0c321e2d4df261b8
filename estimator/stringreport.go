package estimator

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/series"
	"github.com/hessim/hessim/plant"
)

// TypicalCell is what is known of a string's typical cell, and the tests by which the string is rated.
type TypicalCell struct {
	Belief   *Belief
	Estimate Estimate
	UsableAh Value
	Pulse    plant.PulseTest
	Capacity plant.CapacityTest
	// Series is the number of cells in the string. Any that the [String] does not follow are taken to be typical.
	Series int
}

// StringCell is one cell of a string.
type StringCell struct {
	SoC, CapacityAh, UsableAh, PulseOhm Value
	Difference                          CellDifference
	Faults                              CellFaults
}

// StringReport is a string of single cells as a whole. It delivers charge until its first cell is empty, and takes it until its first is full.
type StringReport struct {
	Cells []StringCell
	// FirstEmpty and FirstFull are places in Cells.
	FirstEmpty, FirstFull int
	// SoC is the share of UsableAh that is left. BalancingAh is what perfect balancing would add to UsableAh.
	SoC, UsableAh, BalancingAh    Value
	DischargePowerW, ChargePowerW Value
}

// Report describes the cells and the string after the last sample.
func (s *String) Report(t *TypicalCell) *StringReport {
	r, typical := new(StringReport), &t.Belief.posterior.Mean
	differences, models := make([]series.Difference, len(s.cells)), make([]problem.Cell, len(s.cells))
	for n := range s.cells {
		differences[n], models[n] = s.cells[n].Difference(&typical.Model), s.cells[n].Of(*typical)
	}
	pulseOhm, usableAh := t.Belief.PulseOhm(&t.Pulse), typical.UsableAh(&t.Capacity)
	for n, faults := range series.Outliers(differences, s.extremes) {
		d, e := &differences[n], &t.Estimate
		usableShare := 1 + d.Capacity.Mean
		if usableAh > 0 {
			usableShare = max(models[n].UsableAh(&t.Capacity)/usableAh, 0)
		}
		r.Cells = append(r.Cells, StringCell{
			SoC:        Value{problem.Clamp(e.SoC.Mean+d.SoC.Mean, 0, 1), math.Hypot(e.SoC.Sigma/(1+d.Capacity.Mean), d.SoC.Sigma)},
			CapacityAh: e.CapacityAh.times(1+d.Capacity.Mean, d.Capacity.Sigma), UsableAh: t.UsableAh.times(usableShare, d.Capacity.Sigma),
			PulseOhm:   pulseOhm.times(models[n].Model.PulseOhm(&t.Pulse)/pulseOhm.Mean, d.Resistance.Sigma),
			Difference: CellDifference{Value(d.SoC), Value(d.Capacity), Value(d.Resistance), d.ResidualV}, Faults: CellFaults(faults),
		})
	}
	r.sumCharge(t)
	dischargeW, chargeW := t.Belief.PulsePowerW(&t.Pulse)
	r.DischargePowerW, r.ChargePowerW = r.powerW(t, models, dischargeW, false), r.powerW(t, models, chargeW, true)
	return r
}

// times multiplies a value by an independent factor.
func (v Value) times(factor, sigma float64) Value {
	return Value{v.Mean * factor, math.Hypot(v.Sigma*factor, v.Mean*sigma)}
}

func (r *StringReport) sumCharge(t *TypicalCell) {
	roomAh, leftAh, smallest := math.Inf(1), math.Inf(1), 0
	for n := range r.Cells {
		c := &r.Cells[n]
		// The SoC before it is clamped, or all the cells of an empty string would be alike.
		usedAh := (1 - t.Estimate.SoC.Mean - c.Difference.SoC.Mean) * c.CapacityAh.Mean
		if usedAh < roomAh {
			roomAh, r.FirstFull = usedAh, n
		}
		if c.UsableAh.Mean-usedAh < leftAh {
			leftAh, r.FirstEmpty = c.UsableAh.Mean-usedAh, n
		}
		if c.UsableAh.Mean < r.Cells[smallest].UsableAh.Mean {
			smallest = n
		}
	}
	empty, full := &r.Cells[r.FirstEmpty], &r.Cells[r.FirstFull]
	apartAh := math.Hypot(empty.Difference.SoC.Sigma, full.Difference.SoC.Sigma) * t.Estimate.CapacityAh.Mean
	r.UsableAh = Value{max(leftAh+roomAh, 0), math.Hypot(empty.UsableAh.Sigma, apartAh)}
	r.BalancingAh = Value{max(r.Cells[smallest].UsableAh.Mean-r.UsableAh.Mean, 0), math.Hypot(apartAh, empty.Difference.Capacity.Sigma*(1-empty.SoC.Mean)*empty.CapacityAh.Mean)}
	if r.SoC.Sigma = 1 / math.Sqrt(12); r.UsableAh.Mean > 0 {
		r.SoC.Mean = problem.Clamp(leftAh/r.UsableAh.Mean, 0, 1)
		// The part of the usable capacity's sigma that the low-rate capacity does not share moves the empty end.
		endAh := problem.Sigma(max(square(empty.UsableAh.Sigma)-square(empty.CapacityAh.Sigma), 0))
		r.SoC.Sigma = min(math.Hypot(empty.SoC.Sigma*empty.CapacityAh.Mean, (1-r.SoC.Mean)*endAh)/r.UsableAh.Mean, r.SoC.Sigma)
	}
}

// powerW is that of the largest pulse that every cell allows. Its sigma adds that of the limiting cell's resistance to the typical cell's.
func (r *StringReport) powerW(t *TypicalCell, models []problem.Cell, typicalW Value, charging bool) Value {
	typical := &t.Belief.posterior.Mean
	test := t.Pulse
	test.MinVoltageV, test.MaxVoltageV = test.MinVoltageV-typical.OffsetV, test.MaxVoltageV-typical.OffsetV
	currentA, limiting := typical.Model.PulseCurrentA(&test, charging), -1
	for n := range models {
		if a := models[n].Model.PulseCurrentA(&test, charging); math.Abs(a) < math.Abs(currentA) {
			currentA, limiting = a, n
		}
	}
	sumV := float64(t.Series-len(models)) * typical.Model.PulseVoltageV(currentA)
	for n := range models {
		sumV += models[n].Model.PulseVoltageV(currentA)
	}
	v := Value{math.Abs((sumV + float64(t.Series)*typical.OffsetV) * currentA), typicalW.Sigma * float64(t.Series)}
	if limiting >= 0 { // which is nearer to its limit than the typical cell, and so at least as unsure as its resistance
		ohm := r.Cells[limiting].PulseOhm
		v.Sigma = math.Hypot(v.Sigma, v.Mean*ohm.Sigma/ohm.Mean)
	}
	return v
}
