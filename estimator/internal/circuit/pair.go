package circuit

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// Pair is one RC pair. Its states are ln(Rt/guess), ln(τ/guess), and the current w through Rt.
//
// A fast current shows only Rt/τ and a slow one only Rt. In logarithms both are
// straight lines, so a filter can slide along either without leaving it.
type Pair struct {
	LogOhmAt, LogTauAt, CurrentAt int
	Ohm, TauS                     Positive
	// NoiseA is the part of w that comes of the current's noise.
	NoiseA float64
}

func newPair(k *kalman.Filter, guess plant.RC, ohmSpread, tauSpread float64) Pair {
	p := Pair{Ohm: newPositive(guess.RtOhm), TauS: newPositive(guess.TauS)}
	p.LogOhmAt = k.Add(0, math.Sqrt(math.Log1p(square(ohmSpread)))) // a log-normal value of that relative sigma
	p.LogTauAt = k.Add(0, tauSpread)
	p.CurrentAt = k.Add(0, 0)
	return p
}

// Measure sets the pair's entries in the gradient h of the terminal voltage. It returns the
// variance of the second-order terms that the gradient leaves out. Counting that as noise keeps
// a filter from growing sure of Rt and τ while it is still linearised far from them.
func (p *Pair) Measure(k *kalman.Filter, h *kalman.Vector) (variance float64) {
	w, r := p.CurrentAt, p.LogOhmAt
	h[w], h[r] = -p.Ohm.Value, p.Ohm.Value*(p.NoiseA-k.X[w])
	logOhmVariance := k.Variance(r)
	firstOrder := h[w]*(h[w]*k.Variance(w)+2*h[r]*k.Covariance(w, r)) + h[r]*h[r]*logOhmVariance
	return firstOrder * (logOhmVariance + k.Variance(p.LogTauAt))
}

// Bend widens w for what a current did between two samples. One that sags as it does by a
// jump at either end is off its parabola by about twice the sag.
func (p *Pair) Bend(k *kalman.Filter, w *plant.Lag, sagA float64) {
	k.Pending[p.CurrentAt] += square(2 * sagA * (1 - w.PerValue()) * min(w.Ratio()/12, 0.5))
}

func (p *Pair) constrain(k *kalman.Filter) {
	r, tau := p.LogOhmAt, p.LogTauAt
	k.X[r], k.X[tau] = problem.Clamp(k.X[r], -problem.MaxLogOhm, problem.MaxLogOhm), problem.Clamp(k.X[tau], -problem.MaxLogTau, problem.MaxLogTau)
	p.Ohm.follow(k.X[r])
	p.TauS.follow(k.X[tau])
}

// Report returns Rt and τ.
func (p *Pair) Report(k *kalman.Filter) (ohm, tauS problem.Value) {
	return problem.Value{Mean: p.Ohm.Value, Sigma: p.Ohm.Value * k.Sigma(p.LogOhmAt)},
		problem.Value{Mean: p.TauS.Value, Sigma: p.TauS.Value * k.Sigma(p.LogTauAt)}
}

// Positive follows Guess·exp(x). exp is the dearest thing in an update, and x
// moves so little in one that a short series from a recent value is as exact.
type Positive struct {
	Value, Guess    float64
	Anchor, AnchorX float64
}

func newPositive(guess float64) Positive { return Positive{Value: guess, Guess: guess, Anchor: guess} }

func (p *Positive) follow(x float64) {
	d := x - p.AnchorX
	if math.Abs(d) > 1e-2 {
		p.Anchor, p.AnchorX, d = p.Guess*math.Exp(x), x, 0
	}
	p.Value = p.Anchor * (1 + d + d*d*(1.0/2+d*(1.0/6)+d*d*(1.0/24)))
}
