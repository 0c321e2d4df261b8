package fit

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

// parts is what a circuit has.
type parts struct {
	pairs                                            int
	temperature, shift, table, diffusion, hysteresis bool
	law                                              plant.HysteresisLaw
}

// solution is a fit with given parts.
type solution struct {
	parts
	shape *replay.Shape
	logs  []*replay.Log // as in the fitter
	// held marks the unknowns that have met a limit.
	held [replay.Size]bool

	problem   *replay.Problem
	curvature *mat.SymDense
	heldOut
}

// shared returns the unknowns, for those that are alike in every log.
func (s *solution) shared() replay.Unknowns { return s.logs[0].Unknowns }

func (s *solution) set(place int, value float64) {
	for _, l := range s.logs {
		l.Unknowns[place] = value
	}
}

// replay returns the model's voltage and SoC over rows of a log.
func (s *solution) replay(log int, rows []replay.Row) (volts, socs []float64) {
	c := s.logs[log].Circuit(s.shape)
	volts, socs = make([]float64, len(rows)), make([]float64, len(rows))
	for k := range rows {
		volts[k] = c.Next(&rows[k])
		socs[k] = c.SoC
	}
	return volts, socs
}

// plain returns a circuit with the given parts at their usual values, ready to solve.
func (f *fitter) plain(first *solution, with parts) *solution {
	s := f.varied(first, with)
	logOhm := first.shared()[replay.Rs]
	s.set(replay.Energy(replay.Rs), usualRsEnergy)
	for n, tauS := range [][]float64{{20}, {10, 100}, {2, 20, 150}, {1.5, 10, 60, 400}}[with.pairs-1] {
		s.set(replay.Rt(n), logOhm-math.Log(4))
		s.set(replay.Tau(n), math.Log(min(max(tauS, f.fastestTauS*float64(n+1)), f.slowestTauS())))
		s.set(replay.Energy(replay.Rt(n)), usualPairEnergy)
	}
	s.set(replay.Diffusion, math.Log(usualDiffusionS))
	s.set(replay.Energy(replay.Diffusion), usualPairEnergy)
	s.set(replay.HysteresisV, math.Log(usualHysteresisV/2))
	s.set(replay.HysteresisRate, math.Log(usualRate))
	return s
}

// varied returns a copy with other parts, ready to solve.
func (f *fitter) varied(from *solution, to parts) *solution {
	s := &solution{parts: to, held: from.held, shape: &replay.Shape{Cell: f.cell, Energies: to.temperature, Shifted: to.shift}}
	for _, l := range from.logs {
		s.logs = append(s.logs, &replay.Log{Rows: l.Rows, Unknowns: l.Unknowns, OpeningAh: l.OpeningAh})
	}
	cell := &s.shape.Cell
	cell.Pairs = make([]plant.RC, to.pairs)
	if f.OCVV == nil { // a given table is kept as it is
		s.shape.Splined, s.shape.Smoothed = true, f.smoothed
	}
	if to.table {
		s.shape.Knots = tableSoC
	}
	if to.diffusion {
		cell.DiffusionS = usualDiffusionS
	}
	if to.hysteresis {
		cell.Hysteresis = plant.Hysteresis{VoltageV: usualHysteresisV, Rate: usualRate}
		cell.HysteresisLaw = to.law
	}
	return s
}

// slowestTauS is the most that a fitted τ may be: a quarter of the longest test, up to
// mostTauS. A slower pair is an error in the capacity, the OCV or the hysteresis, in disguise.
func (f *fitter) slowestTauS() (tauS float64) {
	for _, t := range f.Tests {
		durationS := 0.0
		for _, r := range t.Rows {
			durationS += r.DtS
		}
		tauS = max(tauS, durationS/4)
	}
	return min(tauS, mostTauS)
}

// solve fits s from where it stands, and then tries it on what is held out.
func (f *fitter) solve(s *solution) *solution {
	for again := true; again; {
		s.problem, again = f.pose(s), false
		s.curvature = s.problem.Solve(f.ctx)
		hold := func(place int, least, most float64) {
			now := s.shared()[place]
			if inside := min(max(now, least), most); inside != now && !s.held[place] {
				s.set(place, inside)
				s.held[place], again = true, true
			}
		}
		for n := range s.pairs {
			hold(replay.Tau(n), math.Log(f.fastestTauS), math.Log(f.slowestTauS()))
		}
		if s.hysteresis {
			hold(replay.HysteresisV, math.Inf(-1), math.Log(mostHysteresisV))
			hold(replay.HysteresisRate, math.Log(leastRate), math.Log(mostRate))
		}
		if s.diffusion {
			hold(replay.Diffusion, math.Log(leastDiffusionS), math.Log(mostDiffusionS))
		}
		for _, of := range s.shape.Resistances() {
			hold(of, math.Log(leastOhm), math.Log(mostOhm))
			for k := range s.shape.Knots {
				hold(replay.Knot(of, k), -math.Log(mostFactor), math.Log(mostFactor))
			}
		}
		// Nothing in a cell is quicker in the cold. Left free, a fast pair would speed up there
		// to pass for Rs, so the time constants are held first and the rest only if they still need it.
		for n := range s.pairs {
			hold(replay.Energy(replay.Tau(n)), 0, mostEnergy)
		}
		for _, of := range append(s.shape.Resistances(), replay.Diffusion) {
			if !again {
				hold(replay.Energy(of), 0, mostEnergy)
			}
		}
	}
	s.heldOut = f.holdOut(s)
	return s
}
