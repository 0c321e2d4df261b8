package estimator

import "github.com/hessim/hessim/plant"

// knownParts gives the paper's filters the one-pair cell that they were published
// for. It takes out of each sample the voltage of the extra pairs, the hysteresis, the
// surface's lag and the OCV's shift, as the guesses have them, and puts it back into the estimate.
type knownParts struct {
	Estimator
	clock  clock
	cell   plant.Cell
	model  plant.Model
	varies bool
}

func withKnownParts(e Estimator, c *Config) Estimator {
	if m := &c.Model; m.Hysteresis.VoltageV == 0 && len(m.ExtraPairs) == 0 && m.DiffusionS == 0 && len(m.OCVShift.VoltageV) == 0 {
		return e
	}
	k := &knownParts{Estimator: e, cell: c.cell(nil)}
	k.model, k.varies = plant.NewModel(&k.cell, c.Initial.SoC), k.cell.Varies()
	k.model.Pairs[0].RtOhm = 0
	return k
}

func (k *knownParts) Update(s Sample) Estimate {
	m := &k.model
	if k.varies {
		m.Locate(s.TemperatureC)
	}
	m.SetStep(k.clock.tick(&s))
	m.Advance(s.MeanCurrentA)
	modelV, _ := m.VoltageV(0)
	plainV, _ := k.cell.OCV.At(m.SoC)
	knownV := modelV - plainV
	s.VoltageV -= knownV
	e := k.Estimator.Update(s)
	if m.SoC = e.SoC.Mean; e.VoltageV != 0 {
		e.VoltageV += knownV
	}
	return e
}
