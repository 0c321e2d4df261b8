package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// tally gathers the per-step statistics.
type tally struct {
	squareSumA2, absSumA, peakA float64
	supercapMinV, supercapMaxV  float64
	// Σ commanded², and Σ commanded × delivered, of the injection.
	commandedA2, deliveredA2 float64
	shedA2                   [plant.NumLimits]float64 // their difference, by its cause
}

func newTally(supercapV float64) tally {
	return tally{supercapMinV: supercapV, supercapMaxV: supercapV}
}

func (t *tally) add(r *Row, commandedA float64) {
	a := math.Abs(r.BatteryA)
	t.squareSumA2 += a * a
	t.absSumA += a
	if a > t.peakA {
		t.peakA = a
	}
	if r.SupercapV < t.supercapMinV {
		t.supercapMinV = r.SupercapV
	}
	if r.SupercapV > t.supercapMaxV {
		t.supercapMaxV = r.SupercapV
	}
	t.commandedA2 += commandedA * commandedA
	t.deliveredA2 += commandedA * r.InjectionA
	if r.Limit != plant.NoLimit {
		t.shedA2[r.Limit] += commandedA * (commandedA - r.InjectionA)
	}
}

func (t *tally) injection() InjectionMade {
	made := InjectionMade{DeliveredPct: known(100 * t.deliveredA2 / t.commandedA2)}
	if worst := floats.MaxIdx(t.shedA2[:]); t.shedA2[worst] > 1e-9*t.commandedA2 {
		made.LimitedBy = new(plant.Limit(worst).String())
	}
	return made
}

const (
	// SoC is scored from this long into Step 3, whatever the method.
	scoringDelayS = 600
	settledPts    = 1
)

// socScore gathers the error in state of charge, at the estimator's samples.
type socScore struct {
	step3S float64

	count            int
	squareSum, worst float64
	settled          bool
	settledAtS       float64
}

func (s *socScore) add(timeS, errorSoC float64) {
	if timeS < s.step3S {
		return
	}
	pts := 100 * math.Abs(errorSoC)
	if within := pts <= settledPts; within != s.settled {
		s.settled, s.settledAtS = within, timeS
	}
	if timeS >= s.step3S+scoringDelayS {
		s.count++
		s.squareSum += pts * pts
		s.worst = max(s.worst, pts)
	}
}

func (s *socScore) result() (r SoCError) {
	if s.count > 0 {
		r.RMSEPts, r.MaxErrorPts = known(math.Sqrt(s.squareSum/float64(s.count))), known(s.worst)
	}
	if s.settled {
		r.SettleS = known(s.settledAtS - s.step3S)
	}
	return r
}
