package joint

import (
	"cmp"
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

// CurveKnots is the number of points between which the repeating error in the OCV is straight.
const CurveKnots = 11

// ModelError is every way in which the filter lets a real cell depart from its model. Without
// these states, thousands of samples would average away an error that they all share. The
// voltage gains the term
//
//	growth·(curve(z) + ripple) + gap·(1 + h)/2 − slow·(the drop of a sustained current) + start·(what is unknown of h)
//
// and the OCV is read at a shift along the SoC, and at a further lag under a sustained current. The sizes come from the cell's fit.
type ModelError struct {
	CurveAt, StartBranchAt, GapAt, SlowAt, RippleAt int
	Sizes

	// Low and High are h for a cell that started on either branch. They meet as charge moves.
	// Start is where between them it is expected, from −1 to 1.
	Low, High, Start float64
	// PastLag is what is left of the surface's lag from before the log.
	PastLag float64
	// Growth multiplies the errors in the OCV.
	Growth float64
	// The recent drop and mean square current, and the last interval, which is zero before there is one.
	SustainedV, LoadA2, DtS float64
	// LagPerA is the standard deviation of the added lag for each ampere, and LagA the current that it has followed.
	LagPerA, LagA float64
}

// Sizes is the standard deviations of a cell's errors under load and on charge.
type Sizes struct {
	// Fast and Slow are shares of the drop across Rs, and of the rest.
	Fast, Slow float64
	// Pair is how far the pairs stray along one duty. Unlike Slow, it leaves out how far two duties differ.
	Pair float64
	GapV float64
	// SlopeV is the OCV's typical slope.
	SlopeV float64
}

// SizesOf returns those for a cell.
func SizesOf(c *problem.Config) Sizes {
	t := &tuning.Of
	s, usualGapV := Sizes{Fast: t.UnfittedFast, Slow: t.UnfittedSlow}, t.UsualGapV
	if c.IsFitted() {
		s.Fast, s.Slow = max(c.Misfit.FastPct/100, t.LeastShare), max(c.Misfit.SlowPct/100, t.LeastShare)
	}
	s.Pair, s.SlopeV = max(c.Misfit.SlowPct/100, t.LeastShare), ocvline.TypicalSlopeV(c.Cell.OCV)
	if s.SlopeV < t.PlateauSlopeV {
		s.Slow, usualGapV = max(s.Slow, t.PlateauSlow), t.PlateauGapV
	}
	s.GapV = cmp.Or(c.Cell.Hysteresis.VoltageV, usualGapV)
	return s
}

// steepV2 is the square of how far a slope of the OCV is above the typical one.
func (s *Sizes) steepV2(slopeV float64) float64 { return square(max(slopeV-s.SlopeV, 0)) }

// LikelyMissV is about how far the model's voltage may be from a real cell's under a drop, without the
// filter's sigmas being too small. It is generous, as the states that take up that miss are left out of it.
func (s *Sizes) LikelyMissV(c *problem.Config, soc, dropV float64) float64 {
	t := &tuning.Of
	shiftSoC2 := problem.ShiftVariance(soc) + square(t.RoughSoC)
	slopeV := ocvline.Chord(c.Cell.OCV.At, soc, shiftSoC2, 0).SlopeV
	return math.Sqrt(square(2*c.ErrorV) + square(slopeV)*shiftSoC2 + square(c.Cell.Hysteresis.VoltageV) + square(max(s.Slow, t.UnfittedSlow)*dropV))
}

func (e *ModelError) start(f *Filter) {
	k, c, t := &f.Kalman, f.c, &tuning.Of
	e.Sizes, f.Empty.LowestSoC = SizesOf(c), 1
	sigmaV, kept := t.CurveShare*c.ErrorV, math.Exp(-1/t.CurveSoC/(CurveKnots-1))
	if c.Cell.HysteresisLaw != plant.LinearHysteresis {
		// Under the exponential law h depends on the braking, so a fit on one duty leaves part of it in the curve.
		sigmaV = math.Hypot(sigmaV, t.CurveShare*c.Cell.Hysteresis.VoltageV)
	}
	e.CurveAt = k.Add(0, sigmaV)
	for range CurveKnots - 1 {
		at := k.Add(0, sigmaV*math.Sqrt(1-kept*kept))
		k.Mix(at, 1, at-1, kept)
	}
	e.StartBranchAt = k.AddOptional(c.Cell.Hysteresis.VoltageV)
	e.GapAt, e.SlowAt, e.RippleAt = k.Add(0, e.GapV), k.Add(0, e.Slow), k.Add(0, c.ErrorV)
	if c.ResistanceSpread <= t.NarrowSpread {
		allowForWear(f)
	}
}

// allowForWear makes part of the resistances' prior common to them all. Rs has that on top of its
// own spread, as a poor contact can triple it. It is soon seen, and then tells of the rest.
func allowForWear(f *Filter) {
	k, t := &f.Kalman, &tuning.Of
	var wear kalman.Vector
	wear[f.Circuit.RsAt] = f.c.Cell.RsOhm
	for _, p := range f.Circuit.Pairs[:f.Circuit.NumPairs] {
		k.Scale(p.LogOhmAt, math.Sqrt(1-t.WearShare))
		wear[p.LogOhmAt] = math.Sqrt(t.WearShare)
	}
	k.AddTerm(square(f.c.ResistanceSpread), &wear)
}

// forgetPast allows that the cell was not at rest before this sample. Its lags then stem
// from one past current, and the fast pairs from the latest current as well.
func (e *ModelError) forgetPast(f *Filter, s *step) {
	k, m, t := &f.Kalman, &f.model, &tuning.Of
	pastA := t.PastShare * math.Hypot(f.c.UnknownA(), s.CurrentA)
	var past kalman.Vector
	for n, p := range f.Circuit.Pairs[:f.Circuit.NumPairs] {
		past[p.CurrentAt] = m.Factors.Rt[n] * pastA
		k.AddNoise(p.CurrentAt, square(m.Factors.Rt[n]*f.c.UnknownA())*t.LoadS/(t.LoadS+m.Pairs[n].TauS*m.Factors.Tau[n]))
	}
	k.AddTerm(1, &past)
	e.Start = t.StartBranch
	if s.CurrentA < -t.GlitchSigmas*f.c.CurrentNoiseA {
		e.Start = 0
	}
	k.Reset(e.StartBranchAt, 0, square(f.c.Cell.Hysteresis.VoltageV*(1+e.Start)))
	e.Low, e.High, e.PastLag = -1, 1, 0
	for n := range plant.DiffusionModes {
		e.PastLag += m.SteadyLagPerA(n) * pastA
	}
}

func (e *ModelError) predict(f *Filter, s *step) {
	k, m, t, c, moved := &f.Kalman, &f.model, &tuning.Of, &f.Circuit, math.Abs(s.socDrop)
	if s.first || s.AfterGap {
		e.forgetPast(f, s)
	}
	outside := outsideGrowth(f.c, s.TemperatureC)
	fast, slow := outside*e.Fast, outside*e.Slow
	e.Growth = outside * problem.ErrorGrowth(m, &f.c.Cell)
	e.follow(f, s)
	f.Empty.watch(f)

	k.AddNoise(f.Charge.SoCAt, square(t.CountSoC)*moved)
	k.AddNoise(f.Charge.GAt, problem.FadeVariance(k.X[f.Charge.GAt], s.dtS, moved))
	if !s.averaged { // a step in a current that is only sampled came at any time in the interval
		k.AddNoise(f.Charge.SoCAt, square(f.c.SoCDrop(s.CurrentA-s.startA, s.dtS))/12)
	}
	k.AddNoise(c.RsAt, square(t.Wander*fast*m.RsOhm)*moved)
	for n := range c.NumPairs {
		k.AddNoise(c.Pairs[n].LogOhmAt, square(t.Wander*outside*e.Pair)*moved)
	}
	// The surface's lag is in doubt by its own size, as diffusion and slow pairs are hard to tell apart.
	f.Charge.ShiftSoC = math.Sqrt(problem.ShiftVariance(m.SoC) + square(f.Charge.lag()) + square(e.PastLag))
	e.LagPerA = math.Hypot(max(f.c.Misfit.LagPts/100, t.LeastLagSoC), t.WearLagSoC*problem.Wear(m, &f.c.Cell)) / f.c.Cell.CapacityAh
	f.Charge.LagSoC = e.LagPerA * e.LagA
	k.Decay(f.Charge.ShiftAt, 1, moved/t.ShiftLengthSoC)
	k.Decay(e.RippleAt, f.c.ErrorV, moved/t.RippleSoC+s.dtS/t.RippleS)
	k.Decay(e.SlowAt, slow, moved/t.RippleSoC)
	k.Decay(e.GapAt, e.GapV, moved/t.CurveSoC)

	s.persistence = 1
	if e.DtS > 0 {
		s.persistence += t.LoadS / e.DtS
	}
	rsOhm := m.RsOhm * m.Factors.Rs
	_, slowV := m.Drops(0)
	s.noiseV2 += s.persistence * (square(fast*rsOhm)*(e.LoadA2+square(s.CurrentA)) + square(slow*slowV) + square(t.ChordShare*f.c.ErrorV))
	s.roughSoC2, s.mostSigmas = s.persistence*square(t.RoughSoC), t.GlitchSigmas
}

// outsideGrowth multiplies a cell's errors beyond the temperatures at which it was fitted.
func outsideGrowth(c *problem.Config, temperatureC float64) float64 {
	span := c.Fitted.TemperatureC
	if span == [2]float64{} {
		return 1
	}
	return 1 + max(span[0]-temperatureC, temperatureC-span[1], 0)/tuning.Of.OutsideK
}

// follow moves what is remembered of the load.
func (e *ModelError) follow(f *Filter, s *step) {
	m, t, cell := &f.model, &tuning.Of, &f.c.Cell
	e.SustainedV += (problem.SteadyOhm(m, len(cell.Pairs))*s.MeanCurrentA - e.SustainedV) * s.dtS / (s.dtS + t.SustainedS)
	e.LoadA2 += (square(s.MeanCurrentA) - e.LoadA2) * s.dtS / (s.dtS + t.LoadS)
	e.LagA = kalman.Flushed(e.LagA + (s.MeanCurrentA-e.LagA)*s.dtS/(s.dtS+t.SustainedS))
	e.SustainedV, e.LoadA2 = kalman.Flushed(e.SustainedV), kalman.Flushed(e.LoadA2)
	e.PastLag, e.DtS = kalman.Flushed(e.PastLag*m.Surface[0].PerValue()), cmp.Or(s.dtS, e.DtS)
	law, rate := BranchLaw(cell)
	e.Low, e.High = law.Next(rate, e.Low, s.socDrop), law.Next(rate, e.High, s.socDrop)
	e.apply(f)
}

// BranchLaw is how a cell changes branch. One with no hysteresis in its model has some all the same.
func BranchLaw(cell *plant.Cell) (law plant.HysteresisLaw, rate float64) {
	if cell.Hysteresis.VoltageV == 0 {
		return plant.LinearHysteresis, 2 / tuning.Of.CurveSoC
	}
	return cell.HysteresisLaw, cell.Hysteresis.Rate
}

func (e *ModelError) measure(f *Filter, s *step, h *kalman.Vector) {
	m := &f.model
	x := problem.Clamp(m.SurfaceSoC(), 0, 1) * (CurveKnots - 1)
	knot := min(max(int(x), 0), CurveKnots-2)
	across := x - float64(knot)
	clear(h[e.CurveAt:][:CurveKnots])
	h[e.CurveAt+knot], h[e.CurveAt+knot+1], h[e.RippleAt] = e.Growth*(1-across), e.Growth*across, e.Growth
	h[e.StartBranchAt], h[e.SlowAt] = (e.High-e.Low)/2, -e.SustainedV
	// The two branches meet at full.
	h[e.GapAt] = (1 + m.Branch.Value) / 2 * problem.Clamp((1-m.SoC)/tuning.Of.CurveSoC, 0, 1)
	for j := e.CurveAt; j <= e.RippleAt; j++ {
		s.errorV += h[j] * f.Kalman.X[j]
	}
}

func (e *ModelError) apply(f *Filter) {
	f.model.Branch.Value = (e.Low+e.High)/2 + e.Start*(e.High-e.Low)/2
}

func (e *ModelError) nudge(f *Filter, cell *problem.Cell, state int, by float64) {
	if state >= e.CurveAt && state <= e.RippleAt {
		cell.OffsetV += f.measurement.H[state] * by
	}
	if state == f.Charge.LagAt {
		cell.LagPerA += e.LagPerA * by
	}
}

// describe adds the model's error to a posterior, and puts what predict does in the terms of a tone.
func (e *ModelError) describe(f *Filter, p *problem.Posterior) {
	m, n, t := &f.model, &p.Noise, &tuning.Of
	p.Mean.OffsetV, p.Mean.LagPerA = f.step.errorV, e.LagPerA*f.Kalman.X[f.Charge.LagAt]
	k := &f.Kalman
	p.EmptySoC, p.Departures.EarlyEmpty = t.UnseenShare*f.Empty.LowestSoC, f.Empty.Early
	lagSoC := e.LagPerA * f.c.Cell.CapacityAh
	p.Departures.LagSoC = problem.Value{Mean: k.X[f.Charge.LagAt], Sigma: k.Sigma(f.Charge.LagAt)}.Times(lagSoC)
	if f.c.Tolerances.VoltageBiasV > 0 {
		p.Departures.OffsetV = problem.Value{Mean: k.X[f.Sensors.VoltageAt], Sigma: k.Sigma(f.Sensors.VoltageAt)}
	}
	p.PulseShare, p.ErrorV = e.Fast, e.Growth*f.c.ErrorV
	rsOhm, perAs := m.RsOhm*m.Factors.Rs, m.PerAh/problem.SecondsPerHour
	_, slowV := m.Drops(0)
	n.LoadA2, n.SharedPerA2 = e.LoadA2, 2*t.LoadS*square(e.Fast*rsOhm)
	n.SharedV2S = t.LoadS*(square(e.Slow*slowV)+square(t.ChordShare*f.c.ErrorV)) + (f.measurement.Lines[0].Noise-f.step.noiseV2)*e.DtS
	n.WalkV2PerAs = 2 * square(e.Growth*f.c.ErrorV) / t.RippleSoC * perAs
	n.DriftPerAs = [4]float64{square(t.Wander*e.Fast) * perAs, square(t.Wander*e.Pair) * perAs}
}
