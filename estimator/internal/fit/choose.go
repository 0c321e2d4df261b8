package fit

import (
	"cmp"
	"math"

	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

const (
	// A part must cut the χ² of what is held out by this much.
	leastGain = 10
	// Over fewer kelvin than this, a cell's warming cannot be told from its emptying.
	leastSpanK = 8
	// A gap between the slow branches that is less than this is no sign of hysteresis.
	leastGapV = 0.004
	mostPairs = 3
)

// choose starts from every part that the tests could show, and takes parts away for as
// long as one is not missed. Built up from nothing, each part would first be bent to
// stand in for those still to come, and might stay so.
func (f *fitter) choose(first *solution, r *Result) *solution {
	span := f.extent(first).TemperatureC
	all := parts{pairs: cmp.Or(f.Pairs, mostPairs), temperature: span[1]-span[0] >= leastSpanK, diffusion: true, law: plant.LinearHysteresis}
	for _, l := range f.logs {
		l.faded = true
	}
	best := f.settle(f.settle(f.plain(first, all)))
	all.table, all.hysteresis = true, f.gapV > leastGapV || !f.hasBothBranches() && f.recharges()
	all.shift = all.temperature && f.OCVV == nil && !f.slowTestsGiveShift()
	best = f.settle(f.settleFade(f.settle(f.varied(best, all))))

	r.RMSEByPairsV = make([]float64, all.pairs)
	for f.ctx.Err() == nil {
		r.RMSEByPairsV[best.pairs-1] = f.rmseV(best)
		next := f.bestOf(f.simpler(best))
		if next == nil || next.chiSquare > best.chiSquare+leastGain && (best.distinct() || f.Pairs > 0) {
			break
		}
		best = next
	}
	best = f.settle(f.chooseLaw(best))
	for fewer := best; ; fewer = f.solve(f.merged(fewer)) {
		if r.RMSEByPairsV[fewer.pairs-1] = f.rmseV(fewer); fewer.pairs == 1 {
			break
		}
	}
	return best
}

// settleFade takes a circuit in which each test has found its own capacity. A capacity
// trades too well against slow polarisation to be left so free, so a test keeps its own
// only if that is far from the likely one, and the fit is much the worse without it.
func (f *fitter) settleFade(free *solution) *solution {
	const leastFade, leastRatio = 0.03, 1.5
	for _, l := range f.logs {
		l.faded = false
	}
	tied := f.solve(f.varied(free, free.parts))
	if tied.chiSquare < leastRatio*free.chiSquare {
		return tied
	}
	for k, l := range f.logs {
		likely := math.Log(l.capacityAh)
		if f.fitsCapacity() {
			likely = free.shared()[replay.Capacity]
		}
		l.faded = math.Abs(free.logs[k].Unknowns[replay.Capacity]-likely) > leastFade
	}
	return f.solve(f.varied(free, free.parts))
}

// chooseLaw keeps the linear law of hysteresis unless the exponential one is clearly better.
// Within one duty either can be made to fit, by bending the OCV, but on the measured cells
// the linear one carries over better to another duty.
func (f *fitter) chooseLaw(linear *solution) *solution {
	const clearRatio = 0.8
	if !linear.hysteresis {
		return linear
	}
	to := linear.parts
	to.law = plant.ExponentialHysteresis
	other := f.solve(f.varied(linear, to))
	if other.chiSquare < clearRatio*linear.chiSquare {
		return other
	}
	return linear
}

// simpler lists the circuits with one part less.
func (f *fitter) simpler(s *solution) (all []*solution) {
	if f.Pairs == 0 && s.pairs > 1 {
		if all = append(all, f.merged(s)); !s.distinct() {
			return all
		}
	}
	to := s.parts
	for _, part := range []*bool{&to.temperature, &to.shift, &to.table, &to.diffusion, &to.hysteresis} {
		if measured := part == &to.hysteresis && f.gapV > leastGapV; *part && !measured {
			*part = false
			all, *part = append(all, f.varied(s, to)), true
		}
	}
	return all
}

// closestPairs returns the two whose time constants are nearest, and the logarithm of their ratio.
func (s *solution) closestPairs() (a, b int, apart float64) {
	u := s.shared()
	apart = math.Inf(1)
	for n := range s.pairs {
		for m := range n {
			if d := math.Abs(u[replay.Tau(n)] - u[replay.Tau(m)]); d < apart {
				a, b, apart = m, n, d
			}
		}
	}
	return a, b, apart
}

// distinct reports whether every two time constants stand a factor of two apart.
func (s *solution) distinct() bool {
	_, _, apart := s.closestPairs()
	return apart >= math.Ln2
}

// merged makes one pair of the closest two.
func (f *fitter) merged(s *solution) *solution {
	to, u := s.parts, s.shared()
	to.pairs--
	next := f.varied(s, to)
	a, b, _ := s.closestPairs()
	aOhm, bOhm := math.Exp(u[replay.Rt(a)]), math.Exp(u[replay.Rt(b)])
	for _, l := range next.logs {
		if bOhm > aOhm {
			l.CopyPair(a, &u, b)
		}
		l.Unknowns[replay.Rt(a)] = math.Log(aOhm + bOhm)
		l.CopyPair(b, &u, to.pairs)
	}
	for n := range plant.MaxPairs {
		for _, place := range [...]int{replay.Rt(n), replay.Tau(n)} {
			next.held[place], next.held[replay.Energy(place)] = false, false
		}
	}
	return next
}

func (f *fitter) bestOf(candidates []*solution) (best *solution) {
	for _, s := range candidates {
		if f.solve(s); best == nil || s.chiSquare < best.chiSquare {
			best = s
		}
	}
	return best
}

// settle brings the weights and the slow tests' curves up to date with a circuit, and fits it again.
func (f *fitter) settle(s *solution) *solution {
	f.gapV = f.branchGapV(s)
	if s.hysteresis && f.gapV > leastGapV {
		s.set(replay.HysteresisV, math.Log(f.gapV/2))
	}
	if f.OCVV == nil {
		f.takeOCV(s.shape, s.shared())
	}
	if s.problem != nil || f.whiteV == 0 { // a part that is new has yet to find its size
		f.weigh(s)
	}
	next := f.varied(s, s.parts)
	clear(next.held[:])
	return f.solve(next)
}
