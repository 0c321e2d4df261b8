package song

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// The parameters θ of a dual filter.
const (
	paramG      = iota // guessed capacity over true
	paramRs            // ohms
	paramRt            // ohms
	paramLogTau        // ln(τ/guess)
	numParams
)

type params [numParams]float64

// stateFilter is the state half of a dual EKF: Eqs. 15, 16 and 22 on X = (z, vC).
//
// It carries dX/dθ through prediction and update. The voltage does not depend on
// capacity directly, so without that total derivative capacity would never move.
type stateFilter struct {
	c         *problem.Config
	soc, rcV  float64
	zz        float64 // covariance of X
	zc, cc    float64
	dSoC, dRC params
}

// start begins at a state of charge, with the RC voltage known to within rcSigmaV.
func (f *stateFilter) start(c *problem.Config, soc problem.Value, rcSigmaV float64) {
	*f = stateFilter{c: c, soc: soc.Mean, zz: square(soc.Sigma), cc: square(rcSigmaV)}
}

// predict takes its derivatives without noiseA of the mean current.
func (f *stateFilter) predict(theta *params, tauS, meanA, noiseA, dtS float64) {
	drop := f.c.SoCDrop(meanA, dtS)
	f.soc = problem.Clamp(f.soc-drop*theta[paramG], 0, 1)
	f.dSoC[paramG] -= f.c.SoCDrop(meanA-noiseA, dtS)

	a := math.Exp(-dtS / tauS)
	excessV := f.rcV - theta[paramRt]*meanA
	f.rcV += (a - 1) * excessV
	for j := range f.dRC {
		f.dRC[j] *= a
	}
	f.dRC[paramRt] += (1 - a) * (meanA - noiseA)
	f.dRC[paramLogTau] += a * dtS / tauS * (excessV + theta[paramRt]*noiseA)

	f.zz += f.c.CountVariance(dtS)
	f.zc *= a
	f.cc *= a * a
}

// innovation is what one state update leaves for the parameter filter.
type innovation struct {
	residualV float64
	variance  float64
	gradient  params // dv/dθ, the total derivative of Eq. 17
}

// update corrects the state. extra is variance to add to the sensors' own, and levelA
// is the current at which the derivative in Rs is taken.
func (f *stateFilter) update(theta *params, s *problem.Sample, levelA, extra float64) innovation {
	noise := f.c.NoiseVariance(theta[paramRs]) + extra
	u := ocvline.Update{
		SoC: f.soc, SoCVariance: f.zz,
		TargetV:    s.VoltageV + theta[paramRs]*s.CurrentA + f.rcV,
		Covariance: -f.zc, RestVariance: f.cc + noise,
	}
	line, _ := u.Fit(f.c.Cell.OCV.At)
	crossZ, crossC := line.SlopeV*f.zz-f.zc, line.SlopeV*f.zc-f.cc
	in := innovation{
		residualV: u.TargetV - line.VoltageV,
		variance:  line.SlopeV*crossZ - crossC + noise + tuning.Of.Persistence*line.Variance,
	}
	gainZ, gainC := crossZ/in.variance, crossC/in.variance
	f.soc = problem.Clamp(f.soc+gainZ*in.residualV, 0, 1)
	f.rcV += gainC * in.residualV
	f.zz -= gainZ * crossZ
	f.zc -= gainZ * crossC
	f.cc -= gainC * crossC

	in.gradient[paramRs] = -levelA
	for j := range in.gradient {
		in.gradient[j] += line.SlopeV*f.dSoC[j] - f.dRC[j]
		f.dSoC[j] -= gainZ * in.gradient[j]
		f.dRC[j] -= gainC * in.gradient[j]
	}
	return in
}

// follow moves the state to where it would be had θ[j] always been larger by change.
func (f *stateFilter) follow(j int, change float64) {
	f.soc = problem.Clamp(f.soc+f.dSoC[j]*change, 0, 1)
	f.rcV += f.dRC[j] * change
}

func (f *stateFilter) voltageV(rsOhm, currentA float64) float64 {
	v, _ := f.c.Cell.OCV.At(f.soc)
	return v - f.rcV - rsOhm*currentA
}

// pairCurvature is the variance of the second-order terms that an EKF drops from
// Rt·w: δRt·δw, and the bend of w in ln τ. Counting it as noise keeps the filter
// from growing sure of Rt and τ while it is still linearised far from them.
func pairCurvature(rtOhm, rtVariance, wVariance, logTauVariance float64) float64 {
	return tuning.Of.Persistence * wVariance * (rtVariance + rtOhm*rtOhm*logTauVariance/2)
}
