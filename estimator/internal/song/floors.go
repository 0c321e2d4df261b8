package song

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// floors keeps the sigmas of the paper's two filters from falling below what a real cell's
// error allows. A filter sees only the OCV's slope where it stands; this looks along the
// whole curve, and so knows a plateau for what it is.
//
// One sample places the state of charge no better than the stretch of the curve
// that lies within the voltage error. Counting charge carries the best such fix
// forward, and two fixes apart give the capacity.
type floors struct {
	soc, capacity float64 // in SoC, and relative
	// The best fix so far, and the fall in SoC since then at the guessed capacity.
	anchor, fall float64
	sustainedA   float64
}

func newFloors(c *problem.Config) *floors {
	return &floors{soc: c.SoC.Sigma, capacity: c.CapacitySpread, anchor: c.SoC.Sigma}
}

func (f *floors) raise(c *problem.Config, s *problem.Sample, dtS float64, e *problem.Estimate) {
	meanA := s.MeanCurrentA
	if s.AfterGap {
		meanA, f.soc, f.anchor, f.fall = 0, max(f.soc, e.SoC.Sigma), 1, 0
	}
	f.sustainedA += (meanA - f.sustainedA) * dtS / (dtS + steadyS)
	drop, errorV := c.SoCDrop(meanA, dtS), c.ErrorV
	if f.sustainedA+s.CurrentA/100 < 0 { // so that a charge counts from its first sample
		errorV *= chargingFactor
	}
	fix := socSigma(c.Cell.OCV, e.SoC.Mean, math.Hypot(errorV, slowShare*(e.RsOhm.Mean+e.RtOhm.Mean)*f.sustainedA))
	f.fall += drop
	f.soc = min(f.soc+f.capacity*math.Abs(drop), fix)
	f.capacity = min(f.capacity, math.Hypot(f.anchor, fix)/math.Abs(f.fall))
	if fix < betterFix*f.anchor {
		f.anchor, f.fall = fix, 0
	}
	raise := func(v *problem.Value, share, ofGuess float64) { v.Sigma = max(v.Sigma, v.Mean*min(share, ofGuess)) }
	e.SoC.Sigma = max(e.SoC.Sigma, f.soc)
	raise(&e.CapacityAh, max(f.capacity, capacityShare), c.CapacitySpread)
	raise(&e.RsOhm, rsShare, c.ResistanceSpread)
	raise(&e.RtOhm, pairShare, c.ResistanceSpread)
	raise(&e.TauS, pairShare, c.TauSpread)
}

// socSigma is a third of the farthest that SoC can move from soc before the OCV
// has changed by three times errorV.
func socSigma(ocv *plant.OCV, soc, errorV float64) float64 {
	here, _ := ocv.At(soc)
	farthest := 0.0
	for _, end := range [...]float64{0, 1} {
		inside, outside := soc, end
		for range 12 {
			middle := (inside + outside) / 2
			if v, _ := ocv.At(middle); math.Abs(v-here) < 3*errorV {
				inside = middle
			} else {
				outside = middle
			}
		}
		farthest = max(farthest, math.Abs(outside-soc))
	}
	return farthest / 3
}
