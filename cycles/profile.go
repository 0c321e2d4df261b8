package cycles

import "math"

// Profile is a piecewise-linear load. TimeS has at least two entries and never
// falls, and exactly one of SpeedMps, PowerW and CurrentA is set.
type Profile struct {
	TimeS    []float64
	SpeedMps []float64
	Grade    []float64 // rise over run, beside SpeedMps; nil is level
	PowerW   []float64
	CurrentA []float64
}

// DurationS is the time from the first point to the last.
func (p *Profile) DurationS() float64 { return p.TimeS[len(p.TimeS)-1] - p.TimeS[0] }

// DistanceKm is the distance driven, or zero for a profile that is not a speed.
func (p *Profile) DistanceKm() float64 {
	metres := 0.0
	for k := 1; k < len(p.SpeedMps); k++ {
		metres += (p.SpeedMps[k] + p.SpeedMps[k-1]) / 2 * (p.TimeS[k] - p.TimeS[k-1])
	}
	return metres / 1000
}

// steps is how many steps of stepS cover the profile.
func (p *Profile) steps(stepS float64) int {
	return max(int(math.Ceil(p.DurationS()/stepS-1e-6)), 1)
}

// Resample returns the mean over each step: amperes for a current profile and
// watts for the others, with v turning speed into power. A last, partial step is
// filled out with no load, so that every repeat is the same.
func (p *Profile) Resample(stepS float64, v Vehicle) []float64 {
	return p.means(p.steps(stepS), stepS, stepS, 1, &v)
}

// ResampleRepeats is [Profile.Resample] for so many repeats, with no padding between or after
// them. Their length is rounded to the nearest whole step, and their energy is kept.
func (p *Profile) ResampleRepeats(stepS float64, repeats int, v Vehicle) []float64 {
	totalS := float64(repeats) * p.DurationS()
	steps, widthS := max(math.Round(totalS/stepS), 1), stepS
	if math.Abs(totalS/stepS-steps) > 1e-6 {
		widthS = totalS / steps
	}
	return p.means(int(steps), widthS, stepS, repeats, &v)
}

// means integrates over each of so many intervals of widthS, and divides by stepS.
func (p *Profile) means(steps int, widthS, stepS float64, repeats int, v *Vehicle) []float64 {
	means, step := make([]float64, steps), 0
	for n := range repeats {
		originS := p.TimeS[0] - float64(n)*p.DurationS()
		for k := 1; k < len(p.TimeS); k++ {
			startS, endS := p.TimeS[k-1]-originS, p.TimeS[k]-originS
			at := func(t float64) float64 { return p.within(k, (t-startS)/(endS-startS), v) }
			for from := startS; from < endS; {
				to := endS
				if edge := float64(step+1) * widthS; step < steps-1 {
					if edge <= from {
						step++
						continue
					}
					to = min(to, edge)
				}
				// Simpson's rule is exact for road load, which is cubic in time.
				means[step] += (at(from) + 4*at((from+to)/2) + at(to)) / 6 * (to - from) / stepS
				from = to
			}
		}
	}
	return means
}

// Intensity returns the integral of the load's square over time, and its largest magnitude.
func (p *Profile) Intensity(v Vehicle) (squares, peak float64) {
	for k := 1; k < len(p.TimeS); k++ {
		if spanS := p.TimeS[k] - p.TimeS[k-1]; spanS > 0 {
			first, middle, last := p.within(k, 0, &v), p.within(k, 0.5, &v), p.within(k, 1, &v)
			squares, peak = squares+(first*first+4*middle*middle+last*last)/6*spanS, max(peak, math.Abs(first), math.Abs(last))
		}
	}
	return squares, peak
}

// within returns the load at a fraction of the way from point k−1 to point k.
func (p *Profile) within(k int, fraction float64, v *Vehicle) float64 {
	blend := func(y []float64) float64 { return y[k-1] + fraction*(y[k]-y[k-1]) }
	switch {
	case p.PowerW != nil:
		return blend(p.PowerW)
	case p.CurrentA != nil:
		return blend(p.CurrentA)
	}
	grade := 0.0
	if p.Grade != nil {
		grade = blend(p.Grade)
	}
	return v.BusPowerW(blend(p.SpeedMps), (p.SpeedMps[k]-p.SpeedMps[k-1])/(p.TimeS[k]-p.TimeS[k-1]), grade)
}
