package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// maxStates holds the joint filter with every option, and one state more for hindsight.
const maxStates = statePairs + pairStates*plant.MaxPairs + plant.DiffusionModes + 1 + sensingStates + doubtStates + 1

type vector [maxStates]float64

// kalman is a mean and covariance over the first n states, and zero beyond.
// Transitions are applied a row at a time, since each state depends on at most one other.
type kalman struct {
	n int
	x vector
	p [maxStates]vector
	// Room for a gradient h and for P·h, so that a small filter does not clear a large one's.
	h, ph, scaled vector
}

// add makes a new state, independent of the others, and returns its index.
func (k *kalman) add(mean, sigma float64) int {
	k.n++
	k.reset(k.n-1, mean, sigma*sigma)
	return k.n - 1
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
	row, other := &k.p[r], &k.p[c]
	variance := a*a*row[r] + 2*a*b*row[c] + b*b*other[c]
	if k.n == unrolled {
		v0, v1, v2 := a*row[0]+b*other[0], a*row[1]+b*other[1], a*row[2]+b*other[2]
		v3, v4, v5 := a*row[3]+b*other[3], a*row[4]+b*other[4], a*row[5]+b*other[5]
		row[0], row[1], row[2], row[3], row[4], row[5] = v0, v1, v2, v3, v4, v5
		k.p[0][r], k.p[1][r], k.p[2][r], k.p[3][r], k.p[4][r], k.p[5][r] = v0, v1, v2, v3, v4, v5
	} else {
		for j := range min(k.n, maxStates) {
			v := a*row[j] + b*other[j]
			row[j], k.p[j][r] = v, v
		}
	}
	row[r] = variance
}

// unrolled is the size of a filter with one pair. Nearly every run spends much of
// its time there, and the compiler unrolls no loop by itself. A larger one goes a row
// at a time, through gonum's assembly.
const unrolled = 6

// gradient returns the room for h, cleared.
func (k *kalman) gradient() *vector {
	clear(k.h[:k.n])
	return &k.h
}

// project sets ph = P·h and returns hᵀ·P·h.
func (k *kalman) project(h, ph *vector) (variance float64) {
	if k.n > unrolled {
		sum := ph[:k.n]
		clear(sum)
		for j, slope := range h[:k.n] {
			if slope != 0 { // as most are
				floats.AddScaled(sum, slope, k.p[j][:k.n])
			}
		}
		for j, slope := range h[:k.n] {
			variance += slope * sum[j]
		}
		return max(variance, 0)
	}
	for i := range k.n {
		row := &k.p[i]
		ph[i] = row[0]*h[0] + row[1]*h[1] + (row[2]*h[2] + row[3]*h[3]) + (row[4]*h[4] + row[5]*h[5])
		variance += h[i] * ph[i]
	}
	return max(variance, 0)
}

// correct applies one scalar measurement whose innovation has variance s:
//
//	x ← x + P·h·innovation/s,   P ← P − P·h·hᵀ·P/s
func (k *kalman) correct(ph *vector, innovation, s float64) {
	// As the square of one vector, the change keeps P exactly symmetric.
	scale := 1 / math.Sqrt(s)
	innovation *= scale
	if k.n > unrolled {
		u := floats.ScaleTo(k.scaled[:k.n], scale, ph[:k.n])
		floats.AddScaled(k.x[:k.n], innovation, u)
		for i, ui := range u {
			floats.AddScaled(k.p[i][:k.n], -ui, u)
		}
		return
	}
	u0, u1, u2, u3, u4, u5 := ph[0]*scale, ph[1]*scale, ph[2]*scale, ph[3]*scale, ph[4]*scale, ph[5]*scale
	for i := range k.n {
		u, row := ph[i]*scale, &k.p[i]
		k.x[i] += u * innovation
		row[0], row[1], row[2] = row[0]-u*u0, row[1]-u*u1, row[2]-u*u2
		row[3], row[4], row[5] = row[3]-u*u3, row[4]-u*u4, row[5]-u*u5
	}
}

// observe is project and correct together, for noise of the given variance.
func (k *kalman) observe(h *vector, innovation, noise float64) {
	k.correct(&k.ph, innovation, k.project(h, &k.ph)+noise)
}

func (k *kalman) value(r int) Value { return Value{k.x[r], sigma(k.p[r][r])} }

// wander lets state r take a random walk of the given relative size in an hour.
func (k *kalman) wander(r int, drift, dtS float64) { k.p[r][r] += driftVariance(k.x[r], drift, dtS) }

// forget makes state r a Gauss–Markov process about zero, and takes a step of ratio times its memory.
func (k *kalman) forget(r int, sigma, ratio float64) {
	kept := 1 / (1 + ratio)
	k.x[r] *= kept
	k.mix(r, kept, r, 0)
	k.p[r][r] += square(sigma) * (1 - kept*kept)
}

// largest is about the most that state r may be. While that is far above its mean, noise
// that it multiplies would be taken for far less than it is.
func (k *kalman) largest(r int) float64 { return math.Sqrt(k.x[r]*k.x[r] + 4*math.Abs(k.p[r][r])) }
