package joint

import (
	"fmt"
	"math"

	"github.com/hessim/hessim/estimator/internal/memory"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// cellSlots is the states of the cell that outlast a log.
func (f *Filter) cellSlots() []memory.Slot {
	slots := []memory.Slot{
		{Name: memory.PerAh, At: f.Charge.GAt, Scale: 1 / f.c.Cell.CapacityAh},
		{Name: memory.SoC, At: f.Charge.SoCAt, Scale: 1},
		{Name: memory.RsOhm, At: f.Circuit.RsAt, Scale: 1},
	}
	for n, p := range f.Circuit.Pairs[:f.Circuit.NumPairs] {
		slots = append(slots, memory.Slot{Name: memory.Name(fmt.Sprint(PairPrefix, n+1)), At: p.LogOhmAt, Origin: math.Log(p.Ohm.Guess), Scale: 1})
	}
	return slots
}

// PairPrefix starts the name of the logarithm of each pair's resistance.
const PairPrefix = "log_rt_ohm_"

// errorSlots is the errors that repeat from log to log. Were they left behind, many logs would average them away.
func (f *Filter) errorSlots() []memory.Slot {
	slots := []memory.Slot{{Name: "current_offset_a", At: f.Charge.OffsetAt, Scale: 1}}
	if hasFaults(f.c) {
		slots = append(slots, memory.Slot{Name: "voltage_offset_v", At: f.Sensors.VoltageAt, Scale: 1})
	}
	if f.c.ErrorV > 0 {
		slots = append(slots, memory.Slot{Name: "added_lag_sigmas", At: f.Charge.LagAt, Scale: 1})
		for n := range CurveKnots {
			slots = append(slots, memory.Slot{Name: memory.Name(fmt.Sprint("ocv_error_v_at_", 100*n/(CurveKnots-1))), At: f.ModelError.CurveAt + n, Scale: 1})
		}
	}
	return slots
}

func (f *Filter) remember() *problem.Memory {
	m := &problem.Memory{States: memory.Save(&f.Kalman, append(f.cellSlots(), f.errorSlots()...)), LowestSoC: f.Empty.LowestSoC, EarlyEmpty: f.Empty.Early}
	if f.c.Memory != nil { // a log with no cell voltages leaves what is known of them
		m.Cells = f.c.Memory.Cells
	}
	return m
}

// recall puts what earlier logs showed in place of the priors. The errors go a part of the way back to theirs.
func (f *Filter) recall(m *problem.Memory) {
	k, errors := &f.Kalman, f.errorSlots()
	priors := make([]float64, len(errors))
	for n, s := range errors {
		priors[n] = k.Sigma(s.At)
	}
	m.States.Load(k, append(f.cellSlots(), errors...))
	for n, s := range errors {
		if m.States.Find(s.Name) != nil {
			k.Decay(s.At, priors[n], 1/tuning.Of.ErrorLogs)
		}
	}
	f.Empty = Empty{LowestSoC: m.LowestSoC, Early: m.EarlyEmpty}
	f.Apply()
}
