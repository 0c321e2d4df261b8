package estimator

import (
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// None stands in for an estimator where only energy is studied. It takes its first guesses for
// the truth, counts charge from there, and learns nothing. It is not among [Methods].
const None Method = "none"

type counter struct {
	clock    problem.Clock
	cell     *plant.Cell
	model    plant.Model
	varies   bool
	estimate problem.Estimate
}

func newCounter(c *problem.Config) *counter {
	return &counter{cell: &c.Cell, model: plant.NewModel(&c.Cell, c.SoC.Mean), varies: c.Cell.Varies()}
}

func (k *counter) Update(s *problem.Sample) *problem.Estimate {
	m, f, e := &k.model, &k.model.Factors, &k.estimate
	m.SoC = problem.Clamp(m.SoC-k.cell.ChargeAh(s.MeanCurrentA, k.clock.Tick(s))*m.PerAh, 0, 1)
	if k.varies {
		m.Locate(s.TemperatureC)
	}
	e.SoC.Mean, e.CapacityAh.Mean, e.RsOhm.Mean = m.SoC, k.cell.CapacityAh, m.RsOhm*f.Rs
	e.RtOhm.Mean, e.TauS.Mean = m.Pairs[0].RtOhm*f.Rt[0], m.Pairs[0].TauS*f.Tau[0]
	return e
}

func (*counter) Posterior(*problem.Posterior) bool { return false }
