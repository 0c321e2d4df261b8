package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

// tally gathers the per-step statistics.
type tally struct {
	squareSumA2, absSumA, peakA float64
	supercapMinV, supercapMaxV  float64
	// Σ commanded², and Σ commanded × delivered, of the injection.
	commandedA2, deliveredA2 float64
	shedA2                   [plant.NumLimits]float64 // their difference, by its cause

	chargedSumW float64 // between trips

	mostRiseK, riseSumK float64
	fade                plant.FadeGauge
	stepS, perOneCA     float64
}

func newTally(p *scenarios.Plan, bankV float64) tally {
	c := &p.EMS
	return tally{
		supercapMinV: bankV, supercapMaxV: bankV,
		stepS: c.StepS, perOneCA: 1 / (c.Battery.CapacityAh * float64(c.Battery.Parallel)),
	}
}

func (t *tally) addTemperature(riseK float64, steps int) {
	t.mostRiseK, t.riseSumK = max(t.mostRiseK, riseK), t.riseSumK+riseK*float64(steps)
}

func (t *tally) add(r *Row, commandedA float64) {
	a := math.Abs(r.BatteryA)
	t.squareSumA2 += a * a
	t.absSumA += a
	t.fade.Add(a*t.perOneCA, t.stepS)
	if a > t.peakA {
		t.peakA = a
	}
	if r.SupercapV < t.supercapMinV {
		t.supercapMinV = r.SupercapV
	}
	if r.SupercapV > t.supercapMaxV {
		t.supercapMaxV = r.SupercapV
	}
	if commandedA == 0 {
		return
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
