//go:build long

package sim

import (
	"testing"

	"github.com/hessim/hessim/ems"
)

func TestLongStrategiesAgainstTheOptimum(t *testing.T) {
	for _, system := range []string{"nedc", "ev"} {
		for _, cycle := range []string{"", "wltc3b", "us06"} {
			t.Run(system+" "+cycle, func(t *testing.T) {
				t.Parallel()
				spec := system + " injection.scale=0"
				if cycle != "" {
					spec += cycleFile(t, cycle)
				}
				costJ := map[ems.Name]float64{}
				for _, name := range []ems.Name{ems.DP, ems.BatteryOnly, ems.LowPass, ems.Rule, ems.MPC} {
					s := alone(t, spec+" ems.strategy="+string(name))
					if costJ[name] = s.Energy.CostJ; costJ[name] < costJ[ems.DP] || s.Energy.UnmetJ > 0 || s.StopReason != Completed {
						t.Errorf("%s costs %g J and dp %g J: %q", name, costJ[name], costJ[ems.DP], s.Warnings)
					}
				}
				near(t, "cost on twice the grid", alone(t, spec+" ems.strategy=dp ems.dp_grid=400").Energy.CostJ/costJ[ems.DP], 1, 0.005)
				near(t, "mpc's share of the gain", (costJ[ems.BatteryOnly]-costJ[ems.MPC])/(costJ[ems.BatteryOnly]-costJ[ems.DP]), 0.9, 0.1)
			})
		}
	}
}

func TestLongMethodsOnTheBound(t *testing.T) {
	for _, method := range []string{"joint", "batch", "concurrent"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			c := overSeeds(t, "paper-20c estimator.method="+method+lowGuess, 400)
			c.wantHonest(t)
			// Well below the bound would mean that the bound is wrong.
			for k := range NumParameters {
				near(t, k.String()+" over its bound", c.rmsPct[k]/c.boundPct[k], 1.04, 0.16)
			}
		})
	}
}
