package estimator

import "github.com/hessim/hessim/plant"

// lacking lets the joint filter learn what a circuit most often leaves out: slower
// pairs, and hysteresis. Each is a fixed lag whose size is a state, so that together
// they span any time constant and rate in between while the filter stays linear.
type lacking struct {
	at   int // of the first state
	lags [lackingStates]plant.Lag
}

var (
	// Time constants, as multiples of the first guess of τ, and rates of hysteresis.
	lackingTaus  = [...]float64{5, 12, 30}
	lackingRates = [...]float64{25, 70}
)

const lackingStates = len(lackingTaus) + len(lackingRates)

func (l *lacking) start(k *kalman, errorV float64) {
	*l = lacking{at: k.n}
	for range lackingStates {
		k.add(0, errorV)
	}
}

// predict follows a step. Each pair's lag is of the current over C/2, so that its size too is in volts.
func (l *lacking) predict(g *Guess, meanA, dtS, drop float64) {
	for n, times := range lackingTaus {
		l.lags[n].SetRatio(dtS / (times * g.TauS))
		l.lags[n].Advance(-2 * meanA / g.CapacityAh)
	}
	for n, rate := range lackingRates {
		l.lags[len(lackingTaus)+n].Switch(rate, drop)
	}
}

// measure returns what the lags add to the voltage, and sets its gradient in h.
func (l *lacking) measure(k *kalman, h *vector) (voltageV float64) {
	for n := range l.lags {
		h[l.at+n] = l.lags[n].Value
		voltageV += l.lags[n].Value * k.x[l.at+n]
	}
	return voltageV
}
