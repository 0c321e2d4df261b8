package study

import (
	"math"
	"testing"

	"github.com/hessim/hessim/scenarios/sim"
)

// The errors here go with the forecast to the power 1.6, as they do with a real cell's sigmas.
func TestCalibrationLearnsLevelAndSlope(t *testing.T) {
	trueError := func(forecast float64) float64 { return 0.3 * math.Pow(forecast, 1.6) }
	k, forecast := calibration{margin: 1, mostSeeds: 1000}, 7.0
	for _, seeds := range []int{80, 80, 200, 600} {
		c := choice{runs: make([]*sim.Summary, seeds)}
		c.Expected[0], c.rms[0], c.upper[0] = forecast, trueError(forecast), 1.1*trueError(forecast)
		k.measured = append(k.measured, c)
		forecast = k.line(0).forecastFor(2.5)
	}
	if got := trueError(forecast); math.Abs(got/2.5-1) > 0.01 || math.Abs(k.line(0).errorAt(forecast)-2.5) > 1e-9 {
		t.Errorf("the last aim gives %g", got)
	}
}
