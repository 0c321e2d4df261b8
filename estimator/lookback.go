package estimator

import "math"

// secondPass is the batch method on a real cell: the joint filter, run again from the
// first state of charge and the capacity that the whole log showed it.
type secondPass struct {
	config     Config
	filter     joint
	capacityAh Value
}

func lookBack(c Config, samples []Sample) Estimator {
	filter := new(remembering)
	first, last := newRestarter(c, filter, roughSpread, settledSpread), c.Initial.Prior()
	for _, s := range samples {
		last = first.Update(s)
	}
	p := &secondPass{config: first.config, capacityAh: last.CapacityAh}
	g, soc := &p.config.Initial, filter.k.value(filter.firstAt)
	g.SoC, g.SoCSigma = clamp(soc.Mean, 0, 1), soc.Sigma
	g.CapacityAh, g.CapacitySpread = last.CapacityAh.Mean, last.CapacityAh.Sigma/last.CapacityAh.Mean
	p.filter.start(&p.config)
	return p
}

func (p *secondPass) Update(s Sample) Estimate {
	e := *p.filter.update(s)
	// Each sample has now counted at most twice, which at most halves a variance.
	e.SoC.Sigma, e.CapacityAh = math.Sqrt2*e.SoC.Sigma, p.capacityAh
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
