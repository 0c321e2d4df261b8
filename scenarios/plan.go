package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
)

// Plan is a scenario that is ready to run: checked, with its files read, and in
// the terms of each package. Running it changes nothing in it, so goroutines may
// share one. To change the seed or the estimator, change a shallow copy.
type Plan struct {
	Seed      int
	Pack      plant.Pack
	Sensors   plant.Sensors
	Demand    Demand
	EMS       ems.Config // which holds the step, the bank and the converter
	Objective ems.Objective
	Estimator estimator.Config
	// Plant steps between the estimator's samples.
	SampleSteps, Step1SampleSteps int
	// FileWarnings is those of Warnings that are about how the scenario's files were read.
	Warnings, FileWarnings []string
	// Misfit is how far each seed's cell strays from Pack: see [Plan.TruePack].
	Misfit plant.Misfit
	// Fitted is the conditions under which Pack is known to hold.
	Fitted plant.Extent
	// NewCell is the cell as it was rated, which growth in resistance refers to.
	NewCell plant.Cell
	// UsableRateC is that of [Plan.CapacityTest]. Zero is 1.
	UsableRateC float64
	// Drawn is what [Plan.Draw] took from the spread.
	Drawn Draws
	// Cells is how the series cells differ: see [Plan.TruePack].
	Cells plant.Variation
	// Chemistry names the generic cell, if the cell is one.
	Chemistry Chemistry
	// Modules is what the bank is made of, if its count is not zero.
	Modules Modules
	// Unsound says why this plan's energies cannot judge a bank, or is empty. The warnings have the detail.
	Unsound string

	source *source // nil with no spread, and once drawn
	stores *stores // nil if they are as the controller is told
}

// WithInjection returns a copy that plays other tones, with the estimator's steps
// timed to match. The tones are not checked.
func (p *Plan) WithInjection(in ems.Injection) *Plan {
	changed := *p
	changed.EMS.Injection, changed.Estimator.Schedule = in, timedTo(&in, p.Estimator.Schedule)
	return &changed
}

// timedTo gives the estimator's steps the times of the tones.
func timedTo(in *ems.Injection, s estimator.Schedule) estimator.Schedule {
	s.Step1.StartS, s.Step1.DurationS = in.Steps[0].StartS, in.Steps[0].DurationS
	s.Step2.StartS, s.Step2.DurationS = in.Steps[1].StartS, in.Steps[1].DurationS
	if s.Step3StartS, s.RepeatEveryS = in.Steps[2].StartS, in.RepeatEveryS; in.Policy == ems.OnDemand {
		s.Step1.DurationS, s.Step2.DurationS, s.RepeatEveryS = 0, 0, 0
	}
	return s
}

// Prepare checks the scenario and reads the files that it names. Its error is a [Faults].
func (s *Scenario) Prepare() (*Plan, error) { return s.prepare(new(loaded)) }

// loaded keeps what a scenario's first preparation read and built, which no draw changes.
type loaded struct {
	batteryOCV, modelOCV *plant.OCV
	load                 *cycles.Profile
	warnings             []string
	detail               *loadDetail
}

