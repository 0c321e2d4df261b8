package sim

import (
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hessim/hessim/estimator"
)

func TestDiscountedDensityAgainstQuadrature(t *testing.T) {
	const limit, odds, step = 1.05, 0.05, 1e-5
	for _, v := range []estimator.Value{{Mean: 1.1, Sigma: 0.15}, {Mean: 0.8, Sigma: 0.02}, {Mean: 1.3, Sigma: 0.01}} {
		var xs, weights []float64
		for x := step / 2; x < 2.2; x += step {
			weight := distuv.Normal{Mu: v.Mean, Sigma: v.Sigma}.Prob(x)
			if x > limit {
				weight *= odds
			}
			xs, weights = append(xs, x), append(weights, weight)
		}
		mean, sigma := stat.PopMeanStdDev(xs, weights)
		got := discountedAbove(v, limit, odds)
		near(t, "mean", got.Mean, mean, 1e-6)
		near(t, "sigma", got.Sigma, sigma, 1e-6)
	}
}
