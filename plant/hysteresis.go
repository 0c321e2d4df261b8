package plant

import "math"

// Hysteresis is a one-state model. It adds VoltageV·h to the open-circuit voltage, where h
// starts at 0 and tends to +1 on charge and −1 on discharge, by the cell's [HysteresisLaw].
type Hysteresis struct {
	VoltageV float64 // zero: none
	Rate     float64 // per unit of state of charge
}

// HysteresisLaw says how h follows the state of charge z.
type HysteresisLaw string

// The laws. The zero value is [ExponentialHysteresis].
const (
	// ExponentialHysteresis is dh/d|z| = −Rate·(h + sign i). Short charges within a
	// discharge, as from braking, pull h towards the middle.
	ExponentialHysteresis HysteresisLaw = "exponential"
	// LinearHysteresis is dh/dz = Rate, for h between −1 and 1: a play operator. A short
	// charge is undone by as much discharge, so a drive stays near the lower branch, as LFP does.
	LinearHysteresis HysteresisLaw = "linear"
)

// HysteresisLaws lists them.
func HysteresisLaws() []HysteresisLaw {
	return []HysteresisLaw{ExponentialHysteresis, LinearHysteresis}
}

// Next returns h after the state of charge has fallen by socDrop, under the exponential law.
func (y Hysteresis) Next(h, socDrop float64) float64 {
	return ExponentialHysteresis.Next(y.Rate, h, socDrop)
}

// Next returns h after the state of charge has fallen by socDrop.
func (law HysteresisLaw) Next(rate, h, socDrop float64) float64 {
	lag := Lag{Value: h}
	law.advance(rate, &lag, socDrop)
	return lag.Value
}

// advance takes one step. Under either law, the lag's derivative in ln τ is minus that in ln rate.
func (law HysteresisLaw) advance(rate float64, h *Lag, socDrop float64) {
	if law != LinearHysteresis {
		h.Switch(rate, socDrop)
		return
	}
	fall := rate * socDrop
	if free := h.Value - fall; math.Abs(free) <= 1 {
		*h = Lag{Value: free, decay: 1, bent: fall}
	} else {
		*h = Lag{Value: math.Copysign(1, free)}
	}
}
