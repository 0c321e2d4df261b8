package estimator

import "github.com/hessim/hessim/plant"

// maxStates holds SoC, capacity, Rs, the model's error and three states a pair.
const maxStates = 4 + 3*plant.MaxPairs

type vector [maxStates]float64

// kalman is a mean and covariance over the first n states. Transitions are
// applied a row at a time, since each state depends on at most one other.
type kalman struct {
	n int
	x vector
	p [maxStates]vector
}

// reset gives state r a new mean and variance, independent of the others.
func (k *kalman) reset(r int, mean, variance float64) {
	for j := range k.n {
		k.p[r][j], k.p[j][r] = 0, 0
	}
	k.x[r], k.p[r][r] = mean, variance
}

// mix applies P ← F·P·Fᵀ, where F is the identity but for F[r][r] = a and F[r][c] = b.
func (k *kalman) mix(r int, a float64, c int, b float64) {
	row, other := k.p[r][:k.n], k.p[c][:k.n]
	variance := a*a*row[r] + 2*a*b*row[c] + b*b*other[c]
	for j := range row {
		row[j] = a*row[j] + b*other[j]
	}
	row[r] = variance
	for j, v := range row {
		k.p[j][r] = v
	}
}

// project sets ph = P·h and returns hᵀ·P·h.
func (k *kalman) project(h, ph *vector) (variance float64) {
	hs := h[:k.n]
	for i := range hs {
		row, sum := k.p[i][:len(hs)], 0.0
		for j, v := range hs {
			sum += row[j] * v
		}
		ph[i] = sum
		variance += hs[i] * sum
	}
	return max(variance, 0)
}

// correct applies one scalar measurement whose innovation has variance s:
//
//	x ← x + P·h·innovation/s,   P ← P − P·h·hᵀ·P/s
func (k *kalman) correct(ph *vector, innovation, s float64) {
	inverse := 1 / s
	column := ph[:k.n]
	for i, v := range column {
		k.x[i] += v * inverse * innovation
		row := k.p[i][:len(column)]
		for j, w := range column {
			row[j] -= v * w * inverse // in this order, P stays exactly symmetric
		}
	}
}

// observe is project and correct together, for noise of the given variance.
func (k *kalman) observe(h *vector, innovation, noise float64) {
	var ph vector
	k.correct(&ph, innovation, k.project(h, &ph)+noise)
}

func (k *kalman) value(r int) Value { return Value{k.x[r], sigma(k.p[r][r])} }

// wander lets state r take a random walk of the given relative size in an hour.
func (k *kalman) wander(r int, drift, dtS float64) { k.p[r][r] += driftVariance(k.x[r], drift, dtS) }
