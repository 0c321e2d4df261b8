package estimator

import "math"

// How a real cell departs from a constant circuit, in round figures.
const (
	// Rs has no one value to better than this share, nor Rt and τ to better than the next.
	rsShare, pairShare = 0.05, 0.15
	// A filter that trusts the count of charge and one pair is off in capacity by about this share.
	capacityShare = 0.04
	// This share of the drop under a current sustained for steadyS is polarisation
	// too slow for any pair to have caught.
	slowShare, steadyS = 0.2, 200
	// A steady charge leaves the OCV for its other branch, which multiplies the error by this.
	chargingFactor = 4
)

// steadyLoad follows the sustained current, which sets the size of the voltage error.
type steadyLoad struct{ currentA float64 }

func (l *steadyLoad) errorV(m *Model, s *Sample, dtS, ohm float64) float64 {
	l.currentA += (s.MeanCurrentA - l.currentA) * dtS / (dtS + steadyS)
	errorV := m.ErrorV
	if l.currentA+s.CurrentA/100 < 0 {
		errorV *= chargingFactor
	}
	return math.Sqrt(square(errorV) + square(slowShare*ohm*l.currentA))
}

// floored serves the paper's two filters, which have no states for the model's error.
// It keeps their sigmas from falling below what that error
// allows. A filter sees only the OCV's slope where it stands; this looks along the
// whole curve, and so knows a plateau for what it is.
//
// One sample places the state of charge no better than the stretch of the curve
// that lies within the voltage error. Counting charge carries the best such fix
// forward, and two fixes apart give the capacity.
type floored struct {
	Estimator
	c      *Config
	clock  clock
	steady steadyLoad

	soc, capacity float64 // the floors: in SoC, and relative
	// The best fix so far, and the fall in SoC since then at the guessed capacity.
	anchor, fall float64
}

func withFloors(e Estimator, c *Config) Estimator {
	if c.Model.ErrorV == 0 {
		return e
	}
	return &floored{Estimator: e, c: c, soc: c.Initial.SoCSigma, capacity: c.Initial.CapacitySpread, anchor: c.Initial.SoCSigma}
}

func (f *floored) Update(s Sample) Estimate {
	e, dtS := f.Estimator.Update(s), f.clock.tick(&s)
	if s.AfterGap {
		s.MeanCurrentA, f.soc, f.anchor, f.fall = 0, max(f.soc, e.SoC.Sigma), 1, 0
	}
	drop := f.c.socDrop(s.MeanCurrentA, dtS)
	fix := f.c.Model.socSigma(e.SoC.Mean, f.steady.errorV(&f.c.Model, &s, dtS, e.RsOhm.Mean+e.RtOhm.Mean))
	f.fall += drop
	f.soc = min(f.soc+f.capacity*math.Abs(drop), fix)
	f.capacity = min(f.capacity, math.Hypot(f.anchor, fix)/math.Abs(f.fall))
	if fix < 0.7*f.anchor {
		f.anchor, f.fall = fix, 0
	}
	raise := func(v *Value, share, ofGuess float64) { v.Sigma = max(v.Sigma, v.Mean*min(share, ofGuess)) }
	g := &f.c.Initial
	e.SoC.Sigma = max(e.SoC.Sigma, f.soc)
	raise(&e.CapacityAh, max(f.capacity, capacityShare), g.CapacitySpread)
	raise(&e.RsOhm, rsShare, g.ResistanceSpread)
	raise(&e.RtOhm, pairShare, g.ResistanceSpread)
	raise(&e.TauS, pairShare, g.TauSpread)
	return e
}

// socSigma is a third of the farthest that SoC can move from soc before the OCV
// has changed by three times errorV.
func (m *Model) socSigma(soc, errorV float64) float64 {
	here, _ := m.OCV.At(soc)
	farthest := 0.0
	for _, end := range [...]float64{0, 1} {
		inside, outside := soc, end
		for range 12 {
			middle := (inside + outside) / 2
			if v, _ := m.OCV.At(middle); math.Abs(v-here) < 3*errorV {
				inside = middle
			} else {
				outside = middle
			}
		}
		farthest = max(farthest, math.Abs(outside-soc))
	}
	return farthest / 3
}
