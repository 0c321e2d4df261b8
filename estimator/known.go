package estimator

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// knownParts takes out of each sample the voltage of the parts of the model that
// its method does not estimate, and puts it back into the estimate.
type knownParts struct {
	Estimator
	c     *Config
	clock clock
	pairs []plant.RC
	w     [plant.MaxPairs]float64
	h     float64
}

func withKnownParts(e Estimator, c *Config, pairs []plant.RC) Estimator {
	if c.Model.Hysteresis.VoltageV == 0 && len(pairs) == 0 {
		return e
	}
	return &knownParts{Estimator: e, c: c, pairs: pairs}
}

func (k *knownParts) voltageV(s *Sample) float64 {
	dtS, y := k.clock.tick(s), k.c.Model.Hysteresis
	if s.AfterGap {
		s.MeanCurrentA = 0
	}
	k.h = y.Next(k.h, k.c.socDrop(s.MeanCurrentA, dtS))
	v := y.VoltageV * k.h
	for n, rc := range k.pairs {
		k.w[n] += (k.w[n] - s.MeanCurrentA) * math.Expm1(-dtS/rc.TauS)
		v -= rc.RtOhm * k.w[n]
	}
	return v
}

func (k *knownParts) Update(s Sample) Estimate {
	v := k.voltageV(&s)
	s.VoltageV -= v
	e := k.Estimator.Update(s)
	if e.VoltageV != 0 {
		e.VoltageV += v
	}
	return e
}
