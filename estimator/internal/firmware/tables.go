package firmware

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// axes are those of a table. Each has two points or more, so that the C needs no special case.
type axes struct{ socs, temperaturesC []float64 }

func axesOf(socs, temperaturesC []float64) axes {
	if len(socs) < 2 {
		socs = []float64{0, 1}
	}
	if len(temperaturesC) < 2 {
		temperaturesC = []float64{0, 40}
	}
	return axes{socs, temperaturesC}
}

// even reports whether the SoCs are in equal steps from 0 to 1.
func (a axes) even() bool {
	return floats.EqualApprox(a.socs, floats.Span(make([]float64, len(a.socs)), 0, 1), 1e-9)
}

func (e *export) tableAxes() axes { return axesOf(e.c.Cell.Table.SoC, e.c.Cell.Table.TemperatureC) }

func (e *export) shiftAxes() axes {
	return axesOf(e.c.Cell.OCVShift.SoC, e.c.Cell.OCVShift.TemperatureC)
}

// read asks a cell's own model for a value at each point, a row for each temperature.
func (a axes) read(cell plant.Cell, value func(*plant.Model) float64) (values []float64) {
	for _, temperatureC := range a.temperaturesC {
		for _, soc := range a.socs {
			m := plant.NewModel(&cell, soc)
			m.Locate(temperatureC)
			values = append(values, value(&m))
		}
	}
	return values
}

// fewestSegments is the fewest cubics that follow the OCV to well under the sensors' noise. The last choice is the curve's own grid.
func fewestSegments(ocv *plant.OCV) int {
	const closeV, finest = 2e-5, 1000
	for _, segments := range []int{25, 50, 100, 200, 400} {
		worstV, width := 0.0, 1/float64(segments)
		for k := range 4 * finest {
			soc := float64(k) / (4 * finest)
			whole, t := math.Modf(soc / width)
			v0, d0 := ocv.At(whole * width)
			v1, d1 := ocv.At((whole + 1) * width)
			v, _ := ocv.At(soc)
			worstV = max(worstV, math.Abs(v0+(v1-v0)*t*t*(3-2*t)+width*t*(1-t)*(d0*(1-t)-d1*t)-v))
		}
		if worstV < closeV {
			return segments
		}
	}
	return finest
}

func (e *export) tables() *source {
	s := new(source)
	e.addOCV(s)
	e.addCircuit(s)
	e.addFirstBelief(s)
	return s
}

// middleV is what the C measures the OCV from. Single precision then keeps the small differences along a plateau.
func (e *export) middleV() float64 {
	v, _ := e.c.Cell.OCV.At(0.5)
	return float64(float32(v))
}

func (e *export) addOCV(s *source) {
	cell, segments := e.c.Cell, e.ocvSegments
	var voltagesV, stepsV []float64
	for k := range segments + 1 {
		v, slopeV := cell.OCV.At(float64(k) / float64(segments))
		voltagesV, stepsV = append(voltagesV, v-e.middleV()), append(stepsV, slopeV/float64(segments))
	}
	points, a := dimension{"OCV_SEGMENTS + 1", segments + 1}, e.shiftAxes()
	s.array("hessim_ocv_v", voltagesV, points)
	s.array("hessim_ocv_step_v", stepsV, points)
	socs, temperatures := dimension{"SHIFT_SOCS", len(a.socs)}, dimension{"SHIFT_TEMPERATURES", len(a.temperaturesC)}
	if !a.even() {
		s.array("hessim_shift_soc", a.socs, socs)
	}
	s.array("hessim_shift_c", a.temperaturesC, temperatures)
	s.array("hessim_shift_v", a.read(cell, func(m *plant.Model) float64 {
		shiftedV, _ := m.OCV(m.SoC)
		plainV, _ := cell.OCV.At(m.SoC)
		return shiftedV - plainV
	}), temperatures, socs)
}

