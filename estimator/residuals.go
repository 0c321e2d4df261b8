package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// residualStatistics says how much a set of residuals can be trusted to show.
type residualStatistics struct {
	rmseV, whiteV float64
	count         float64
	// independent is how many independent samples they are worth.
	independent float64
}

const residualBlocks = 40

func (f *fitter) residuals(u []float64) (all []float64) {
	f.problem.each(u, func(_, residualV float64, _ *unknowns) { all = append(all, residualV) })
	return all
}

// statisticsOf compares the spread of block means with what white noise would give.
func statisticsOf(residualsV []float64) residualStatistics {
	n := float64(len(residualsV))
	s := residualStatistics{rmseV: max(floats.Norm(residualsV, 2)/math.Sqrt(n), 1e-9), count: n}
	steps := floats.SubTo(make([]float64, len(residualsV)-1), residualsV[1:], residualsV[:len(residualsV)-1])
	for k, v := range steps {
		steps[k] = math.Abs(v)
	}
	slices.Sort(steps)
	const medianOverSigma = 0.6745 * math.Sqrt2 // for the difference of two normal samples
	s.whiteV = min(steps[len(steps)/2]/medianOverSigma, s.rmseV)
	blockSquares := 0.0
	for block := range slices.Chunk(residualsV, max(len(residualsV)/residualBlocks, 1)) {
		blockSquares += square(floats.Sum(block))
	}
	s.independent = min(square(n*s.rmseV)/blockSquares, n)
	return s
}

// sigmas gives the larger of two standard deviations for each unknown: that from
// the curvature, and the sandwich estimate over blocks of the logs, which shows
// when different parts of them ask for different values. To that it adds the
// effect of an offset and a tilt in the OCV, which a slow pair can pass for.
func (f *fitter) sigmas(s *solution) []float64 {
	n, size := len(s.u), max(int(s.count)/residualBlocks*4, 1)
	score, pull, variances := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil), make([]float64, n)
	const ocvErrorV = 1e-3
	seen, weight, ocvScores := 0, 1/square(f.problem.noiseV), mat.NewDense(n, 2, nil)
	f.problem.each(s.u, func(soc, residualV float64, g *unknowns) {
		for j, slope := range g[:n] {
			score.SetVec(j, score.AtVec(j)+weight*slope*residualV)
			ocvScores.Set(j, 0, ocvScores.At(j, 0)+weight*slope*ocvErrorV)
			ocvScores.Set(j, 1, ocvScores.At(j, 1)+weight*slope*ocvErrorV*(2*soc-1))
		}
		if seen++; seen%size == 0 || seen == int(s.count) {
			pull.MulVec(s.covariance, score)
			score.Zero()
			for j := range variances {
				variances[j] += square(pull.AtVec(j))
			}
		}
	})
	var shifts mat.Dense
	shifts.Mul(s.covariance, ocvScores)
	for j, v := range variances {
		variances[j] = sigma(max(v, s.covariance.At(j, j)) + square(shifts.At(j, 0)) + square(shifts.At(j, 1)))
	}
	return variances
}
