package song

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// Published gives one of the paper's filters the cell that it was published for. It takes out
// of each sample the voltage of the extra pairs, the hysteresis, the surface's lag and the
// OCV's shift, as the guesses have them, and puts it back into the estimate.
type Published struct {
	problem.Filter
	c     *problem.Config
	clock problem.Clock
	// known is the model of those parts, if there are any.
	known            plant.Model
	hasKnown, varies bool
	floors           *floors // nil where they are not needed

	sample   problem.Sample
	estimate problem.Estimate
}

// OnePair returns the problem as the paper's filters take it.
func OnePair(c *problem.Config) *problem.Config {
	plain := *c
	plain.Cell.Pairs, plain.Cell.Hysteresis = c.Cell.Pairs[:1], plant.Hysteresis{}
	plain.VoltageNoiseV = math.Hypot(c.VoltageNoiseV, c.ErrorV) // where there is no state for it
	return &plain
}

// Publish adapts a filter that was made from OnePair(c). With floors, its sigmas on a real cell
// are kept above what the model's error allows, for a filter that has no states for that error.
func Publish(filter problem.Filter, c *problem.Config, withFloors bool) problem.Filter {
	cell := &c.Cell
	p := &Published{Filter: filter, c: c, known: plant.NewModel(cell, c.SoC.Mean), varies: cell.Varies()}
	p.known.Pairs[0].RtOhm = 0
	p.hasKnown = cell.Hysteresis.VoltageV > 0 || len(cell.Pairs) > 1 || cell.DiffusionS > 0 || len(cell.OCVShift.VoltageV) > 0
	if withFloors && c.ErrorV > 0 {
		p.floors = newFloors(c)
	}
	if !p.hasKnown && p.floors == nil {
		return filter
	}
	return p
}

// Posterior is not given, as the filter's own would lack the known parts.
func (p *Published) Posterior(b *problem.Posterior) bool { return !p.hasKnown && p.Filter.Posterior(b) }

// Update passes the sample on, less the known parts.
func (p *Published) Update(s *problem.Sample) *problem.Estimate {
	dtS, e := p.clock.Tick(s), &p.estimate
	knownV := p.knownV(s, dtS)
	p.sample = *s
	p.sample.VoltageV -= knownV
	*e = *p.Filter.Update(&p.sample)
	p.known.SoC = e.SoC.Mean
	if e.VoltageV != 0 {
		e.VoltageV += knownV
	}
	if p.floors != nil {
		p.floors.raise(p.c, s, dtS, e)
	}
	return e
}

func (p *Published) knownV(s *problem.Sample, dtS float64) float64 {
	m := &p.known
	if !p.hasKnown {
		return 0
	}
	if p.varies {
		m.Locate(s.TemperatureC)
	}
	m.SetStep(dtS)
	m.Advance(s.MeanCurrentA)
	modelV, _ := m.VoltageV(0)
	plainV, _ := p.c.Cell.OCV.At(m.SoC)
	return modelV - plainV
}