func (s *Scenario) prepare(files *loaded) (*Plan, error) {
	if faults := s.check(nil); len(faults) > 0 {
		return nil, faults
	}
	c := checker{Scenario: s.Clone(), loaded: files}
	if files.batteryOCV == nil {
		files.batteryOCV, files.modelOCV = c.curve("battery", &s.Battery.OCV), c.curve("estimator.model", &s.Estimator.Model.OCV)
	}
	c.scaleToDCIR(files.batteryOCV)
	p := &Plan{
		Cells: c.Battery.Cells, Modules: s.Modules, Chemistry: s.Battery.Chemistry,
		Seed: s.Seed, Pack: c.pack(), Sensors: s.Sensors.Sensors,
		SampleSteps: s.wholeSteps(s.Sensors.SampleS), Step1SampleSteps: s.wholeSteps(s.Sensors.Step1SampleS),
	}
	if _, fitted := s.Bank(); !fitted && s.EMS.Strategy.Mode() == plant.Hybrid {
		c.EMS.Strategy = ems.BatteryOnly
	} else if c.passive() && c.EMS.Strategy != ems.Cycler { // no strategy has anything to decide
		c.EMS.Strategy = ems.LowPass
	}
	p.Misfit, p.Fitted = s.Battery.Misfit.Times(s.Battery.MisfitScale), s.Battery.Fitted.extent()
	p.NewCell, p.UsableRateC = c.asNew(p.Pack.Cell), s.Estimator.UsableRateC
	p.Estimator = c.estimator()
	nominalV := 1.0
	if p.Pack.OCV != nil {
		nominalV = p.Pack.NominalVoltageV()
	}
	p.Demand, p.Warnings = c.demand(nominalV)
	p.EMS = c.controller(nominalV)
	c.checkPassive(p)
	c.relate(len(c.faults) > 0 || c.EMS.Strategy != ems.DP || p.Demand.Steps() <= p.EMS.MaxDPSteps(), []string{"ems.dp_grid", "ems.strategy"},
		"is %d, at which the limit for dp is a run of %.0f s; expected a shorter run or a coarser grid", s.EMS.DPGrid, float64(p.EMS.MaxDPSteps())*s.StepS)
	if len(c.faults) > 0 {
		return nil, c.faults
	}
	p.Objective = c.objective(p)
	if c.EMS.Strategy == ems.BatteryOnly && p.Injects() {
		p.EMS.Injection.Scale = 0
		p.Warnings = append(p.Warnings, "battery-only cannot inject, as there is no second store to make up the difference; the tones are left out")
	} else if c.passive() && p.Injects() {
		p.EMS.Injection.Scale = 0
		p.Warnings = append(p.Warnings, "a passive bank cannot inject, as no converter sets the battery's current; the tones are left out")
	}
	inherited, unsound := s.inheritedDoubts(p)
	if p.Unsound = unsound; files.detail != nil && files.detail.warning != "" {
		p.Unsound, inherited = "step_s is too long for this load", append(inherited, files.detail.warning)
	}
	p.FileWarnings = slices.Concat(s.notes, s.tableNotes, files.warnings)
	if p.Warnings = slices.Concat(p.FileWarnings, p.Warnings, inherited, s.doubts(p)); len(s.Spread) > 0 {
		p.source = &source{c.Scenario, files}
	}
	return p, nil
}

// PulseTest is the test by which a cell's resistance and power are stated.
func (p *Plan) PulseTest() plant.PulseTest {
	b := &p.EMS.Battery
	return plant.PulseTest{CurrentA: b.CapacityAh, MinVoltageV: b.MinVoltageV, MaxVoltageV: b.MaxVoltageV, MaxDischargeA: b.MaxDischargeA, MaxChargeA: b.MaxChargeA}
}

// CapacityTest is the test by which a cell's usable capacity is stated.
func (p *Plan) CapacityTest() plant.CapacityTest {
	b := &p.EMS.Battery
	return plant.CapacityTest{CurrentA: cmp.Or(p.UsableRateC, 1) * b.CapacityAh, MinVoltageV: b.MinVoltageV, TemperatureC: p.Pack.AmbientC}
}

// Injects reports whether the schedule holds any tone, or the controller may choose some.
func (p *Plan) Injects() bool {
	if p.EMS.Injection.Policy == ems.OnDemand {
		return p.EMS.Injection.Scale > 0
	}
	return p.EMS.Injection.Scale > 0 && slices.ContainsFunc(p.EMS.Injection.Steps[:], func(w ems.Window) bool {
		return w.DurationS > 0 && len(w.FrequenciesHz) > 0 && slices.Max(w.AmplitudesC) > 0
	})
}

// checkFiles adds to known the faults in the files that the scenario names.
func (s *Scenario) checkFiles(known Faults) Faults {
	c := checker{s, known, new(loaded)}
	c.curve("battery", &s.Battery.OCV)
	c.curve("estimator.model", &s.Estimator.Model.OCV)
	if s.Load.File != "" {
		c.profile()
	}
	return c.faults
}

