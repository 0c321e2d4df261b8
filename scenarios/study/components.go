package study

import (
	"math"
	"math/cmplx"

	"github.com/hessim/hessim/plant"
)

// The paper's Fig. 2 drives the cell with a 1 A cosine through this filter.
const componentFilterS = 80

// Components is the high-pass filtered voltage under one tone, split into the
// four terms of the paper's Eq. 6.
type Components struct {
	FrequencyHz                      float64
	TimeS                            []float64
	InitialV, ChargeV, OhmicV, PairV []float64
}

// voltageComponents inverts Eq. 6 in closed form. With the OCV's slope a, and
// the filtered current F(s) = s²/((s + 1/Tc)(s² + ω²)), the last three terms are
//
//	−a·η/Q · F/s,   −Rs · F,   −Rt/τ · F/(s + 1/τ)
func voltageComponents(p *plant.Pack, hz, fromS, toS float64) Components {
	const points = 600
	restV, slopeV := p.OCV.At(p.InitialSoC)
	rc, omega := p.Pairs[0], complex(0, 2*math.Pi*hz)
	poles := []complex128{omega, -omega, -1.0 / componentFilterS, complex(-1/rc.TauS, 0)}
	c := Components{FrequencyHz: hz}
	for k := range points + 1 {
		t := fromS + (toS-fromS)*float64(k)/points
		c.TimeS = append(c.TimeS, t)
		c.InitialV = append(c.InitialV, restV*math.Exp(-t/componentFilterS))
		c.ChargeV = append(c.ChargeV, -slopeV*p.DischargeEfficiency/(3600*p.CapacityAh)*inverseLaplace(1, poles[:3], t))
		c.OhmicV = append(c.OhmicV, -p.RsOhm*inverseLaplace(2, poles[:3], t))
		c.PairV = append(c.PairV, -rc.RtOhm/rc.TauS*inverseLaplace(2, poles, t))
	}
	return c
}

// inverseLaplace sums the residues of sⁿ·exp(s·t)/Π(s − pole), for distinct poles.
func inverseLaplace(n int, poles []complex128, t float64) float64 {
	var sum complex128
	for k, pole := range poles {
		residue := cmplx.Pow(pole, complex(float64(n), 0)) * cmplx.Exp(pole*complex(t, 0))
		for j, other := range poles {
			if j != k {
				residue /= pole - other
			}
		}
		sum += residue
	}
	return real(sum)
}
