package joint

import (
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/plant"
)

// State is all that the filter remembers. It is plain data, of a fixed size.
type State struct {
	Kalman kalman.Filter
	Clock  problem.Clock

	Charge     Charge
	Circuit    Circuit
	Sensors    Sensors
	ModelError ModelError
	Empty      Empty
	Unmodelled Unmodelled
	Mixture    Mixture
	// LogLikelihood is of the voltages so far, less a constant. It is kept only if the filter weighs.
	LogLikelihood float64
}

// Filter is a [State], with what it was told and room to work in.
type Filter struct {
	State
	Weighs bool

	c      *problem.Config
	groups []group
	room   [5]group // for groups
	// model is the cell at the mean of the states.
	model  plant.Model
	varies bool

	step        step
	measurement kalman.Measurement
	estimate    problem.Estimate
}

// group is some states with their equations. Each method is called on every group in turn.
type group interface {
	// start adds the states, with their priors.
	start(*Filter)
	// predict moves them over the step that the model has just taken.
	predict(*Filter, *step)
	// measure adds their part of the voltage, its gradient h and its noise.
	measure(f *Filter, s *step, h *kalman.Vector)
	// apply keeps their means in range, and gives them to the model.
	apply(*Filter)
	// nudge changes a cell as a small change in one state would, if that state is of this group.
	nudge(f *Filter, c *problem.Cell, state int, by float64)
}

// step is one sample on its way through the filter.
type step struct {
	// The currents are less their estimated offset.
	problem.Sample
	startA, dtS     float64
	first, averaged bool
	socDrop         float64

	// What the groups add to the model's voltage: the sensors' faults and unmodelled parts, and the model's error.
	partsV, errorV float64
	// noiseV2 is the variance of the sample, and so many samples share an error of linearising.
	noiseV2, persistence float64
	// For a real cell: the variance that the OCV's slope multiplies, and the most sigmas that a sample can count as.
	roughSoC2, mostSigmas float64
}

// Start sets the filter to its priors, or to what the Config remembers.
func (f *Filter) Start(c *problem.Config) {
	f.State = State{}
	f.Kalman.Clear()
	f.attach(c)
	for _, g := range f.groups {
		g.start(f)
	}
	if c.Memory != nil {
		f.recall(c.Memory)
	}
}

// Resume continues from a state that a filter with the same Config had reached.
func (f *Filter) Resume(c *problem.Config, s *State) {
	f.State = *s
	f.attach(c)
	f.Apply()
}

// attach lists the groups that the problem calls for, in the order of their states.
func (f *Filter) attach(c *problem.Config) {
	f.c, f.model, f.varies = c, plant.NewModel(&c.Cell, c.SoC.Mean), c.Cell.Varies()
	f.measurement = kalman.Measurement{}
	f.groups = append(f.room[:0], &f.Charge)
	if hasFaults(c) {
		f.groups = append(f.groups, &f.Sensors)
	}
	f.groups = append(f.groups, &f.Circuit)
	if c.ErrorV > 0 {
		f.groups = append(f.groups, &f.ModelError)
	}
	if c.UnmodelledV > 0 {
		f.groups = append(f.groups, &f.Unmodelled)
	}
}

// Update takes one sample: it steps the model, propagates the states, corrects them, and reports.
func (f *Filter) Update(sample *problem.Sample) *problem.Estimate {
	s := f.stepModel(sample)
	for _, g := range f.groups {
		g.predict(f, s)
	}
	f.correct(s)
	return f.report(s)
}

func (f *Filter) stepModel(sample *problem.Sample) *step {
	s, m := &f.step, &f.model
	*s = step{Sample: *sample, first: !f.Clock.Started, averaged: sample.Averaged(), startA: f.Circuit.Current.NowA}
	if s.first {
		s.startA, f.Circuit.Current.NowA = s.CurrentA, s.CurrentA
	}
	if s.AfterGap {
		s.MeanCurrentA = 0
	}
	s.dtS = f.Clock.Tick(sample)
	f.Circuit.Take(&s.Sample, s.dtS)
	offsetA := f.Kalman.X[f.Charge.OffsetAt]
	s.CurrentA, s.MeanCurrentA, s.startA = s.CurrentA-offsetA, s.MeanCurrentA-offsetA, s.startA-offsetA
	if f.varies {
		m.Locate(s.TemperatureC)
	}
	m.SetStep(s.dtS)
	s.socDrop = m.Advance(s.MeanCurrentA)
	if s.averaged {
		m.Bend(s.startA, s.MeanCurrentA, s.CurrentA)
	}
	return s
}

// Apply keeps the means in range and gives them to the model. It must follow any change to them.
func (f *Filter) Apply() {
	for _, g := range f.groups {
		g.apply(f)
	}
}

func (f *Filter) report(s *step) *problem.Estimate {
	k, e, c, factors := &f.Kalman, &f.estimate, &f.Circuit, &f.model.Factors
	e.SoC = problem.Value{Mean: problem.Clamp(k.X[f.Charge.SoCAt], 0, 1), Sigma: k.Sigma(f.Charge.SoCAt)}
	e.CapacityAh = f.c.Capacity(k.X[f.Charge.GAt], k.Variance(f.Charge.GAt))
	e.RsOhm = problem.Value{Mean: problem.Near(k.X[c.RsAt], f.c.Cell.RsOhm), Sigma: k.Sigma(c.RsAt)}.Times(factors.Rs)
	e.RtOhm, e.TauS = c.Pairs[0].Report(k)
	e.RtOhm, e.TauS = e.RtOhm.Times(factors.Rt[0]), e.TauS.Times(factors.Tau[0])
	e.VoltageV, _ = f.model.VoltageV(s.CurrentA)
	e.VoltageV += s.partsV + f.addedLagV()
	return e
}

// addedLagV is what a real cell's added lag takes off the model's voltage.
func (f *Filter) addedLagV() float64 {
	lagSoC := f.Charge.LagSoC * f.Kalman.X[f.Charge.LagAt]
	if lagSoC == 0 {
		return 0
	}
	plainV, _ := f.model.OCV(f.model.SurfaceSoC())
	laggingV, _ := f.model.OCV(f.model.SurfaceSoC() - lagSoC)
	return laggingV - plainV
}

// Factors are those of the circuit at the last sample.
func (f *Filter) Factors() *plant.Factors { return &f.model.Factors }

// Posterior describes the belief after the last sample.
func (f *Filter) Posterior(p *problem.Posterior) bool {
	p.Mean, p.Size, p.Covariance = problem.Cell{Model: f.model}, f.Kalman.N, &f.Kalman
	p.Mean.Model.SoC += f.Charge.errorSoC(&f.Kalman.X)
	p.Nudge = func(c *problem.Cell, state int, by float64) {
		for _, g := range f.groups {
			g.nudge(f, c, state, by)
		}
	}
	p.Remember = f.remember
	p.Noise.WhiteV2 += f.Circuit.CurvatureV2
	if f.c.ErrorV > 0 {
		f.ModelError.describe(f, p)
	}
	return true
}

func square(x float64) float64 { return x * x }
