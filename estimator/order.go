package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// solution is a fit with a given number of pairs.
type solution struct {
	u          []float64
	covariance *mat.SymDense
	// plainV is the RMSE before the OCV was adjusted to the dynamic logs.
	plainV float64
	residualStatistics
}

// refine fits from a starting point.
func (f *fitter) refine(start []float64) solution {
	const fixed, loose = 1e-7, 2
	p := &f.problem
	p.prior = append(p.prior[:unknownPairs:unknownPairs], start[unknownPairs:]...)
	p.priorSigma = slices.Repeat([]float64{loose}, len(start))
	if p.priorSigma[unknownSoC] = fixed; !f.fitsCapacity() {
		p.priorSigma[unknownCapacity] = fixed
	}
	s := solution{u: start, residualStatistics: statisticsOf(f.residuals(start))}
	for range 2 { // the priors weigh right only once the noise is known
		p.noiseV, p.at = s.rmseV*math.Sqrt(s.count/s.independent), nil
		s.u, s.covariance = p.solve(s.u)
		// A slower pair than this is an error in the capacity or the OCV, in disguise.
		for j, most := unknownPairs+1, math.Log(f.slowestTauS()); j < len(s.u); j += 2 {
			if s.u[j] > most+fixed && p.priorSigma[j] != fixed {
				s.u[j], p.prior[j], p.priorSigma[j], p.at = most, most, fixed, nil
				s.u, s.covariance = p.solve(s.u)
			}
		}
		s.residualStatistics = statisticsOf(f.residuals(s.u))
	}
	return s
}

// addPair fits one more pair, from the best of several time constants.
func (f *fitter) addPair(u []float64) (best solution) {
	f.resetOCV(u)
	for _, tauS := range []float64{3, 30, 300} {
		s := f.refine(slices.Concat(u, []float64{u[unknownRs] - math.Ln2, math.Log(tauS)}))
		if best.u == nil || s.rmseV < best.rmseV {
			best = s
		}
	}
	return f.settle(best.u)
}

// settle fits the circuit and adjusts the OCV in turn.
func (f *fitter) settle(u []float64) solution {
	f.resetOCV(u)
	s := f.refine(u)
	plainV := s.rmseV
	const rounds = 4
	for range rounds {
		f.adjustOCV(&s)
		s = f.refine(s.u)
	}
	s.plainV = plainV
	return s
}

// adjustOCV adds to the OCV what the residuals have in common at each state of
// charge. Under load a cell's electrodes fill unevenly, which smears the steps of
// its slow curve in a way that repeats from drive to drive. Where the logs have
// few samples, or the residuals are only noise, it adds next to nothing.
func (f *fitter) adjustOCV(s *solution) {
	const bins, widthSoC = 200, 0.025
	var sumsV, counts [bins + 1]float64
	f.problem.each(s.u, func(soc, residualV float64, _ *unknowns) {
		k := int(math.Round(clamp(soc, 0, 1) * bins))
		sumsV[k], counts[k] = sumsV[k]+residualV, counts[k]+1
	})
	// The variance that the blocks show beyond white noise, against the noise in a mean.
	sharedV2 := residualBlocks * max(square(s.rmseV)*(1/s.independent-2/s.count), 1e-30)
	volts := slices.Clone(f.cell.OCVV)
	for n, z := range f.cell.OCVSoC {
		sumV, weight := 0.0, square(s.rmseV)/sharedV2
		for k, count := range counts {
			if near := math.Exp(-square((float64(k)/bins-z)/widthSoC) / 2); count > 0 {
				// A long rest at one state of charge counts for no more than a drive through it.
				share := near * min(count, s.count/residualBlocks) / count
				sumV, weight = sumV+share*sumsV[k], weight+share*count
			}
		}
		volts[n] += sumV / weight
	}
	f.useOCV(f.cell.OCVSoC, rising(volts))
}

// beats applies Schwarz's criterion to the independent samples, and asks that the
// gain be worth having and the time constants stand apart.
func (s *solution) beats(simpler *solution) bool {
	for j := unknownPairs + 1; j < len(s.u); j += 2 {
		for k := j + 2; k < len(s.u); k += 2 {
			if math.Abs(s.u[j]-s.u[k]) < math.Ln2 {
				return false
			}
		}
	}
	const leastGain = 1.01
	return simpler.rmseV > leastGain*s.rmseV && s.independent*2*math.Log(simpler.rmseV/s.rmseV) > 2*math.Log(s.independent)
}
