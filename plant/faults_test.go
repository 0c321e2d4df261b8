package plant

import (
	"math"
	"testing"
)

func TestDelayOfARamp(t *testing.T) {
	for _, delayS := range []float64{0, 0.005, 0.1, 0.37} {
		d := NewDelay(delayS, 0.1, 0)
		for k := 1.0; k <= 20; k++ {
			d.Add(0.1 * k)
			near(t, "delayed time", d.Value(), max(0.1*k-delayS, 0), 1e-12)
		}
	}
}

func TestGainErrorScalesOnlyTheCurrent(t *testing.T) {
	r := NewMeter(Sensors{CurrentGainErrorPct: 2, CurrentBiasA: 0.1}, 1).Read(Reading{VoltageV: 3.7, CurrentA: 5, MeanCurrentA: -1}, 10)
	near(t, "misreading", math.Abs(r.VoltageV-3.7)+math.Abs(r.CurrentA-5.2)+math.Abs(r.MeanCurrentA+0.92), 0, 1e-12)
}