func (c *checker) pack() plant.Pack {
	b, ocv := &c.Battery, c.loaded.batteryOCV
	if ocv == nil && len(c.faults) == 0 {
		c.fail("battery.ocv_formula_v", "is empty, and there is no OCV table or file; expected one of the three")
	}
	return plant.Pack{
		Series: b.Series, Parallel: b.Parallel, InitialSoC: b.InitialSoC, AmbientC: b.AmbientC,
		Cell: plant.Cell{
			OCV: ocv, CapacityAh: b.CapacityAh, RsOhm: b.RsOhm,
			Pairs:      append([]plant.RC{{RtOhm: b.RtOhm, TauS: b.TauS}}, b.Extra.list()...),
			Hysteresis: b.Hysteresis, HysteresisLaw: b.HysteresisLaw, Table: b.Table, Thermal: b.Thermal, Ageing: b.Ageing,
			Activation: b.Activation, OCVShift: b.OCVShift, DiffusionS: b.DiffusionS, Derating: b.Derating,
			DischargeEfficiency: b.DischargeEfficiency, ChargeEfficiency: b.ChargeEfficiency,
			MinVoltageV: b.MinVoltageV, MaxVoltageV: b.MaxVoltageV,
			MaxDischargeA: b.MaxDischargeC * c.RatedCapacityAh(), MaxChargeA: b.MaxChargeC * c.RatedCapacityAh(),
		},
	}
}

func (s *Scenario) asNew(c plant.Cell) plant.Cell {
	share := cmp.Or(s.Battery.RatedRsOhm, c.RsOhm) / c.RsOhm
	c.CapacityAh, c.RsOhm, c.Pairs = s.RatedCapacityAh(), share*c.RsOhm, slices.Clone(c.Pairs)
	for n := range c.Pairs {
		c.Pairs[n].RtOhm *= share
	}
	return c
}

// curve returns nil for an empty Curve, and for one at fault.
func (c *checker) curve(table string, from *Curve) (ocv *plant.OCV) {
	var err error
	key := table + ".ocv_file"
	switch {
	case c.faults.concern(key, table+".ocv_soc", table+".ocv_v", table+".ocv_formula_v"):
	case from.File != "":
		var t *cycles.Table
		if t, err = cycles.Read(from.File, cycles.Options{Kind: cycles.OCVKind}); err == nil {
			c.loaded.warnings = append(c.loaded.warnings, t.Warnings...)
			if ocv, err = plant.TableOCV(t.SoC, t.VoltageV); err != nil {
				err = fmt.Errorf("%s: %w", from.File, err)
			}
		}
	case len(from.SoC)+len(from.VoltageV) > 0:
		key = table + ".ocv_v"
		ocv, err = plant.TableOCV(from.SoC, from.VoltageV)
	case len(from.FormulaV) == len(plant.Formula{}):
		key = table + ".ocv_formula_v"
		ocv, err = plant.Formula(from.FormulaV).Curve()
	case len(from.FormulaV) > 0:
		c.fail(table+".ocv_formula_v", "has %d values; expected the five from K0 to K4", len(from.FormulaV))
	}
	if err != nil {
		c.fail(key, "cannot be used: %v", err)
	}
	return ocv
}

