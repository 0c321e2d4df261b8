package estimator

import "math"

// The joint filter's states for the sensors' faults. The voltage's delay and offset add
// to the voltage. The current's offset, and the temperature's, are taken off the samples.

// perKelvin is how the logarithms of the circuit's values, and the OCV, change with temperature.
type perKelvin struct{ Rs, Diffusion, OCVV float64 }

func (e *joint) startSensing() {
	k, n, t := &e.k, &e.sensing, &e.c.Tolerances
	n.start(e.c, k)
	if t.CurrentBiasA > 0 {
		n.currentAt = k.add(0, t.CurrentBiasA)
	}
	if t.VoltageBiasV > 0 {
		n.voltageAt = k.add(0, t.VoltageBiasV)
	}
	if t.TemperatureC > 0 && e.cell.FeelsTemperature() {
		n.temperatureAt = k.add(0, t.TemperatureC)
	}
	e.faulty = n.delayAt+n.currentAt+n.voltageAt+n.temperatureAt > 0
}

// feelTemperature locates the model, and finds how it changes about there.
func (e *joint) feelTemperature(temperatureC float64) {
	m := &e.model
	m.Locate(temperatureC + 0.5)
	warmer := m.Factors.Scales
	warmerV, _ := m.OCV(m.SoC)
	m.Locate(temperatureC - 0.5)
	colderV, _ := m.OCV(m.SoC)
	e.perK = perKelvin{math.Log(warmer.Rs / m.Factors.Rs), math.Log(warmer.Diffusion / m.Factors.Diffusion), warmerV - colderV}
	m.Locate(temperatureC)
}

// locate reads the factors at the temperature as measured. An offset in that scales Rs and
// the pairs much as their own states do, so its state acts only on the lag and the OCV.
func (e *joint) locate(temperatureC float64) {
	if e.model.Locate(temperatureC); e.sensing.temperatureAt > 0 {
		e.model.Factors.Diffusion *= math.Exp(-e.perK.Diffusion * e.k.x[e.sensing.temperatureAt])
	}
}

// followFaults moves the covariance for what the offsets did over the last step.
func (e *joint) followFaults(dtS float64) {
	k, m := &e.k, &e.model
	if at := e.sensing.currentAt; at > 0 {
		k.mix(stateSoC, 1, at, e.cell.ChargeAh(1, dtS)*m.PerAh)
		for n, p := range e.pairs {
			k.mix(p.at+pairCurrent, 1, at, (m.Currents[n].PerValue()-1)*m.Factors.Rt[n])
		}
	}
	if at := e.sensing.temperatureAt; at > 0 && e.surfaceAt > 0 {
		for n := range m.Surface {
			k.mix(e.surfaceAt+n, 1, at, -e.perK.Diffusion*(m.Surface[n].PerLogTarget()+m.Surface[n].PerLogTau()))
		}
	}
}

// measureFaults returns what they add to the voltage, beyond the delay of the ohmic drop,
// and adds their gradient to h.
func (e *joint) measureFaults(s *Sample, h *vector) (faultsV float64) {
	k, m, n := &e.k, &e.model, &e.sensing
	if n.currentAt > 0 {
		h[n.currentAt] = m.RsOhm * m.Factors.Rs
	}
	if n.voltageAt > 0 {
		h[n.voltageAt], faultsV = 1, k.x[n.voltageAt]
	}
	if n.temperatureAt > 0 {
		h[n.temperatureAt] = -e.perK.OCVV
		faultsV -= e.perK.OCVV * k.x[n.temperatureAt]
	}
	for j := 0; n.delayAt > 0 && j < len(e.pairs); j++ {
		risingVPerS := m.Pairs[j].RtOhm * (m.Factors.Rt[j]*s.CurrentA - m.Currents[j].Value) / (m.Pairs[j].TauS * m.Factors.Tau[j])
		faultsV += k.x[n.delayAt] * risingVPerS
	}
	return faultsV
}
