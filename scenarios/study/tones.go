package study

import (
	"math"
	"slices"
	"strconv"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

// toneSpace is the schedules that the tuner may choose from. Each keeps the
// scenario's starts and number of tones, and is a shape and a size.
//
// A shape has, for each tone, its relative amplitude and the place of its
// frequency, and for Steps 1 and 2 the place of the duration. A place is any
// number, folded into its range by a sine, so that the search needs no bounds.
type toneSpace struct {
	plan  *scenarios.Plan
	steps []toneStep
	// start is the scenario's own shape, and amplitudes says where in it they are.
	start      []float64
	amplitudes []int
}

type toneStep struct {
	index     int
	hertz     []logRange
	durationS logRange // zero for Step 3, which lasts to the end
}

type logRange struct{ lo, hi float64 }

func (r logRange) at(place float64) float64 { return r.lo * math.Pow(r.hi/r.lo, (1+math.Sin(place))/2) }

func (r logRange) placeOf(x float64) float64 {
	return math.Asin(min(max(2*math.Log(x/r.lo)/max(math.Log(r.hi/r.lo), 1e-9)-1, -1), 1))
}

const (
	// A real cell's Rs and Rt depend on the frequency at which they are measured,
	// so a tone stays within this factor of the scenario's.
	frequencyReach = 4
	// A step lasts at least this share of the time until the next.
	shortestShare = 0.1
)

func newToneSpace(p *scenarios.Plan) *toneSpace {
	t, windows := &toneSpace{plan: p}, &p.EMS.Injection.Steps
	for n := range windows {
		w, step := &windows[n], toneStep{index: n}
		if len(w.FrequenciesHz) == 0 || w.DurationS == 0 {
			continue
		}
		sampleSteps := p.SampleSteps
		if n == 0 {
			sampleSteps = p.Step1SampleSteps
		}
		for k, hz := range w.FrequenciesHz {
			// At four samples a period, no phase of the sampling can miss the tone.
			r := logRange{hz / frequencyReach, min(hz*frequencyReach, 0.245/(float64(sampleSteps)*p.EMS.StepS))}
			r.lo = min(r.lo, r.hi)
			step.hertz, t.amplitudes = append(step.hertz, r), append(t.amplitudes, len(t.start))
			t.start = append(t.start, w.AmplitudeC(k), r.placeOf(hz))
		}
		if n < len(windows)-1 {
			untilS := windows[2].StartS
			if n == 0 && windows[1].DurationS > 0 {
				untilS = windows[1].StartS
			}
			step.durationS = logRange{min(shortestShare*(untilS-w.StartS), w.DurationS), untilS - w.StartS}
			t.start = append(t.start, step.durationS.placeOf(w.DurationS))
		}
		t.steps = append(t.steps, step)
	}
	return t
}

// schedule builds a shape at the size whose tones lose budgetJ.
func (t *toneSpace) schedule(shape []float64, budgetJ float64) ems.Injection {
	in := t.plan.EMS.Injection
	in.Scale = 1
	for _, step := range t.steps {
		w := &in.Steps[step.index]
		w.FrequenciesHz, w.AmplitudesC = nil, nil
		for _, r := range step.hertz {
			if shape[0] != 0 {
				w.AmplitudesC, w.FrequenciesHz = append(w.AmplitudesC, math.Abs(shape[0])), append(w.FrequenciesHz, rounded(r.at(shape[1])))
			}
			shape = shape[2:]
		}
		if step.durationS.hi > 0 {
			// A silent step keeps its length, unless the estimator works in it.
			if w.AmplitudesC != nil || t.plan.Estimator.Method.Scheduled() {
				w.DurationS = min(rounded(step.durationS.at(shape[0])), step.durationS.hi)
			}
			shape = shape[1:]
		}
	}
	linearJ, squareJ := toneLoss(t.plan, &in)
	size := 2 * budgetJ / (linearJ + math.Sqrt(linearJ*linearJ+4*squareJ*budgetJ))
	for _, step := range t.steps {
		amplitudes := in.Steps[step.index].AmplitudesC
		for k := range amplitudes {
			amplitudes[k] = min(rounded(size*amplitudes[k]), 100)
		}
	}
	return in
}

func square(x float64) float64 { return x * x }

// rounded keeps three figures, so that the schedule tried is the one written down.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return x
}

// toneLoss is what the tones would lose with no load, in two parts that go with
// amplitude and with its square. In the battery, a tone of amplitude M loses
//
//	(M²/2)·(Rs + Σ Rt/(1 + (ω·τ)²))
//
// each second. The search spends this and not the simulated loss, which it could
// shrink by timing a tone against one particular drive.
func toneLoss(p *scenarios.Plan, in *ems.Injection) (linearJ, squareJ float64) {
	c, pack := &p.EMS, &p.Pack
	oneCA, busV := c.Battery.CapacityAh*float64(pack.Parallel), pack.NominalVoltageV()
	runS, repeats := float64(p.Demand.Steps())*c.StepS, 1.0
	if in.RepeatEveryS > 0 && in.RepeatEveryS < runS {
		runS, repeats = in.RepeatEveryS, runS/in.RepeatEveryS
	}
	for _, w := range in.Steps {
		durationS, meanSquareA2 := repeats*max(min(w.DurationS, runS-w.StartS), 0), 0.0
		for k, hz := range w.FrequenciesHz {
			toneA2, ohm := 0.0, pack.RsOhm
			for j, other := range w.FrequenciesHz { // tones too close to drift apart add up as one
				beat := 2*math.Pi*(hz-other)*durationS/repeats + 1e-9
				toneA2 += square(in.Scale*oneCA) * w.AmplitudeC(k) * w.AmplitudeC(j) / 2 * max(math.Sin(beat)/beat, 0)
			}
			for _, rc := range pack.Pairs {
				ohm += rc.RtOhm / (1 + square(2*math.Pi*hz*rc.TauS))
			}
			squareJ += toneA2 * ohm * float64(pack.Series) / float64(pack.Parallel) * durationS
			meanSquareA2 += toneA2
		}
		if c.Strategy.Mode() == plant.Hybrid {
			const meanOverRMS = 2 * math.Sqrt2 / math.Pi // of a sine's size
			bankV := max(c.Bank.InitialVoltageV, c.Bank.MaxVoltageV/2)
			linearJ += c.Converter.K1 * busV * meanOverRMS * math.Sqrt(meanSquareA2) * durationS
			squareJ += (c.Converter.K2/c.Converter.RatingW + c.Bank.ESROhm/(bankV*bankV)) * busV * busV * meanSquareA2 * durationS
		}
	}
	return linearJ, squareJ
}

// openings returns shapes to start a search from: the scenario's own, and that
// with all but one step silent.
func (t *toneSpace) openings() [][]float64 {
	all, tone := [][]float64{slices.Clone(t.start)}, 0
	for _, at := range t.amplitudes {
		all[0][at] = max(t.start[at], 0.05)
	}
	for _, step := range t.steps {
		alone := slices.Clone(t.start)
		for k, at := range t.amplitudes {
			alone[at] = 0
			if k >= tone && k < tone+len(step.hertz) {
				alone[at] = 0.5
			}
		}
		all, tone = append(all, alone), tone+len(step.hertz)
	}
	return all
}
