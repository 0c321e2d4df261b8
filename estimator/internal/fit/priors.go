package fit

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/replay"
)

// tableSoC is closest where a cell's resistance changes fastest. The stated values
// are those at statedKnot.
var tableSoC = []float64{0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1}

const statedKnot = 4

// Each unknown is pulled towards a usual value, so that sparse logs still fit. Energies
// are in replay.EnergyUnit, and the other sigmas are of logarithms unless they are in volts.
const (
	pairSigma, tauSigma, otherSigma = 2, 0.8, 1
	usualTauS, usualDiffusionS      = 20, 1000
	usualHysteresisV, usualRate     = 0.01, 30
	// A slower pair would hold tens of millivolts of which a log cut from a longer one knows nothing.
	mostTauS = 600
	// Hysteresis that took much longer to change sides would be a tilt in the OCV.
	leastRate, mostRate = 5, 1000

	usualRsEnergy, usualPairEnergy, usualTauEnergy, energySigma, mostEnergy = 1.5, 3, 1, 1.5, 7.5

	// A test may be this far from its likely capacity, or the second if the cell has faded.
	capacitySigma, fadedSigma = 0.001, 0.1
	// A factor changes by about this from one knot to the next, and by twice it when nearly empty.
	knotSigma = 0.15
	// In replay.ShiftUnitK, entropy moves the OCV by about this (0.2 mV/K), and the cold by about the
	// next. Neighbouring knots of each are so far alike.
	entropyV, coldV, entropyAlike, coldAlike = 0.004, 0.01, 0.7, 0.98
	// The OCV's correction is about this large, and changes by this between splines.
	correctionV, correctionStepV, smearSigma = 0.03, 0.0012, 0.5
)

// No value leaves these ranges, which lie inside those of a cell file. No factor is further from 1 than mostFactor.
const (
	leastOhm, mostOhm               = 1e-6, 1e3
	leastDiffusionS, mostDiffusionS = 1, 1e6
	mostHysteresisV, mostFactor     = 1, 20
)

// pose states what is free, and every prior.
func (f *fitter) pose(s *solution) *replay.Problem {
	for k, l := range s.logs {
		s.logs[k] = &replay.Log{Rows: l.Rows, Unknowns: l.Unknowns, OpeningAh: l.OpeningAh}
	}
	p := &replay.Problem{Shape: s.shape, Logs: s.logs, Tolerance: 0.3}
	free := func(place int, mean, sigma float64) {
		if !s.held[place] {
			p.Expect(p.Free(place, s.logs...), mean, sigma)
		}
	}
	energy := func(of int, mean float64) {
		if s.temperature {
			free(replay.Energy(of), mean, energySigma)
		}
	}
	logOhm := math.Log(f.cell.RsOhm)
	free(replay.Rs, logOhm, otherSigma)
	energy(replay.Rs, usualRsEnergy)
	for n := range s.pairs {
		free(replay.Rt(n), logOhm-1, pairSigma)
		free(replay.Tau(n), math.Log(usualTauS), tauSigma)
		energy(replay.Rt(n), usualPairEnergy)
		energy(replay.Tau(n), usualTauEnergy)
	}
	if s.diffusion {
		free(replay.Diffusion, math.Log(usualDiffusionS), otherSigma)
		energy(replay.Diffusion, usualPairEnergy)
	}
	if s.hysteresis {
		if f.gapV <= leastGapV { // or else it is measured
			free(replay.HysteresisV, math.Log(usualHysteresisV), otherSigma)
		}
		free(replay.HysteresisRate, math.Log(usualRate), otherSigma)
	}
	if s.table {
		for _, of := range s.shape.Resistances() {
			poseKnots(p, of, &s.held)
		}
	}
	if s.shape.Splined {
		poseCorrection(p, f.fastC)
	}
	if s.shift {
		poseChain(p, replay.Entropy, replay.ShiftKnots, entropyV, entropyAlike)
		poseChain(p, replay.Cold, replay.ShiftKnots, coldV, coldAlike)
	}
	f.poseCapacities(p)
	return p
}

// poseKnots ties each knot to its neighbour on the side of the stated one.
func poseKnots(p *replay.Problem, of int, held *[replay.Size]bool) {
	for _, way := range []int{-1, 1} {
		inner, heldAt := -1, 0.0
		for k := statedKnot + way; k >= 0 && k < len(tableSoC); k += way {
			if held[replay.Knot(of, k)] {
				inner, heldAt = -1, p.Logs[0].Unknowns[replay.Knot(of, k)]
				continue
			}
			column, sigma := p.Free(replay.Knot(of, k), p.Logs...), knotSigma
			if tableSoC[k] < MinSoC {
				sigma *= 2
			}
			if inner < 0 {
				p.Expect(column, heldAt, sigma)
			} else {
				p.Tie(column, inner, 1, sigma)
			}
			inner = column
		}
	}
}

func poseCorrection(p *replay.Problem, fastC float64) {
	if p.Shape.Smoothed != nil {
		p.Expect(p.Free(replay.Smear, p.Logs...), 0, smearSigma)
	}
	stepV := correctionStepV + fastStepV*fastC
	poseChain(p, replay.OCV, replay.Splines, correctionV, math.Sqrt(1-square(stepV/correctionV)))
}

// poseChain frees so many unknowns from the first, as the points of a smooth random curve.
func poseChain(p *replay.Problem, first, count int, sigma, alike float64) {
	var columns []int
	for k := range count {
		columns = append(columns, p.Free(first+k, p.Logs...))
	}
	p.Chain(columns, sigma, alike)
}

// poseCapacities gives each log its own, but for the slow test that defines it.
func (f *fitter) poseCapacities(p *replay.Problem) {
	for k, l := range f.logs {
		if l.slow != nil {
			continue
		}
		sigma := capacitySigma
		if l.faded {
			sigma = fadedSigma
		}
		switch column := p.Free(replay.Capacity, p.Logs[k]); {
		case !f.fitsCapacity():
			p.Expect(column, math.Log(l.capacityAh), sigma)
		case k == 0:
			p.Expect(column, math.Log(l.capacityAh), otherSigma)
		default:
			p.Tie(column, p.Logs[0].Column(replay.Capacity), 1, sigma)
		}
	}
}
