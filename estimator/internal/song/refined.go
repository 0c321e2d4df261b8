package song

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/circuit"
	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// The first states of the refined Steps 1 and 2. Those of the circuit follow.
const (
	stateTransient = iota // what is left of the high-pass filter's start
	stateSlope            // volts lost for each unit of filtered charge
)

// refined takes the same three steps as sequential, and mends what they lose.
// On the filtered signals, Steps 1 and 2 fit
//
//	v = −Rs·i − Rt·w − slope·charge + transient
//
// The slope term is the change in OCV that biases Eq. 20, and with the transient
// in the model there is no need to wait for it to die. Step 3 is the joint
// filter, started from the mean and covariance that those steps leave, and from
// the mean voltage that their filter took out. It then runs on through any later
// tones. A nearly empty cell goes to Step 3 at once: no straight line will do for
// the knee of its OCV.
type refined struct {
	schedule Schedule
	steps
	k     kalman.Filter
	m     kalman.Measurement
	step3 joint.Filter
}

// steps is what Steps 1 and 2 keep beside their Kalman filter.
type steps struct {
	c      *problem.Config
	clock  problem.Clock
	step   Step
	filter highPass
	est    problem.Estimate

	circuit     circuit.Circuit
	w           plant.Lag // the pair's, of the filtered current
	filteredSoC float64
	// clean filters the current's level, the noise in its mean and the level's slope.
	clean    highPass
	level    level
	tracking bool // Step 3 has begun
}

// NewRefined returns the method, for a cell of one constant pair, ready to be started.
func NewRefined(schedule Schedule) problem.Restartable { return &refined{schedule: schedule} }

func (e *refined) Start(c *problem.Config) {
	e.steps = steps{c: c, est: c.Prior()}
	e.k.Clear()
	e.k.Add(0, 0)
	e.k.Add(0, 0)
	e.circuit.Start(&e.k, c)
}

func (e *refined) Posterior(p *problem.Posterior) bool { return e.tracking && e.step3.Posterior(p) }

func (e *refined) Update(s *problem.Sample) *problem.Estimate {
	if !e.tracking && !e.clock.Started && onKnee(e.c.Cell.OCV, s.VoltageV) {
		e.step3.Start(e.c)
		e.tracking = true
	}
	if e.tracking {
		return e.step3.Update(s)
	}
	dtS := e.clock.Tick(s)
	e.circuit.Take(s, dtS)
	drop := e.c.SoCDrop(s.MeanCurrentA, dtS)
	e.level.sinceS += dtS
	e.est.SoC.Mean = problem.Clamp(e.est.SoC.Mean-drop, 0, 1)
	e.level.fall += drop
	step, _ := e.schedule.At(s.TimeS)
	switch entering := step != e.step; {
	case step == Step3:
		e.handOver()
		return e.step3.Update(s)
	case step == Between:
	case entering:
		e.enter(step, s)
	default:
		e.regress(s, dtS, drop)
		e.level.add(s, dtS)
	}
	e.step = step
	return &e.est
}

// onKnee reports whether a resting voltage lies on the steep, empty end of the OCV.
func onKnee(ocv *plant.OCV, restV float64) bool {
	steepV := kneeSlope * ocvline.TypicalSlopeV(ocv)
	for soc := 0.0; soc < 0.5; soc += 0.01 {
		if v, slopeV := ocv.At(soc); slopeV < steepV {
			return soc > 0 && restV < v
		}
	}
	return false
}

// cleanSignals packs what clean filters into the three signals of a sample.
func (e *refined) cleanSignals() *problem.Sample {
	i := &e.circuit.Current
	return &problem.Sample{CurrentA: i.LevelA, MeanCurrentA: i.MeanNoiseA, VoltageV: i.LevelSlopeAPerS}
}

func (e *refined) enter(step Step, s *problem.Sample) {
	k, cutoffHz := &e.k, e.schedule.Step2HighPassHz
	if step == Step1 {
		cutoffHz = e.schedule.Step1HighPassHz
	}
	e.filter.start(cutoffHz, s)
	e.clean.start(cutoffHz, e.cleanSignals())
	e.filteredSoC, e.level = 0, level{}
	// The filter starts from one noisy sample, and a pair that is not at rest.
	k.Reset(stateTransient, 0, e.c.NoiseVariance(e.circuit.LargestRsOhm(k))+square(e.est.RsOhm.Mean*e.c.UnknownA()))
	k.Reset(e.circuit.Pairs[0].CurrentAt, 0, square(e.c.UnknownA()))
	slopeV := ocvline.TypicalSlopeV(e.c.Cell.OCV)
	k.Reset(stateSlope, slopeV, square(slopeSpread*slopeV))
}

func (e *refined) regress(s *problem.Sample, dtS, drop float64) {
	k, c, pair, startA := &e.k, &e.circuit, &e.circuit.Pairs[0], e.filter.out.CurrentA
	f, clean := e.filter.next(s, dtS), e.clean.next(e.cleanSignals(), dtS)
	pole := e.filter.pole
	c.Current.MeanNoiseA = clean.MeanCurrentA
	e.filteredSoC = pole*e.filteredSoC + (1+pole)/2*drop
	k.Scale(stateTransient, pole)
	k.AddNoise(stateSlope, slopeWander*square(k.X[stateSlope])*math.Abs(drop))
	e.w.Value = k.X[pair.CurrentAt]
	e.w.SetRatio(dtS / pair.TauS.Value)
	e.w.Advance(f.MeanCurrentA)
	if s.Averaged() {
		sagA := (startA+f.CurrentA)/2 - f.MeanCurrentA
		e.w.Bend(f.CurrentA-startA, sagA)
		pair.Bend(k, &e.w, sagA)
	}
	c.Follow(k, 0, &e.w, 1)

	h := &e.m.H
	h[stateTransient], h[stateSlope] = 1, -e.filteredSoC
	lateV := c.MeasureRs(k, h, 1, clean.CurrentA, clean.VoltageV, (f.CurrentA-startA)*c.Current.PerS)
	modelV := k.X[stateTransient] - k.X[stateSlope]*e.filteredSoC - k.X[c.RsAt]*f.CurrentA - pair.Ohm.Value*e.w.Value + lateV
	e.m.Lines[0] = kalman.Line{Innovation: f.VoltageV - modelV, Noise: tuning.Of.Persistence*pair.Measure(k, h) + e.c.NoiseVariance(c.LargestRsOhm(k))}
	k.Project(&e.m)
	c.Correct(k, &e.m, 1, (1+pole)/2)
	c.Constrain(k, e.c.Cell.RsOhm)

	e.est.RsOhm = problem.Value{Mean: k.X[c.RsAt], Sigma: k.Sigma(c.RsAt)}
	if e.step == Step2 { // a fast tone shows only the ratio of Rt to τ
		e.est.RtOhm, e.est.TauS = pair.Report(k)
	}
}