func (e *export) addCircuit(s *source) {
	cell, a := e.c.Cell, e.tableAxes()
	activation := cell.Activation
	cell.Activation = plant.Activation{} // which the C applies itself
	socs, temperatures, pairs := dimension{"TABLE_SOCS", len(a.socs)}, dimension{"TABLE_TEMPERATURES", len(a.temperaturesC)}, dimension{"HESSIM_PAIRS", len(cell.Pairs)}
	var factors, ohms, tausS, rtK, tauK []float64
	kelvins := func(energies []float64, pair int) float64 {
		if pair >= len(energies) {
			return 0
		}
		return energies[pair] / gasJPerMolK
	}
	for n, rc := range cell.Pairs {
		factors = append(factors, a.read(cell, func(m *plant.Model) float64 { return m.Factors.Rt[n] })...)
		ohms, tausS, rtK, tauK = append(ohms, rc.RtOhm), append(tausS, rc.TauS), append(rtK, kelvins(activation.RtJPerMol, n)), append(tauK, kelvins(activation.TauJPerMol, n))
	}
	s.array("hessim_table_soc", a.socs, socs)
	s.array("hessim_table_c", a.temperaturesC, temperatures)
	s.array("hessim_rs_table", a.read(cell, func(m *plant.Model) float64 { return m.Factors.Rs }), temperatures, socs)
	s.array("hessim_rt_tables", factors, pairs, temperatures, socs)
	s.array("hessim_tau_table", a.read(cell, func(m *plant.Model) float64 { return m.Factors.Tau[0] }), temperatures, socs)
	s.array("hessim_first_rt_ohm", ohms, pairs)
	s.array("hessim_first_tau_s", tausS, pairs)
	s.array("hessim_rt_activation_k", rtK, pairs)
	s.array("hessim_tau_activation_k", tauK, pairs)

	m := plant.NewModel(&cell, 0.5)
	m.SetStep(1)
	var perA, perS []float64
	for mode := range e.modes() {
		perA, perS = append(perA, m.SteadyLagPerA(mode)), append(perS, m.Surface[mode].Ratio())
	}
	s.array("hessim_mode_per_a", perA, dimension{"HESSIM_MODES", e.modes()})
	s.array("hessim_mode_per_s", perS, dimension{"HESSIM_MODES", e.modes()})
}

// addFirstBelief gives each column of the covariance from its diagonal down.
func (e *export) addFirstBelief(s *source) {
	k := &e.first.Kalman
	var weights, columns []float64
	for j := range k.N {
		c := &k.Shared[j]
		if j < k.Own {
			c = &k.Components[0].Columns[j]
		}
		weights, columns = append(weights, c.D), append(columns, c.L[j:k.N]...)
	}
	states := dimension{"HESSIM_STATES", k.N}
	s.array("hessim_first_mean", k.X[:k.N], states)
	s.array("hessim_first_d", weights, states)
	s.array("hessim_first_l", columns, dimension{"(HESSIM_STATES * (HESSIM_STATES + 1)) / 2", len(columns)})
}

const toneType = `
typedef struct {
    uint64_t start_ns;
    uint64_t end_ns;
    uint64_t phase_per_ns; /* a turn is 2^64 */
    float amplitude_a;
    float first_turns; /* its phase at its start */
} hessim_tone;
`

// addTones writes one that never sounds if there are none.
func (e *export) addTones(sizes, constants, tables *source) {
	const foreverS = 9e9
	nanoseconds := func(seconds float64) uint64 { return uint64(math.Round(1e9 * min(seconds, foreverS))) }
	tones, periodS := e.Tones, e.RepeatS
	if len(tones) == 0 {
		tones = []Tone{{}}
	}
	if periodS == 0 {
		periodS = foreverS
	}
	sizes.section("The tones.")
	sizes.defineCount("HESSIM_TONES", len(tones))
	constants.section("The tones recur with this period.")
	constants.printf("#define TONES_PERIOD_NS UINT64_C(%d)\n", max(nanoseconds(periodS), 1))
	const declaration = "const hessim_tone hessim_tone_table[HESSIM_TONES]"
	tables.declarations.WriteString("extern " + declaration + ";\n")
	tables.printf("\n%s = {\n", declaration)
	for _, t := range tones {
		tables.printf("    {UINT64_C(%d), UINT64_C(%d), UINT64_C(%d), %s, %s},\n", nanoseconds(t.StartS), nanoseconds(t.EndS), uint64(math.Ldexp(t.FrequencyHz*1e-9, 64)), tables.float(t.AmplitudeA), tables.float(t.FirstTurns))
	}
	tables.printf("};\n")
}
