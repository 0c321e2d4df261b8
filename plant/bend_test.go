package plant

import (
	"math"
	"testing"
)

func TestBendAgainstFineSteps(t *testing.T) {
	const first, mean, rise, sag, steps = 0.4, 1.3, 0.8, -0.25, 20000
	bent := func(ratio float64) *Lag {
		l := &Lag{Value: first}
		l.SetRatio(ratio)
		l.Advance(mean)
		l.Bend(rise, sag)
		return l
	}
	for _, ratio := range []float64{0.15, 0.7, 4} {
		want := first
		for k := range steps {
			x := (float64(k)+0.5)/steps - 0.5
			want += (mean + rise*x + sag*(6*x*x-0.5) - want) * -math.Expm1(-ratio/steps)
		}
		near(t, "value", bent(ratio).Value, want, 1e-7)
		const h = 1e-5
		near(t, "slope in ln τ", bent(ratio).PerLogTau(), (bent(ratio*math.Exp(-h)).Value-bent(ratio*math.Exp(h)).Value)/(2*h), 1e-7)
	}
}
