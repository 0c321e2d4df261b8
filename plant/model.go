package plant

import "math"

// DiffusionModes is how many lags stand for diffusion.
const DiffusionModes = 3

// In a sphere of diffusion time T, the surface falls behind the mean by a sum of
// lags of i/Q, with time constants T/λ and gains 2T/(3λ), where tan √λ = √λ. The
// last mode here stands for all the rest: with it the gains add up to T/15, and
// the gains times the time constants to T²/525, as they do in the sphere.
var diffusionModes = func() (m [DiffusionModes]struct{ gain, rate float64 }) {
	gain, moment := 1.0/15, 1.0/525
	for k, lambda := range [...]float64{20.190728556, 59.679515944} {
		m[k].gain, m[k].rate = 2/(3*lambda), lambda
		gain, moment = gain-m[k].gain, moment-m[k].gain/lambda
	}
	m[DiffusionModes-1].gain, m[DiffusionModes-1].rate = gain, gain/moment
	return m
}()

// Model is the equations of the package comment, for one cell: the one copy that
// the plant, the estimators, the bound and the fit all run. A step is [Model.Locate]
// if the cell [Cell.Varies], [Model.SetStep], and [Model.Advance]. Each may be left
// out while what it sets has not changed.
type Model struct {
	// The cell's stated values. An estimator may change them between steps.
	PerAh      float64 // 1/Q
	RsOhm      float64
	Pairs      [MaxPairs]RC
	DiffusionS float64
	// Factors multiply those values at the present SoC and temperature.
	Factors Factors

	SoC float64
	// Currents holds each pair's w, its voltage over its stated resistance.
	Currents [MaxPairs]Lag
	// Surface adds up to d, by which the particles' surface lags the SoC.
	Surface [DiffusionModes]Lag
	// Branch is the h of the hysteresis.
	Branch Lag

	cell     *Cell
	numPairs int
	more     bool    // than one pair
	hours    float64 // of a step
	warmth   warmth
	// Where the temperature, and for the first the SoC, lie in the cell's tables.
	inTable, inShift place
}

// NewModel returns a cell at rest, at the stated values until it is located.
func NewModel(c *Cell, soc float64) Model {
	m := Model{cell: c, numPairs: len(c.Pairs), PerAh: 1 / c.CapacityAh, RsOhm: c.RsOhm, DiffusionS: c.DiffusionS, SoC: soc}
	copy(m.Pairs[:], c.Pairs)
	m.more = m.numPairs > 1 || c.DiffusionS > 0 || c.Hysteresis.VoltageV > 0
	m.Factors.Scales = unscaled
	m.warmth = warmth{temperatureC: math.NaN()}
	return m
}

// SetStep sets the length of the steps to come, for the present time constants.
func (m *Model) SetStep(dtS float64) {
	m.hours = dtS * (1.0 / secondsPerHour)
	for n := range m.numPairs {
		m.Currents[n].SetRatio(dtS / (m.Pairs[n].TauS * m.Factors.Tau[n]))
	}
	if m.DiffusionS > 0 {
		ratio := dtS / (m.DiffusionS * m.Factors.Diffusion)
		for k := range m.Surface {
			m.Surface[k].SetRatio(ratio * diffusionModes[k].rate)
		}
	}
}

// Advance holds a current for one step, and returns the fall in SoC.
func (m *Model) Advance(currentA float64) (socDrop float64) {
	socDrop = m.drain(currentA)
	if m.advanceFirst(currentA); m.more {
		m.advanceMore(currentA, socDrop)
	}
	return socDrop
}

// drain and advanceFirst are small enough to inline, which the plant's step relies on.
func (m *Model) drain(currentA float64) (socDrop float64) {
	socDrop = m.cell.efficiency(currentA) * m.hours * m.PerAh * currentA
	m.SoC -= socDrop
	return socDrop
}

func (m *Model) advanceFirst(currentA float64) { m.Currents[0].Advance(m.Factors.Rt[0] * currentA) }

