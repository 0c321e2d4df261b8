package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

// Each log is cut into this many stretches, and each is left out in turn.
const stretches = 12

// heldOut is how a circuit does on rows that it was not fitted to.
type heldOut struct {
	// chiSquare sums the squares of the residuals, in the standard deviations that weigh them.
	chiSquare float64
	// missV has those residuals, by log and row.
	missV [][]float64
	// moves has the change in the unknowns on leaving out each stretch.
	moves []*mat.VecDense
}

// holdOut needs no fit of its own for each stretch. The whole fit's slope is zero, so
// without a stretch of slope s and curvature C, one Newton step is (H − C)⁻¹·s.
func (f *fitter) holdOut(s *solution) heldOut {
	h := heldOut{missV: make([][]float64, len(s.logs)), moves: make([]*mat.VecDense, stretches*len(s.logs))}
	squares := make([]float64, len(s.logs))
	s.problem.EachLog(func(n int, l *replay.Log) {
		ends, moves := f.logs[n].stretchEnds(), h.moves[stretches*n:]
		for k, part := range s.problem.Parts(l, ends) {
			part.Curvature.ScaleSym(-1, part.Curvature)
			part.Curvature.AddSym(part.Curvature, s.curvature)
			moves[k] = new(mat.VecDense)
			moves[k].MulVec(replay.Invert(part.Curvature), part.Slope)
		}
		h.missV[n] = make([]float64, len(l.Rows))
		part := 0
		l.Each(s.shape, func(row int, residualV float64, g *replay.Unknowns) {
			for row >= ends[part] {
				part++
			}
			h.missV[n][row] = residualV - l.Along(g, moves[part])
			squares[n] += square(h.missV[n][row] * l.Rows[row].Weight)
		})
	})
	if h.chiSquare = floats.Sum(squares); math.IsNaN(h.chiSquare) {
		h.chiSquare = math.Inf(1)
	}
	return h
}

// stretchEnds cuts a log into stretches of equal worth.
func (l *log) stretchEnds() (ends []int) {
	total, sum := floats.Sum(l.worth), 0.0
	for k, worth := range l.worth {
		if sum += worth; len(ends) < stretches-1 && sum >= total*float64(len(ends)+1)/float64(stretches) {
			ends = append(ends, k+1)
		}
	}
	for len(ends) < stretches {
		ends = append(ends, len(l.rows))
	}
	return ends
}

// misfit parts the held-out error of the dynamic tests by what it grows with:
//
//	variance = white² + (slope × shift)² + (growth × OCV)² + (fast share × ohmic drop)² + (slow share × all other drop)²
//
// The shift and the growth are as the filter takes them. Each round multiplies a term by the error that it meets over the error that it
// predicts, which climbs the Gaussian likelihood.
func (f *fitter) misfit(s *solution) plant.Misfit {
	type point struct {
		worth, missV2, shiftV2 float64
		terms                  [3]float64
	}
	var points []point
	for n, l := range f.logs[:len(f.Tests)] {
		c, cell := s.logs[n].Circuit(s.shape), s.shape.With(&s.logs[n].Unknowns)
		for k := range l.rows {
			r := &l.rows[k]
			if c.Next(r); l.worth[k] > 0 && l.quoted[k] {
				fastV, slowV := c.Drops(r.CurrentA)
				_, slopeV := c.OCV(c.SurfaceSoC())
				growth := problem.ErrorGrowth(&c.Model, &cell)
				points = append(points, point{l.worth[k], square(s.missV[n][k]), square(slopeV) * problem.ShiftVariance(c.SoC), [...]float64{square(growth), fastV * fastV, slowV * slowV}})
			}
		}
	}
	sizes := [...]float64{square(0.005), square(0.05), square(0.05)}
	for range 60 {
		var met, predicted [3]float64
		for _, p := range points {
			variance := square(f.whiteV) + p.shiftV2 + floats.Dot(sizes[:], p.terms[:])
			for j, term := range p.terms {
				met[j], predicted[j] = met[j]+p.worth*term*p.missV2/square(variance), predicted[j]+p.worth*term/variance
			}
		}
		for j := range sizes {
			sizes[j] *= met[j] / max(predicted[j], math.SmallestNonzeroFloat64)
		}
	}
	return plant.Misfit{OCVV: math.Sqrt(sizes[0]), FastPct: 100 * math.Sqrt(sizes[1]), SlowPct: 100 * math.Sqrt(sizes[2]), LagPts: fastLagPts * f.fastC}
}

// heldOutRMSEV is the whole fit's RMSE, grown as its weighted residuals grow on being held out.
func (f *fitter) heldOutRMSEV(s *solution) float64 {
	var heldOut, fitted float64
	for n, l := range f.logs[:len(f.Tests)] {
		modelV, _ := s.replay(n, l.rows)
		for k, r := range l.rows {
			if l.quoted[k] {
				heldOut, fitted = heldOut+square(s.missV[n][k]*r.Weight), fitted+square((r.VoltageV-modelV[k])*r.Weight)
			}
		}
	}
	return f.rmseV(s) * math.Sqrt(heldOut/max(fitted, math.SmallestNonzeroFloat64))
}

// sigma gives the larger of two standard deviations for an unknown: that from the
// curvature, and the jackknife's, which shows when stretches ask for different values.
func (s *solution) sigma(covariance *mat.SymDense, place int) float64 {
	column, variance := s.logs[0].Column(place), 0.0
	if column < 0 {
		return 0
	}
	for _, move := range s.moves {
		variance += square(move.AtVec(column))
	}
	return math.Sqrt(max(variance, covariance.At(column, column)))
}
