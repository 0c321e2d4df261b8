package lab

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/hessim/hessim/scenarios"
)

// checkTones looks for each tone of Steps 1 and 2 in the log's current, with half
// of the amplitude that the schedule gives it or more.
func checkTones(p *scenarios.Plan, log Log) error {
	in := &p.EMS.Injection
	lacks := func(format string, args ...any) error {
		return fmt.Errorf("%s does not hold the injection schedule that sequential needs: %s; use the joint method, or set the injection keys to the schedule that was run, counted from the first row",
			log.Name, fmt.Sprintf(format, args...))
	}
	if log.DurationS() <= in.Steps[2].StartS {
		return lacks("it ends before Step 3 begins at %g s", in.Steps[2].StartS)
	}
	for n, w := range in.Steps[:2] {
		for k, hz := range w.FrequenciesHz {
			wantA := in.Scale * w.AmplitudeC(k) * p.EMS.Battery.CapacityAh
			if foundA := log.amplitudeA(hz, w.StartS, w.StartS+w.DurationS); w.DurationS > 0 && foundA < wantA/2 {
				return lacks("Step %d should have %.3g A at %g Hz from %g s, and has %.2g A", n+1, wantA, hz, w.StartS, foundA)
			}
		}
	}
	return nil
}

// amplitudeA is the size of one frequency in the current, over a span from the first row.
func (l Log) amplitudeA(hz, fromS, toS float64) float64 {
	var sum, ofOne complex128
	meanA := 0.0
	for k := 1; k < l.Rows() && l.TimeS[k]-l.TimeS[0] <= toS; k++ {
		// Samples too far apart to show the tone count for nothing.
		if t, dtS := l.TimeS[k]-l.TimeS[0], l.TimeS[k]-l.TimeS[k-1]; t > fromS && 2*hz*dtS < 1-1e-6 {
			turn := cmplx.Rect(dtS/(toS-fromS), 2*math.Pi*hz*t)
			sum, ofOne, meanA = sum+turn*complex(l.CurrentA[k], 0), ofOne+turn, meanA+l.CurrentA[k]*dtS/(toS-fromS)
		}
	}
	return 2 * cmplx.Abs(sum-ofOne*complex(meanA, 0))
}
