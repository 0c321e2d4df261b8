package estimator

import "math"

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
	c         *Config
	soc, rcV  float64
	zz        float64 // covariance of X
	zc, cc    float64
	dSoC, dRC params
}

// start begins at a state of charge, with the RC voltage known to within rcSigmaV.
func (f *stateFilter) start(c *Config, soc Value, rcSigmaV float64) {
	*f = stateFilter{c: c, soc: soc.Mean, zz: square(soc.Sigma), cc: square(rcSigmaV)}
}

// predict takes its derivatives without noiseA of the mean current.
func (f *stateFilter) predict(theta *params, tauS, meanA, noiseA, dtS float64) {
	drop := f.c.socDrop(meanA, dtS)
	f.soc = clamp(f.soc-drop*theta[paramG], 0, 1)
	f.dSoC[paramG] -= f.c.socDrop(meanA-noiseA, dtS)

	a := math.Exp(-dtS / tauS)
	excessV := f.rcV - theta[paramRt]*meanA
	f.rcV += (a - 1) * excessV
	for j := range f.dRC {
		f.dRC[j] *= a
	}
	f.dRC[paramRt] += (1 - a) * (meanA - noiseA)
	f.dRC[paramLogTau] += a * dtS / tauS * (excessV + theta[paramRt]*noiseA)

	f.zz += f.c.countVariance(dtS)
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
func (f *stateFilter) update(theta *params, s *Sample, levelA, extra float64) innovation {
	noise := f.c.noiseVariance(theta[paramRs]) + extra
	u := socUpdate{
		soc: f.soc, socVariance: f.zz,
		targetV:    s.VoltageV + theta[paramRs]*s.CurrentA + f.rcV,
		covariance: -f.zc, restVariance: f.cc + noise,
	}
	line := u.linearise(f.c.Model.OCV.At)
	crossZ, crossC := line.slopeV*f.zz-f.zc, line.slopeV*f.zc-f.cc
	in := innovation{
		residualV: u.targetV - line.voltageV,
		variance:  line.slopeV*crossZ - crossC + noise + line.variance,
	}
	gainZ, gainC := crossZ/in.variance, crossC/in.variance
	f.soc = clamp(f.soc+gainZ*in.residualV, 0, 1)
	f.rcV += gainC * in.residualV
	f.zz -= gainZ * crossZ
	f.zc -= gainZ * crossC
	f.cc -= gainC * crossC

	in.gradient[paramRs] = -levelA
	for j := range in.gradient {
		in.gradient[j] += line.slopeV*f.dSoC[j] - f.dRC[j]
		f.dSoC[j] -= gainZ * in.gradient[j]
		f.dRC[j] -= gainC * in.gradient[j]
	}
	return in
}

// follow moves the state to where it would be had θ[j] always been larger by change.
func (f *stateFilter) follow(j int, change float64) {
	f.soc = clamp(f.soc+f.dSoC[j]*change, 0, 1)
	f.rcV += f.dRC[j] * change
}

func (f *stateFilter) voltageV(rsOhm, currentA float64) float64 {
	v, _ := f.c.Model.OCV.At(f.soc)
	return v - f.rcV - rsOhm*currentA
}
