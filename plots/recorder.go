package plots

import (
	"math"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios/sim"
)

// channel is one signal of a run.
type channel int

const (
	demandW channel = iota
	batteryW
	supercapW
	unmetW
	batteryA
	injectionA
	supercapV
	temperatureC
	sourceW
	// The rest change only at the estimator's samples.
	measuredV
	estimatedV
	residualV
	socError
	firstTrack
	numChannels = firstTrack + channel(numTracks)*trackWidth
)

// A track is an estimated quantity: the four parameters, then SoC.
const (
	socTrack  = sim.NumParameters
	numTracks = socTrack + 1
)

// The channels of one track.
const (
	estimate channel = iota
	sigma
	truth
	bound // relative to the truth
	trackWidth
)

func track(p sim.Parameter, part channel) channel { return firstTrack + channel(p)*trackWidth + part }

// tally sums up one channel over one slice of time.
type tally struct {
	count, lo, hi, sum float64
}

func (t *tally) merge(o tally) {
	if o.count == 0 {
		return
	}
	if t.count == 0 || o.lo < t.lo {
		t.lo = o.lo
	}
	if t.count == 0 || o.hi > t.hi {
		t.hi = o.hi
	}
	t.count, t.sum = t.count+o.count, t.sum+o.sum
}

func (t *tally) add(v float64) {
	if !math.IsNaN(v) {
		t.merge(tally{1, v, v, v})
	}
}

type slice struct {
	timeS    tally
	channels [numChannels]tally
}

// maxSlices is about one for each pixel of a column at 300 dpi.
const maxSlices = 1500

// Recorder condenses a run for plotting. The zero value records all of it.
type Recorder struct {
	// Only rows from FromS to ToS are kept. A zero ToS is the end.
	FromS, ToS float64

	slices         []slice
	startS, widthS float64
	unitS          float64   // of the axis of time; zero suits the recording
	detail         *Recorder // of a short stretch; may be nil
}

// Add takes the next row. Give it to [sim.Options] as OnRow.
func (r *Recorder) Add(row *sim.Row) {
	if r.detail != nil {
		r.detail.Add(row)
	}
	if r.FromS != 0 && row.TimeS < r.FromS || r.ToS != 0 && row.TimeS > r.ToS {
		return
	}
	s := r.sliceAt(row.TimeS)
	s.timeS.add(row.TimeS)
	c := &s.channels
	for k, v := range [...]float64{row.DemandW, row.BatteryW, row.SupercapW, row.UnmetW, row.BatteryA, row.InjectionA, row.SupercapV, row.TemperatureC, row.SourceW} {
		c[k].add(v)
	}
	if !row.Sampled {
		return
	}
	// The bound takes a matrix inverse, and moves smoothly: once a slice is enough.
	if row.Bound != nil && c[measuredV].count == 0 {
		best := row.Bound.Best()
		for p := range sim.NumParameters {
			c[track(p, bound)].add(p.Of(&best).Sigma / p.Of(&best).Mean)
		}
	}
	e := &row.Estimate
	c[measuredV].add(row.Sample.VoltageV)
	if e.VoltageV != 0 {
		c[estimatedV].add(e.VoltageV)
		c[residualV].add(row.Sample.VoltageV - e.VoltageV)
	}
	c[socError].add(e.SoC.Mean - row.Truth.SoC)
	follow := func(p sim.Parameter, v estimator.Value, trueValue float64) {
		c[track(p, estimate)].add(v.Mean)
		c[track(p, sigma)].add(v.Sigma)
		c[track(p, truth)].add(trueValue)
	}
	for p := range sim.NumParameters {
		follow(p, p.Of(e), row.Truth.Parameter(p))
	}
	follow(socTrack, e.SoC, row.Truth.SoC)
}

// sliceAt doubles the slices' width whenever the run outgrows them, since a run
// may stop at any time.
func (r *Recorder) sliceAt(timeS float64) *slice {
	if r.slices == nil {
		r.slices, r.startS = make([]slice, maxSlices), timeS
	}
	elapsedS := timeS - r.startS
	if elapsedS <= 0 {
		return &r.slices[0]
	}
	if r.widthS == 0 {
		r.widthS = elapsedS / 1024 // a log's first interval may be its longest
	}
	for elapsedS/r.widthS >= maxSlices-1 {
		for k := range r.slices {
			from := r.slices[k]
			r.slices[k] = slice{}
			into := &r.slices[k/2]
			into.timeS.merge(from.timeS)
			for c, t := range from.channels {
				into.channels[c].merge(t)
			}
		}
		r.widthS *= 2
	}
	return &r.slices[int(elapsedS/r.widthS+1e-6)]
}

// empty reports that no row fell inside the window.
func (r *Recorder) empty() bool { return r.slices == nil }

// signal is one channel through time, in the units to be plotted.
type signal struct{ time, lo, mean, hi []float64 }

func (r *Recorder) signal(c channel, scale float64) (s signal) {
	_, unitS := r.timeAxis()
	for k := range r.slices {
		if t, v := r.slices[k].timeS, r.slices[k].channels[c]; v.count > 0 {
			s.time = append(s.time, t.sum/t.count/unitS)
			s.lo, s.mean, s.hi = append(s.lo, scale*v.lo), append(s.mean, scale*v.sum/v.count), append(s.hi, scale*v.hi)
		}
	}
	return s
}

// timeAxis returns the axis of the whole recording, and its unit in seconds.
func (r *Recorder) timeAxis() (axis chart.Axis, unitS float64) {
	const longS = 4 * 3600
	endS := r.startS
	for k := range r.slices {
		if t := &r.slices[k].timeS; t.count > 0 {
			endS = t.hi
		}
	}
	axis.Label, unitS = "Time (s)", 1
	if r.unitS == 3600 || endS-r.startS > longS {
		axis.Label, unitS = "Time (h)", 3600
	}
	axis.Min, axis.Max = r.startS/unitS, endS/unitS
	if r.startS >= 0 && r.startS < (endS-r.startS)/200 {
		axis.Min = 0 // the first row is at the end of the first step
	}
	return axis, unitS
}

func (s signal) envelope(label string, ink chart.Ink) chart.Series {
	return chart.Series{Label: label, Kind: chart.Envelope, Ink: ink, X: s.time, Y: s.lo, Y2: s.hi}
}

func (s signal) line(label string, kind chart.Kind, ink chart.Ink) chart.Series {
	return chart.Series{Label: label, Kind: kind, Ink: ink, X: s.time, Y: s.mean}
}

// last is zero for a signal that was never given.
func (s signal) last() float64 {
	if len(s.mean) == 0 {
		return 0
	}
	return s.mean[len(s.mean)-1]
}

func (s signal) silent() bool {
	for k := range s.lo {
		if s.lo[k] != 0 || s.hi[k] != 0 {
			return false
		}
	}
	return true
}
