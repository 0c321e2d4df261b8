package plots

import (
	"cmp"
	"math"
	"slices"

	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios"
)

// KeepDetail also records a short stretch from early in a plan's run. [Run] draws it if the whole run is too dense to read, or has many repeats.
func (r *Recorder) KeepDetail(p *scenarios.Plan) {
	d, stepS := &p.Demand, p.EMS.StepS
	fromS := max(r.FromS, float64(d.RestSteps)*stepS)
	spanS := min(cmp.Or(r.ToS, math.Inf(1)), float64(d.Steps())*stepS) - fromS
	lengthS := max(min(2*d.PeriodS, spanS/40), 20*stepS)
	fromS += lengthS * math.Floor(spanS/20/lengthS) // once the start has settled
	r.detail = &Recorder{FromS: fromS, ToS: fromS + lengthS}
}

// dense reports whether the signal crosses its range so often that its trace would be a solid band.
func (s signal) dense() bool {
	const mostCrossings = 200
	travelled := 0.0
	for k := 1; k < len(s.time); k++ {
		travelled += max(s.hi[k]-s.lo[k], math.Abs(s.mean[k]-s.mean[k-1]))
	}
	return travelled > 0 && travelled > mostCrossings*(slices.Max(s.hi)-slices.Min(s.lo))
}

// trace draws every peak of a signal, or on a dense run its range and its running mean.
func (t timeline) trace(s signal, label string, ink chart.Ink) []chart.Series {
	if !t.dense {
		return []chart.Series{s.envelope(label, ink)}
	}
	s = s.smoothed()
	mean := s.line(label+": mean", chart.Line, ink)
	mean.Alone = true
	return []chart.Series{{Label: "Range", Kind: chart.Band, Ink: ink, X: s.time, Y: s.lo, Y2: s.hi}, mean}
}

// smoothed takes the range and the mean over about a thirtieth of the signal. The mean's weights are
// a raised cosine, so that a repeated load leaves no beat in it.
func (s signal) smoothed() (out signal) {
	reach := max(len(s.time)/60, 1)
	for k := range s.time {
		from, to := max(k-reach, 0), min(k+reach+1, len(s.time))
		var sum, weights float64
		for j := max(k-2*reach, 0); j < min(k+2*reach+1, len(s.time)); j++ {
			w := 1 + math.Cos(math.Pi*float64(j-k)/float64(2*reach+1))
			sum, weights = sum+w*s.mean[j], weights+w
		}
		out.lo, out.mean, out.hi = append(out.lo, slices.Min(s.lo[from:to])), append(out.mean, sum/weights), append(out.hi, slices.Max(s.hi[from:to]))
	}
	out.time = s.time
	return out
}

func (t timeline) detailFigure(bankMinV, bankMaxV float64) Figure {
	near := timeline{Recorder: t.detail}
	panels := append(near.powers(), near.current())
	if !near.signal(supercapW, 1).silent() {
		panels = append(panels, near.supercap(bankMinV, bankMaxV))
	}
	f := newFigure("detail", "A short stretch of the run, in which each peak can be seen.", panels...).grid(2)
	f.sheet.Aspect = 0.4
	return f
}
