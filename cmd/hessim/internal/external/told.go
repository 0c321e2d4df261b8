package external

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
)

// environment holds variables that any language can read: numbers parted by spaces.
type environment []string

func (e *environment) set(name string, values ...float64) {
	*e = append(*e, "HESSIM_"+name+"="+strings.Trim(fmt.Sprint(values), "[]"))
}

// ocvPoints keeps straight lines within a millivolt of a usual curve, but at its very ends.
const ocvPoints = 501

func toldToEstimator(c *estimator.Config) (e environment) {
	g, m, t, s := &c.Initial, &c.Model, &c.Tolerances, &c.Schedule
	prior := g.Prior()
	for name, v := range map[string]estimator.Value{"SOC": prior.SoC, "CAPACITY_AH": prior.CapacityAh, "RS_OHM": prior.RsOhm, "RT_OHM": prior.RtOhm, "TAU_S": prior.TauS} {
		e.set("GUESS_"+name, v.Mean, v.Sigma)
	}
	ocvV := make([]float64, ocvPoints)
	for k := range ocvV {
		ocvV[k], _ = m.OCV.At(float64(k) / (ocvPoints - 1))
	}
	e.set("OCV_V", ocvV...)
	e.set("EFFICIENCY", m.DischargeEfficiency, m.ChargeEfficiency)
	e.set("VOLTAGE_NOISE_V", c.VoltageNoiseV)
	e.set("CURRENT_NOISE_A", c.CurrentNoiseA)
	e.set("ERROR_V", m.ErrorV)
	e.set("TOLERANCES", t.VoltageBiasV, t.CurrentBiasA, t.CurrentGainPct, t.VoltageDelayS, t.TemperatureC, t.TemperatureNoiseC)
	e.set("DRIFT_PCT", 100*c.CapacityDrift, 100*c.ResistanceDrift)
	e.set("STEPS_S", s.Step1.StartS, s.Step1.DurationS, s.Step2.StartS, s.Step2.DurationS, s.Step3StartS, s.RepeatEveryS)
	e.setCircuit(m)
	return e
}

// setCircuit gives what a model has beyond one constant pair, under the names of its scenario keys.
func (e *environment) setCircuit(m *estimator.Model) {
	var ohms, tausS []float64
	for _, rc := range m.ExtraPairs {
		ohms, tausS = append(ohms, rc.RtOhm), append(tausS, rc.TauS)
	}
	e.set("EXTRA_RT_OHM", ohms...)
	e.set("EXTRA_TAU_S", tausS...)
	e.set("HYSTERESIS_V", m.Hysteresis.VoltageV)
	e.set("HYSTERESIS_RATE", m.Hysteresis.Rate)
	*e = append(*e, "HESSIM_HYSTERESIS_LAW="+string(cmp.Or(m.HysteresisLaw, plant.ExponentialHysteresis)))
	e.set("DIFFUSION_S", m.DiffusionS)
	t, a, shift := &m.Table, &m.Activation, &m.OCVShift
	e.set("TABLE_SOC", t.SoC...)
	e.set("TABLE_TEMPERATURE_C", t.TemperatureC...)
	e.set("TABLE_RS_FACTOR", t.RsFactor...)
	e.set("TABLE_RT_FACTOR", t.RtFactor...)
	e.set("TABLE_TAU_FACTOR", t.TauFactor...)
	e.set("TABLE_EXTRA_RT_FACTOR", t.ExtraRtFactor...)
	e.set("OCV_SHIFT_SOC", shift.SoC...)
	e.set("OCV_SHIFT_TEMPERATURE_C", shift.TemperatureC...)
	e.set("OCV_SHIFT_VOLTAGE_V", shift.VoltageV...)
	e.set("ACTIVATION_REFERENCE_C", a.ReferenceC)
	e.set("ACTIVATION_RS_J_PER_MOL", a.RsJPerMol)
	e.set("ACTIVATION_RT_J_PER_MOL", a.RtJPerMol...)
	e.set("ACTIVATION_TAU_J_PER_MOL", a.TauJPerMol...)
	e.set("ACTIVATION_DIFFUSION_J_PER_MOL", a.DiffusionJPerMol)
	e.set("MISFIT_FAST_PCT", m.Misfit.FastPct)
	e.set("MISFIT_SLOW_PCT", m.Misfit.SlowPct)
}

func toldToStrategy(c *ems.Config) (e environment) {
	bank := &c.Bank
	e.set("STEP_S", c.StepS)
	e.set("SUPERCAP_J", bank.EnergyJ(bank.MinVoltageV), bank.EnergyJ(cmp.Or(c.SupercapTargetV, bank.InitialVoltageV)), bank.EnergyJ(bank.MaxVoltageV))
	e.set("SUPERCAP_ESR_OHM", bank.ESROhm)
	e.set("CONVERTER", c.Converter.RatingW, c.Converter.K0, c.Converter.K1, c.Converter.K2)
	e.set("PACK", float64(c.Battery.Series), float64(c.Battery.Parallel), c.Battery.CapacityAh)
	e.set("LOWPASS_S", c.LowPassS)
	e.set("RECOVERY_S", c.RecoveryS)
	return e
}
