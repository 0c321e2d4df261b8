package estimator

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// The states of one RC pair, from its first.
//
// A fast current shows only Rt/τ and a slow one only Rt. In logarithms both are
// straight lines, so a filter can slide along either without leaving it.
const (
	pairCurrent = iota // w, the current through its resistor
	pairLogOhm         // ln(Rt/guess)
	pairLogTau         // ln(τ/guess)
	pairStates
)

// positive follows guess·exp(x). exp is the dearest thing in an update, and x
// moves so little in one that a short series from a recent value is as exact.
type positive struct {
	value           float64
	guess           float64
	anchor, anchorX float64
}

func newPositive(guess float64) positive { return positive{value: guess, guess: guess, anchor: guess} }

func (p *positive) follow(x float64) {
	d := x - p.anchorX
	if math.Abs(d) > 1e-2 {
		p.anchor, p.anchorX, d = p.guess*math.Exp(x), x, 0
	}
	p.value = p.anchor * (1 + d + d*d*(1.0/2+d*(1.0/6)+d*d*(1.0/24)))
}

// pairBlock is the part of a filter that follows one RC pair.
type pairBlock struct {
	at        int // index of its first state
	ohm, tauS positive
}

// logSpread is the standard deviation of the logarithm of a log-normal value
// with the given relative one.
func logSpread(spread float64) float64 { return math.Sqrt(math.Log1p(spread * spread)) }

func newPairBlock(k *kalman, guess plant.RC, g *Guess) pairBlock {
	at := k.add(0, 0)
	k.add(0, logSpread(g.ResistanceSpread))
	k.add(0, g.TauSpread)
	return pairBlock{at, newPositive(guess.RtOhm), newPositive(guess.TauS)}
}

func (b *pairBlock) wander(k *kalman, drift, dtS float64) {
	k.p[b.at+pairLogOhm][b.at+pairLogOhm] += driftVariance(1, drift, dtS)
}

func (b *pairBlock) voltageV(k *kalman) float64 { return b.ohm.value * k.x[b.at+pairCurrent] }

// measure returns the pair's voltage, and the variance that linearising it adds.
// It sets the pair's entries of the gradient h of the terminal voltage, for a w that
// holds noiseA of the current's noise.
func (b *pairBlock) measure(k *kalman, h *vector, noiseA float64) (dropV, variance float64) {
	w, r, tau := b.at+pairCurrent, b.at+pairLogOhm, b.at+pairLogTau
	dropV = b.voltageV(k)
	h[w], h[r] = -b.ohm.value, b.ohm.value*noiseA-dropV
	firstOrder := h[w]*(h[w]*k.p[w][w]+2*h[r]*k.p[w][r]) + h[r]*h[r]*k.p[r][r]
	return dropV, persistence * firstOrder * (k.p[r][r] + k.p[tau][tau])
}

// constrain keeps the pair in range, and must follow any change to its states.
func (b *pairBlock) constrain(k *kalman) {
	r, tau := b.at+pairLogOhm, b.at+pairLogTau
	k.x[r], k.x[tau] = clamp(k.x[r], -maxLogOhm, maxLogOhm), clamp(k.x[tau], -maxLogTau, maxLogTau)
	b.ohm.follow(k.x[r])
	b.tauS.follow(k.x[tau])
}

func (b *pairBlock) report(k *kalman, e *Estimate) {
	e.RtOhm = Value{b.ohm.value, b.ohm.value * k.value(b.at+pairLogOhm).Sigma}
	e.TauS = Value{b.tauS.value, b.tauS.value * k.value(b.at+pairLogTau).Sigma}
}
