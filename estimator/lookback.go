package estimator

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// secondPass is the batch method where there is doubt: the joint filter, run again from
// the first state of charge and the values that the whole log showed it.
type secondPass struct {
	config Config
	filter joint
	last   Estimate     // of the first pass
	stated plant.Scales // its factors, to be taken back out
}

func lookBack(c Config, samples []Sample) Estimator {
	filter := new(remembering)
	first, last := newRestarter(c, filter, roughSpread, settledSpread), c.Initial.Prior()
	for _, s := range samples {
		last = first.Update(s)
	}
	p := &secondPass{config: first.config, last: last, stated: filter.model.Factors.Scales}
	g, soc := &p.config.Initial, filter.k.value(filter.firstAt)
	g.SoC, g.SoCSigma = clamp(soc.Mean, 0, 1), soc.Sigma
	g.CapacityAh, g.CapacitySpread = last.CapacityAh.Mean, last.CapacityAh.Sigma/last.CapacityAh.Mean
	if m := &filter.model; c.Model.ErrorV == 0 {
		g.RsOhm, g.RtOhm, g.TauS = m.RsOhm, m.Pairs[0].RtOhm, m.Pairs[0].TauS
		g.ResistanceSpread, g.TauSpread = max(last.RsOhm.Sigma/last.RsOhm.Mean, last.RtOhm.Sigma/last.RtOhm.Mean), last.TauS.Sigma/last.TauS.Mean
	}
	p.filter.start(&p.config)
	return p
}

func (p *secondPass) Update(s Sample) Estimate {
	e := *p.filter.update(s)
	// Each sample has now counted at most twice, which at most halves a variance.
	e.SoC.Sigma, e.CapacityAh = math.Sqrt2*e.SoC.Sigma, p.last.CapacityAh
	if now := &p.filter.model.Factors; p.config.Model.ErrorV == 0 {
		e.RsOhm, e.RtOhm, e.TauS = p.last.RsOhm.times(now.Rs/p.stated.Rs), p.last.RtOhm.times(now.Rt[0]/p.stated.Rt[0]), p.last.TauS.times(now.Tau[0]/p.stated.Tau[0])
	}
	return e
}

// remembering is the joint filter with a copy of the first state of charge. The copy
// never steps, but every correction reaches it through its covariance.
type remembering struct {
	joint
	firstAt int
}

func (r *remembering) start(c *Config) {
	r.joint.start(c)
	r.firstAt = r.k.add(c.Initial.SoC, 0)
	r.k.mix(r.firstAt, 0, stateSoC, 1)
}
