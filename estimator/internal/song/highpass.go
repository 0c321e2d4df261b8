package song

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/problem"
)

// highPass is the first-order filter Tc·s/(1 + Tc·s) of Eq. 6, by the bilinear
// transform, on the three signals of a sample.
type highPass struct {
	tcS     float64
	in, out problem.Sample
	pole    float64 // how much of its last output the filter kept
}

// start makes the first sample the filter's resting input. From zero, it would
// ring with the whole open-circuit voltage.
func (f *highPass) start(cutoffHz float64, s *problem.Sample) {
	*f = highPass{tcS: 1 / (2 * math.Pi * cutoffHz), in: *s}
}

func (f *highPass) next(s *problem.Sample, dtS float64) *problem.Sample {
	gain := 2 * f.tcS / (2*f.tcS + dtS)
	f.pole = 2*gain - 1
	f.out.VoltageV = f.pole*f.out.VoltageV + gain*(s.VoltageV-f.in.VoltageV)
	f.out.CurrentA = f.pole*f.out.CurrentA + gain*(s.CurrentA-f.in.CurrentA)
	f.out.MeanCurrentA = f.pole*f.out.MeanCurrentA + gain*(s.MeanCurrentA-f.in.MeanCurrentA)
	f.in = *s
	return &f.out
}
