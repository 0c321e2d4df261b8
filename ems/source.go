package ems

// Source is a generator, fuel cell or supply line on the bus. It gives power and takes none.
type Source struct {
	MaxPowerW float64 // zero: there is none
	TargetSoC float64
	// ResponseS is the time in which it follows the mean demand, and in which it would make good a lack of charge.
	ResponseS float64
}

// governor sets a source's power: the mean demand, plus what brings the battery back to its
// target, through a lag. That is slow beside the load, so the stores still see every peak.
type governor struct {
	Source
	// wholeJ is about the energy between SoC 0 and 1.
	wholeJ, meanGain, lagGain float64
	steps, meanW, powerW      float64
	// trimW integrates the lack of charge. It makes up for the losses and the dumped braking, which the demand does not show.
	trimW, trimGain float64
}

func newGovernor(c *Config, stepS float64) *governor {
	if c.Source.MaxPowerW == 0 {
		return nil
	}
	b := &c.Battery
	return &governor{
		Source: c.Source, wholeJ: 3600 * b.CapacityAh * float64(b.Series*b.Parallel) * (b.MinVoltageV + b.MaxVoltageV) / 2,
		meanGain: lagGain(stepS, c.Source.ResponseS), lagGain: lagGain(stepS, c.Source.ResponseS/4), trimGain: lagGain(stepS, 6*c.Source.ResponseS),
	}
}

// next returns the power for a step.
func (g *governor) next(demandW, soc float64) float64 {
	g.steps++
	g.meanW += max(g.meanGain, 1/g.steps) * (demandW - g.meanW) // a plain mean, until there is enough past
	lackW := (g.TargetSoC - soc) * g.wholeJ / g.ResponseS
	wantedW := g.meanW + lackW + g.trimW
	if wantedW > 0 && wantedW < g.MaxPowerW { // at a limit, the integral would only wind up
		g.trimW += g.trimGain * lackW
	}
	wantedW = min(max(wantedW, 0), g.MaxPowerW)
	if g.powerW += g.lagGain * (wantedW - g.powerW); g.powerW < 1e-12*g.MaxPowerW {
		g.powerW = 0 // or it would decay into slow, subnormal numbers
	}
	return g.powerW
}
