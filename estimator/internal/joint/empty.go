package joint

import (
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// Empty watches where a real cell's range ends. A cell that has lost lithium keeps its OCV against the
// charge from full, and only meets its knee sooner. Until it does, it looks new. If the share e is lost,
//
//	z ← z − e·(1 − z),   g ← g·(1 + e),   curve(z) ← curve(z) + OCV(z + e·(1 − z)) − OCV(z)
//
// leaves every voltage above the knee as it was. Most cells have no such loss, and to allow for it
// always would spoil their SoC. So the filter takes on that uncertainty only once the knee has come early.
type Empty struct {
	// LowestSoC is as low as the cell has surely been.
	LowestSoC float64
	// Early says that the knee has come early.
	Early bool
}

func (e *Empty) watch(f *Filter) {
	k, t, soc := &f.Kalman, &tuning.Of, f.model.SoC
	if soc < e.LowestSoC {
		e.LowestSoC = min(e.LowestSoC, max(soc, 0)+k.Sigma(f.Charge.SoCAt))
	}
	if k.X[f.Charge.ShiftAt] > -t.EarlySigmas {
		return
	}
	// The shift has been standing in for the loss.
	e.Early = true
	k.Reset(f.Charge.ShiftAt, 0, 1)
	var loss kalman.Vector
	lost := problem.Clamp(soc, t.EmptyShiftSoC, t.LossSoC)
	loss[f.Charge.SoCAt], loss[f.Charge.GAt] = -lost*(1-soc), k.X[f.Charge.GAt]*lost
	for n := 1; n < CurveKnots; n++ {
		z := float64(n) / (CurveKnots - 1)
		if z < soc { // the knee itself is to be found
			continue
		}
		newV, _ := f.ocv(z)
		wornV, _ := f.ocv(z + lost*(1-z))
		at := f.ModelError.CurveAt + n
		loss[at] = (wornV - newV) / f.ModelError.Growth
		k.AddNoise(at, square(t.CurveShare*loss[at]))
	}
	k.AddTerm(1, &loss)
}
