package firmware

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

const vectorChecks, vectorSamples, vectorStepS = 8, 24, 5

const vectorType = `
typedef struct {
    float current_a[VECTOR_SAMPLES];
    float voltage_v[VECTOR_SAMPLES];
    hessim_value soc;
    hessim_value capacity_ah;
    hessim_value rs_ohm;
} hessim_vector;
`

// vectors drives a cell that differs from the first guesses, and gives what the Go filter makes of it.
func (e *export) vectors() *source {
	s, cell := new(source), e.c.Cell
	cell.CapacityAh, cell.RsOhm = 0.9*cell.CapacityAh, 1.1*cell.RsOhm
	m, filter := plant.NewModel(&cell, problem.Clamp(e.c.SoC.Mean+e.c.SoC.Sigma, 0.3, 0.95)), new(joint.Filter)
	filter.Start(e.c)
	s.section("Each check is so many samples, and the estimates after them.")
	s.defineCount("VECTOR_CHECKS", vectorChecks)
	s.defineCount("VECTOR_SAMPLES", vectorSamples)
	s.define("VECTOR_STEP_S", vectorStepS)
	s.printf("%s\nstatic const hessim_vector hessim_vectors[VECTOR_CHECKS] = {\n", vectorType)
	// The load is at most 1C, and drops no more than a tenth of the voltage.
	peakA := min(e.Limits.CurrentA, e.Limits.MaxDischargeA, 0.05*e.Limits.MaxVoltageV/cell.RsOhm)
	for check := range vectorChecks {
		var currentsA, voltagesV []float64
		var last *problem.Estimate
		for k := range vectorSamples {
			n := float64(check*vectorSamples + k)
			currentA := float64(float32(peakA * min(n, 1) * (0.4 + 0.3*math.Sin(n/3) + 0.3*math.Sin(1.7*n))))
			m.Locate(e.AmbientC)
			m.SetStep(vectorStepS)
			m.Advance(currentA)
			voltageV, _ := m.VoltageV(currentA)
			voltageV = float64(float32(voltageV))
			last = filter.Update(&problem.Sample{TimeS: n * vectorStepS, VoltageV: voltageV, CurrentA: currentA, MeanCurrentA: currentA, TemperatureC: e.AmbientC})
			currentsA, voltagesV = append(currentsA, currentA), append(voltagesV, voltageV)
		}
		const indent = "        "
		samples := []dimension{{size: vectorSamples}}
		s.printf("    {\n%s%s,\n%[1]s%[3]s,\n", indent, s.braces(currentsA, samples, indent), s.braces(voltagesV, samples, indent))
		gain := e.c.Tolerances.CurrentGainPct / 100
		for k, v := range []problem.Value{last.SoC, last.CapacityAh, last.RsOhm} {
			if k > 0 {
				v.Sigma = math.Hypot(v.Sigma, gain*v.Mean)
			}
			s.printf("%s{%s, %s},\n", indent, s.float(v.Mean), s.float(v.Sigma))
		}
		s.printf("    },\n")
	}
	s.printf("};\n")
	return s
}
