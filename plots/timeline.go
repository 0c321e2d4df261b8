package plots

import (
	"fmt"
	"math"
	"slices"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// quantities holds how each track is shown.
var quantities = [numTracks]struct {
	symbol, unit string
	scale        float64
}{
	sim.Rs: {"Rₛ", "mΩ", 1e3}, sim.Rt: {"Rₜ", "mΩ", 1e3}, sim.Tau: {"τ", "s", 1},
	sim.Capacity: {"Capacity", "Ah", 1}, socTrack: {"SoC", "%", 100},
}

// timeline makes panels against time from a recording.
type timeline struct {
	*Recorder
	schedule      *estimator.Schedule // nil: no steps to shade
	startsAtTruth [numTracks]bool     // which parameters were guessed exactly
	// dense says that the load has too many peaks to draw each one.
	dense bool
}

// guessedExactly is by the values that the scenario states, before any table.
func guessedExactly(p *scenarios.Plan) [numTracks]bool {
	g, cell := &p.Estimator.Initial, &p.Pack.Cell
	return [numTracks]bool{sim.Rs: g.RsOhm == cell.RsOhm, sim.Rt: g.RtOhm == cell.Pairs[0].RtOhm, sim.Tau: g.TauS == cell.Pairs[0].TauS, sim.Capacity: g.CapacityAh == cell.CapacityAh, socTrack: g.SoC == p.Pack.InitialSoC}
}

func (t timeline) panel(yLabel string, series ...chart.Series) chart.Panel {
	x, unitS := t.timeAxis()
	series = slices.DeleteFunc(series, func(s chart.Series) bool { return len(s.X) == 0 })
	return chart.Panel{X: x, Y: chart.Axis{Label: yLabel}, Series: series, Shades: t.shades(x.Min*unitS, x.Max*unitS, unitS)}
}

func (t timeline) shades(fromS, toS, unitS float64) (shades []chart.Shade) {
	const mostRepeats = 8 // more would be a blur
	s := t.schedule
	if s == nil {
		return nil
	}
	originS, periodS := 0.0, toS
	if s.RepeatEveryS > 0 {
		originS, periodS = s.RepeatEveryS*math.Floor(fromS/s.RepeatEveryS), s.RepeatEveryS
	}
	for ; originS < toS && toS-fromS <= mostRepeats*periodS; originS += periodS {
		for k, stage := range []estimator.Stage{s.Step1, s.Step2, {StartS: s.Step3StartS, DurationS: periodS - s.Step3StartS}} {
			startS := originS + stage.StartS
			shades = append(shades, chart.Shade{
				From: startS / unitS, To: (startS + stage.DurationS) / unitS, Label: fmt.Sprint("Step ", k+1), Short: fmt.Sprint(k + 1),
			})
		}
	}
	return shades
}

// powers gives each power a panel on one scale, as they would hide each other in one. It leaves out any that is nothing.
func (t timeline) powers() (panels []chart.Panel) {
	parts := []struct {
		channel
		label string
		ink   chart.Ink
	}{{demandW, "Demand", givenInk}, {batteryW, "Battery", batteryInk}, {supercapW, "Supercapacitor", supercapInk}, {sourceW, "Source", converterInk}, {unmetW, "Unmet", unmetInk}}
	var loW, hiW float64
	for _, part := range parts {
		s := t.signal(part.channel, 1.08)
		loW, hiW = slices.Min(append(s.lo, loW)), slices.Max(append(s.hi, hiW))
	}
	scale, unit := watts(max(-loW, hiW))
	for _, part := range parts {
		if s := t.signal(part.channel, scale); !s.silent() || part.channel == demandW {
			p := t.panel("Power ("+unit+")", t.trace(s, part.label, part.ink)...)
			p.Y.Min, p.Y.Max = scale*loW, scale*hiW
			panels = append(panels, p)
		}
	}
	return panels
}

func (t timeline) current() chart.Panel {
	p := t.panel("Current (A)", t.trace(t.signal(batteryA, 1), "Battery", batteryInk)...)
	if injection := t.signal(injectionA, 1); !injection.silent() {
		for k := range injection.time { // a line along zero would hide the battery's rests
			if injection.lo[k] == 0 && injection.hi[k] == 0 {
				injection.lo[k] = math.NaN()
			}
		}
		p.Series = append(p.Series, injection.envelope("Injection", injectionInk))
	}
	return p
}

// supercap draws no limits if maxV is zero.
func (t timeline) supercap(minV, maxV float64) chart.Panel {
	p := t.panel("Voltage (V)", t.trace(t.signal(supercapV, 1), "Supercapacitor", supercapInk)...)
	if maxV > 0 {
		p.Series = append(p.Series, level("Limits", p.X, minV), level("", p.X, maxV))
	}
	return p
}

// level is a dashed line across a panel.
func level(label string, x chart.Axis, y float64) chart.Series {
	return chart.Series{Label: label, Kind: chart.Dashed, Ink: chart.Black, X: []float64{x.Min, x.Max}, Y: []float64{y, y}}
}