func (c *checker) estimator() estimator.Config {
	e := &c.Estimator
	noiseV, noiseA := c.Sensors.Sigmas()
	config := estimator.Config{
		Method: e.Method, Initial: e.Initial, SlowStepS: e.SlowStepS,
		Model: estimator.Model{
			OCV:                 cmp.Or(c.loaded.modelOCV, c.loaded.batteryOCV),
			DischargeEfficiency: cmp.Or(e.Model.DischargeEfficiency, c.Battery.DischargeEfficiency),
			ChargeEfficiency:    cmp.Or(e.Model.ChargeEfficiency, c.Battery.ChargeEfficiency),
			Hysteresis:          e.Model.Hysteresis, HysteresisLaw: e.Model.HysteresisLaw, ExtraPairs: e.Model.Extra.list(), ErrorV: e.Model.ErrorV,
		},
		Schedule: timedTo(&c.Injection, estimator.Schedule{
			Step1: estimator.Stage{HighPassHz: e.Step1HighPassHz}, Step2: estimator.Stage{HighPassHz: e.Step2HighPassHz}, HoldS: e.Step2HoldS,
		}),
		VoltageNoiseV: cmp.Or(e.Model.VoltageNoiseV, noiseV), CurrentNoiseA: noiseA,
		CapacityDrift: e.CapacityDriftPct / 100, ResistanceDrift: e.ResistanceDriftPct / 100,
	}
	given, own := &e.Tolerances, &c.Sensors
	config.Tolerances = estimator.Tolerances{
		VoltageBiasV: cmp.Or(given.VoltageBiasV, math.Abs(own.VoltageBiasV)), CurrentBiasA: cmp.Or(given.CurrentBiasA, math.Abs(own.CurrentBiasA)),
		CurrentGainPct: cmp.Or(given.CurrentGainPct, math.Abs(own.CurrentGainErrorPct)), VoltageDelayS: cmp.Or(given.VoltageDelayS, own.VoltageDelayS),
		TemperatureC: cmp.Or(given.TemperatureC, math.Abs(own.TemperatureBiasC)), TemperatureNoiseC: own.TemperatureNoiseC,
	}
	if b, g := &c.Battery, &config.Initial; e.Method == estimator.None {
		g.SoC, g.CapacityAh, g.RsOhm, g.RtOhm, g.TauS = b.InitialSoC, b.CapacityAh, b.RsOhm, b.RtOhm, b.TauS
	}
	if b, m := &c.Battery, &config.Model; e.Model.Cell == WholeCell || e.Method == estimator.None {
		m.Table, m.Activation, m.OCVShift, m.DiffusionS = b.Table, b.Activation, b.OCVShift, b.DiffusionS
		m.Misfit, m.Fitted = b.Misfit, b.Fitted.extent()
		if m.ExtraPairs == nil {
			m.ExtraPairs = b.Extra.list()
		}
		if m.Hysteresis.VoltageV == 0 {
			m.Hysteresis, m.HysteresisLaw = b.Hysteresis, b.HysteresisLaw
		}
	}
	return config
}

func (c *checker) controller(nominalV float64) ems.Config {
	b := &c.Battery
	config := ems.Config{
		Settings: c.EMS, StepS: c.StepS, Injection: c.Injection, Derating: b.Derating, Converter: c.Converter,
		Battery: ems.Ratings{
			Series: b.Series, Parallel: b.Parallel, CapacityAh: c.RatedCapacityAh(),
			MinVoltageV: b.MinVoltageV, MaxVoltageV: b.MaxVoltageV,
			MaxChargeA: b.MaxChargeC * c.RatedCapacityAh(), MaxDischargeA: b.MaxDischargeC * c.RatedCapacityAh(),
		},
	}
	config.Bank = c.wiredBank()
	if c.EMS.Strategy != ems.Cycler {
		config.Source = c.Source
	}
	config.Injection.Steps[2].DurationS = math.Inf(1)
	if config.Converter.RatingW = c.ratingW(nominalV); c.EMS.Strategy.Mode() != plant.Hybrid && !c.passive() {
		config.Converter.Side = plant.SupercapSide // which leaves the battery on the bus
	}
	return config
}

func (c *checker) objective(p *Plan) ems.Objective {
	d, scale := &p.Demand, float64(p.Pack.Series)/float64(p.Pack.Parallel)
	cell := plant.NewBattery(p.Pack, c.StepS).Condition() // with any table applied
	o := ems.Objective{
		WeightOhm: c.EMS.CurrentWeightOhm, BatteryOhm: cell.RsOhm * scale, VoltageV: p.Pack.NominalVoltageV(),
		DurationS: float64(d.Steps()) * c.StepS, ConverterK1: c.Converter.K1,
	}
	for _, rc := range cell.Pairs {
		o.BatteryOhm += rc.RtOhm * scale
	}
	meanW := floats.Sum(d.Levels) * float64(d.Repeat) / float64(d.DrivenSteps())
	if o.MeanA = (meanW - min(max(meanW, 0), p.EMS.Source.MaxPowerW)) / o.VoltageV; c.passive() {
		o.ConverterK1 = 0
	}
	return o
}
