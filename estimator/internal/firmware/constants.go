package firmware

import (
	"cmp"
	"math"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// longestStepS is more than any logger leaves between the rows of a load, and less than a board sleeps.
const longestStepS = 300

// modes is at least one, as C has no empty array.
func (e *export) modes() int {
	if e.c.Cell.DiffusionS > 0 {
		return plant.DiffusionModes
	}
	return 1
}

func (e *export) sizes() *source {
	s, k := new(source), &e.first.Kalman
	s.section("The filter's states, those that each component has to itself, and the most components.")
	s.defineCount("HESSIM_STATES", k.N)
	s.defineCount("HESSIM_OWN", k.Own)
	s.defineCount("HESSIM_COMPONENTS", kalman.MaxComponents)
	s.section("The cell's RC pairs, and the lags that stand for its diffusion.")
	s.defineCount("HESSIM_PAIRS", len(e.c.Cell.Pairs))
	s.defineCount("HESSIM_MODES", e.modes())
	s.section("hessim_update takes any longer interval as a gap.")
	s.define("HESSIM_LONGEST_STEP_S", longestStepS)
	return s
}

// stateBytes is sizeof(hessim_state).
func (e *export) stateBytes() int {
	const fixedWords, wordsPerPair = 59, 5 // outside the filter
	n, own := e.first.Kalman.N, e.first.Kalman.Own
	shared, component := n-own, 1+n+own+own*n
	return 4 * (fixedWords + wordsPerPair*len(e.c.Cell.Pairs) + e.modes() + 3*n + own + shared*(shared+1)/2 + 1 + kalman.MaxComponents*component)
}

// named is a constant of the C.
type named struct {
	name  string
	value float64
}

func (s *source) defineAll(comment string, all []named) {
	s.section(comment)
	for _, c := range all {
		s.define(c.name, c.value)
	}
}

func (e *export) constants() *source {
	s := new(source)
	e.definePlaces(s)
	e.defineCell(s)
	e.defineErrors(s)
	defineTuning(s)
	s.section("The sizes of the tables.")
	table, shift := e.tableAxes(), e.shiftAxes()
	s.defineCount("OCV_SEGMENTS", e.ocvSegments)
	s.defineCount("TABLE_SOCS", len(table.socs))
	s.defineCount("TABLE_TEMPERATURES", len(table.temperaturesC))
	s.defineCount("SHIFT_SOCS", len(shift.socs))
	s.defineFlag("SHIFT_IS_EVEN", shift.even())
	s.defineCount("SHIFT_TEMPERATURES", len(shift.temperaturesC))
	return s
}

func (e *export) definePlaces(s *source) {
	f := e.first
	s.section("The places of the states. G is the guessed capacity over the true one.")
	optional := func(name string, at int, used bool) {
		if s.defineFlag("HAS_"+name, used && at != kalman.Absent); used && at != kalman.Absent {
			s.defineCount("AT_"+name, at)
		}
	}
	optional("CURRENT_OFFSET", f.Charge.OffsetAt, true)
	s.defineCount("AT_G", f.Charge.GAt)
	s.defineCount("AT_SOC", f.Charge.SoCAt)
	s.defineCount("AT_SHIFT", f.Charge.ShiftAt)
	s.defineCount("AT_LAG", f.Charge.LagAt)
	optional("VOLTAGE_OFFSET", f.Sensors.VoltageAt, e.c.Tolerances.VoltageBiasV > 0)
	optional("TEMPERATURE_OFFSET", f.Sensors.TemperatureAt, e.c.Tolerances.TemperatureC > 0)
	optional("DELAY", f.Circuit.DelayAt, true)
	s.defineCount("AT_RS", f.Circuit.RsAt)
	s.defineCount("AT_PAIRS", f.Circuit.Pairs[0].LogOhmAt)
	s.defineCount("AT_CURVE", f.ModelError.CurveAt)
	optional("START_BRANCH", f.ModelError.StartBranchAt, true)
	s.defineCount("AT_GAP", f.ModelError.GapAt)
	s.defineCount("AT_SLOW", f.ModelError.SlowAt)
	s.defineCount("AT_RIPPLE", f.ModelError.RippleAt)
}

const gasJPerMolK = 8.314462618

func (e *export) defineCell(s *source) {
	c, cell, limits := e.c, &e.c.Cell, &e.Limits
	totalOhm := cell.RsOhm
	for _, rc := range cell.Pairs {
		totalOhm += rc.RtOhm
	}
	law, rate := joint.BranchLaw(cell)
	s.defineAll("The cell, at its first guesses.", []named{
		{"CAPACITY_AH", cell.CapacityAh}, {"RS_OHM", cell.RsOhm}, {"FIRST_TOTAL_OHM", totalOhm},
		{"DISCHARGE_EFFICIENCY", cell.DischargeEfficiency}, {"CHARGE_EFFICIENCY", cell.ChargeEfficiency},
		{"MIDDLE_V", e.middleV()}, {"AMBIENT_C", e.AmbientC}, {"REFERENCE_C", cell.Activation.ReferenceC},
		{"RS_ACTIVATION_K", cell.Activation.RsJPerMol / gasJPerMolK}, {"DIFFUSION_ACTIVATION_K", cell.Activation.DiffusionJPerMol / gasJPerMolK},
		{"HYSTERESIS_V", cell.Hysteresis.VoltageV}, {"BRANCH_RATE", rate},
	})
	s.defineFlag("BRANCH_IS_LINEAR", law == plant.LinearHysteresis)
	s.defineAll("Its limits, and the pulse of 1C.", []named{
		{"LEAST_VOLTAGE_V", limits.MinVoltageV}, {"MOST_VOLTAGE_V", limits.MaxVoltageV}, {"MOST_DISCHARGE_A", limits.MaxDischargeA}, {"MOST_CHARGE_A", limits.MaxChargeA},
		{"PULSE_A", limits.CurrentA}, {"PULSE_S", plant.PulseS},
	})
	emptyV, _ := cell.OCV.At(0)
	s.defineAll("A reading beyond these is a fault of the sensor.", []named{
		{"WILD_A", max(4*limits.MaxDischargeA, 4*limits.MaxChargeA, 2*c.Fitted.CurrentA[1], -2*c.Fitted.CurrentA[0])},
		{"WILD_LOW_V", 0.6 * max(min(limits.MinVoltageV, emptyV), limits.MaxVoltageV/4)}, {"WILD_HIGH_V", 1.2 * limits.MaxVoltageV}, {"WILD_COLD_C", -60}, {"WILD_HOT_C", 120},
	})
	s.defineAll("The sensors, and how far the cell drifts in an hour.", []named{
		{"VOLTAGE_NOISE_V", c.VoltageNoiseV}, {"CURRENT_NOISE_A", c.CurrentNoiseA}, {"TEMPERATURE_NOISE_C", c.Tolerances.TemperatureNoiseC},
		{"CURRENT_GAIN_SHARE", c.Tolerances.CurrentGainPct / 100}, {"CAPACITY_DRIFT", c.CapacityDrift}, {"RESISTANCE_DRIFT", c.ResistanceDrift},
	})
}

func (e *export) defineErrors(s *source) {
	sizes, t := &e.first.ModelError.Sizes, &tuning.Of
	fittedC := cmp.Or(e.c.Fitted.TemperatureC, [2]float64{-1000, 1000})
	s.defineAll("The standard deviations of the model's errors, and the temperatures between which they hold.", []named{
		{"ERROR_V", e.c.ErrorV}, {"FAST_SHARE", sizes.Fast}, {"SLOW_SHARE", sizes.Slow}, {"PAIR_SHARE", sizes.Pair}, {"GAP_V", sizes.GapV},
		{"LAG_SOC", max(e.c.Misfit.LagPts/100, t.LeastLagSoC)}, {"CHECK_SLOW_SHARE", math.Max(sizes.Slow, t.UnfittedSlow)}, {"TYPICAL_SLOPE_V", sizes.SlopeV},
		{"UNKNOWN_A", e.c.UnknownA()}, {"FITTED_LEAST_C", fittedC[0]}, {"FITTED_MOST_C", fittedC[1]},
	})
}

func defineTuning(s *source) {
	t := &tuning.Of
	s.defineAll("These are the same for every cell. hessim's estimator/internal/tuning gives the reason for each.", []named{
		{"LEAST_NOISE_V", t.LeastNoiseV}, {"NARROWEST_CHORD_SOC", t.NarrowestChordSoC}, {"PENDING_SHARE", kalman.PendingShare},
		{"LEAST_SOC", -1}, {"MOST_SOC", 2}, {"MOST_STRAY", problem.MaxStray}, {"MOST_LOG_OHM", problem.MaxLogOhm}, {"MOST_LOG_TAU", problem.MaxLogTau},
		{"TILE_SOC", t.TileSoC}, {"CHORD_SHARE", t.ChordShare}, {"PIECE_SHARE", t.PieceShare}, {"NEGLIGIBLE_COST", t.NegligibleCost}, {"CLOSE_DISTANCE", t.CloseDistance},
		{"REST_SAMPLES", t.RestSamples}, {"CHANGE_SAMPLES", t.ChangeSamples}, {"SIGNIFICANT_RATIO", t.SignificantRatio}, {"JUMP_RATIO", t.JumpRatio},
		{"CLEAR_RATIO", t.ClearRatio}, {"SLOPE_S", t.SlopeS},
		{"CURVE_SHARE", t.CurveShare}, {"CURVE_SOC", t.CurveSoC}, {"RIPPLE_SOC", t.RippleSoC}, {"RIPPLE_S", t.RippleS},
		{"FULL_SHIFT_SOC", t.FullShiftSoC}, {"EMPTY_SHIFT_SOC", t.EmptyShiftSoC}, {"SHIFT_LENGTH_SOC", t.ShiftLengthSoC}, {"ROUGH_SOC", t.RoughSoC}, {"END_BEND_V", t.EndBendV},
		{"LOAD_S", t.LoadS}, {"SUSTAINED_S", t.SustainedS}, {"START_BRANCH", t.StartBranch}, {"PAST_SHARE", t.PastShare}, {"COUNT_SOC", t.CountSoC}, {"WANDER", t.Wander},
		{"WEAR_LAG_SOC", t.WearLagSoC}, {"EARLY_SIGMAS", t.EarlySigmas}, {"LOSS_SOC", t.LossSoC}, {"CYCLE_FADE", t.CycleFade}, {"DAY_FADE", t.DayFade},
		{"OUTSIDE_K", t.OutsideK}, {"GLITCH_SIGMAS", t.GlitchSigmas},
	})
	s.defineCount("ITERATIONS", t.Iterations)
	s.defineCount("TILES", joint.Tiles())
	s.defineCount("CURVE_KNOTS", joint.CurveKnots)
}
