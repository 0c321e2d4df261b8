package replay

// The OCV's correction is a cubic B-spline over this many even spans of SoC.
const splineSpans = 20

// CorrectionV returns what u adds to the cell's OCV, and the slope of that. If g is
// not nil, it sets the derivatives there.
func (s *Shape) CorrectionV(u *Unknowns, soc float64, g *Unknowns) (voltageV, slopeV float64) {
	x := min(max(soc, 0), 1) * splineSpans
	first := min(max(int(x), 0), splineSpans-1)
	t := x - float64(first)
	r := 1 - t
	heights := [4]float64{r * r * r / 6, (4 + t*t*(3*t-6)) / 6, (4 + r*r*(3*r-6)) / 6, t * t * t / 6}
	slopes := [4]float64{-r * r / 2, t * (1.5*t - 2), r * (2 - 1.5*r), t * t / 2}
	for k, height := range heights {
		voltageV += height * u[OCV+first+k]
		if soc > 0 && soc < 1 {
			slopeV += splineSpans * slopes[k] * u[OCV+first+k]
		}
	}
	if g != nil {
		clear(g[OCV:])
		copy(g[OCV+first:], heights[:])
	}
	if s.Smoothed != nil {
		sharpV, sharpSlopeV := s.Cell.OCV.At(soc)
		smoothV, smoothSlopeV := s.Smoothed.At(soc)
		voltageV, slopeV = voltageV+u[Smear]*(smoothV-sharpV), slopeV+u[Smear]*(smoothSlopeV-sharpSlopeV)
		if g != nil {
			g[Smear] = smoothV - sharpV
		}
	}
	return voltageV, slopeV
}