// Bend follows Advance, for a current that was not held, but whose mean and whose values
// at the step's two ends are known. See [Lag.Bend].
func (m *Model) Bend(startA, meanA, endA float64) {
	riseA, sagA := endA-startA, (startA+endA)/2-meanA
	for n := range m.numPairs {
		m.Currents[n].Bend(m.Factors.Rt[n]*riseA, m.Factors.Rt[n]*sagA)
	}
	for k := 0; m.DiffusionS > 0 && k < DiffusionModes; k++ {
		m.Surface[k].Bend(m.SteadyLagPerA(k)*riseA, m.SteadyLagPerA(k)*sagA)
	}
}

// advanceMore is kept apart, since most steps are of a cell with none of it.
func (m *Model) advanceMore(currentA, socDrop float64) {
	for n := 1; n < m.numPairs; n++ {
		m.Currents[n].Advance(m.Factors.Rt[n] * currentA)
	}
	if m.DiffusionS > 0 {
		for k := range m.Surface {
			m.Surface[k].Advance(m.SteadyLagPerA(k) * currentA)
		}
	}
	if y := &m.cell.Hysteresis; y.VoltageV > 0 {
		m.cell.HysteresisLaw.advance(y.Rate, &m.Branch, socDrop)
	}
}

// SteadyLagPerA is where a steady ampere takes one mode of the surface's lag.
func (m *Model) SteadyLagPerA(mode int) float64 {
	return diffusionModes[mode].gain * m.DiffusionS * m.Factors.Diffusion * m.PerAh * (1.0 / secondsPerHour)
}

// SurfaceSoC is z − d, at which the OCV is read.
func (m *Model) SurfaceSoC() float64 {
	return m.SoC - m.Surface[0].Value - m.Surface[1].Value - m.Surface[2].Value
}

// DropV is how far the terminals are below the OCV, under the present current. It
// is linear in Rs, in h and in each pair's Rt and w.
func (m *Model) DropV(currentA float64) float64 {
	dropV := m.RsOhm*m.Factors.Rs*currentA - m.cell.Hysteresis.VoltageV*m.Branch.Value
	for n := range m.numPairs {
		dropV += m.Pairs[n].RtOhm * m.Currents[n].Value
	}
	return dropV
}

// OCV returns the open-circuit voltage and its slope, at the temperature last located.
func (m *Model) OCV(soc float64) (voltageV, slopeV float64) {
	voltageV, slopeV = m.cell.OCV.At(soc)
	if len(m.cell.OCVShift.VoltageV) > 0 {
		moreV, moreSlopeV := m.shift(soc)
		voltageV, slopeV = voltageV+moreV, slopeV+moreSlopeV
	}
	return voltageV, slopeV
}

// shift is what the temperature adds to both, for a cell that has an [OCVShift].
func (m *Model) shift(soc float64) (voltageV, slopeV float64) {
	m.inShift.setSoC(m.cell.OCVShift.SoC, soc)
	return m.inShift.value(m.cell.OCVShift.VoltageV)
}

// VoltageV returns the terminal voltage, and its slope in the surface's SoC.
func (m *Model) VoltageV(currentA float64) (voltageV, slopeV float64) {
	voltageV, slopeV = m.OCV(m.SurfaceSoC())
	return voltageV - m.DropV(currentA), slopeV
}

// Drops parts the load's effect on the voltage into what is instant and what builds up.
func (m *Model) Drops(currentA float64) (fastV, slowV float64) {
	if m.DiffusionS > 0 {
		meanV, _ := m.OCV(m.SoC)
		surfaceV, _ := m.OCV(m.SurfaceSoC())
		slowV = meanV - surfaceV
	}
	for n := range m.numPairs {
		slowV += m.Pairs[n].RtOhm * m.Currents[n].Value
	}
	return m.RsOhm * m.Factors.Rs * currentA, slowV
}
