package estimator

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// The unknowns of a circuit: the first state of charge, then logarithms, so that
// each stays positive and its standard deviation is a relative one. Each pair
// adds ln Rt and ln τ.
const (
	unknownSoC = iota
	unknownCapacity
	unknownRs
	unknownPairs
	maxUnknowns = unknownPairs + 2*plant.MaxPairs
)

type unknowns [maxUnknowns]float64

func unknownsOf(soc, capacityAh, rsOhm float64, pairs []plant.RC) []float64 {
	u := []float64{soc, math.Log(capacityAh), math.Log(rsOhm)}
	for _, rc := range pairs {
		u = append(u, math.Log(rc.RtOhm), math.Log(rc.TauS))
	}
	return u
}

// circuit is the model with constant parameters, driven by a known current, with
// the voltage's derivative in each unknown. The bound and the fits share it.
type circuit struct {
	model *Model
	clock clock

	startSoC, perAh, rsOhm float64
	fall                   float64 // in SoC since the start
	numPairs               int
	pairs                  [plant.MaxPairs]circuitPair
	lastDtS                float64
}

type circuitPair struct {
	plant.RC
	w, wPerLogTau float64
	x, decay      float64 // Δt/τ and exp(−Δt/τ), for the last interval
}

func newCircuit(m *Model, u []float64) circuit {
	c := circuit{
		model: m, startSoC: u[unknownSoC], perAh: math.Exp(-u[unknownCapacity]), rsOhm: math.Exp(u[unknownRs]),
		numPairs: (len(u) - unknownPairs) / 2, lastDtS: -1,
	}
	for n := range c.numPairs {
		c.pairs[n].RC = plant.RC{RtOhm: math.Exp(u[unknownPairs+2*n]), TauS: math.Exp(u[unknownPairs+2*n+1])}
	}
	return c
}

func (c *circuit) soc() float64 { return c.startSoC - c.fall }

// next advances to a sample and returns the model's voltage there.
func (c *circuit) next(s *Sample, gradient *unknowns) (voltageV float64) {
	dtS := c.clock.tick(s)
	if math.Abs(dtS-c.lastDtS) > 1e-9*dtS {
		c.lastDtS = dtS
		for n := range c.numPairs {
			p := &c.pairs[n]
			p.x = dtS / p.TauS
			p.decay = math.Exp(-p.x)
		}
	}
	c.fall += c.model.charge(s.MeanCurrentA, dtS) * c.perAh
	ocvV, slopeV := c.model.OCV.At(c.soc())
	gradient[unknownSoC], gradient[unknownCapacity], gradient[unknownRs] = slopeV, slopeV*c.fall, -c.rsOhm*s.CurrentA
	voltageV = ocvV + gradient[unknownRs]
	for n := range c.numPairs {
		p := &c.pairs[n]
		excessA := p.w - s.MeanCurrentA
		p.w, p.wPerLogTau = s.MeanCurrentA+p.decay*excessA, p.decay*(p.wPerLogTau+p.x*excessA)
		gradient[unknownPairs+2*n], gradient[unknownPairs+2*n+1] = -p.RtOhm*p.w, -p.RtOhm*p.wPerLogTau
		voltageV -= p.RtOhm * p.w
	}
	return voltageV
}
