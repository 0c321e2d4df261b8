package lab

import (
	"fmt"
	"testing"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

func TestFullCellAtRestIsKnownFromItsFirstSample(t *testing.T) {
	for name, restV := range map[string]float64{"a123-lfp": 3.55, "lg-hg2": 4.18} {
		log := open(save(t, "rest.csv", fmt.Appendf(nil, "time_s,current_a,voltage_v\n0,0,%g\n15,0,%[1]g\n", restV)))
		must(Estimate(t.Context(), must(planFor(t, must(scenarios.BuiltinText(name)), log)), log, func(r *sim.Row) {
			near(t, name+": SoC", r.Estimate.SoC.Mean, 1, 0.05)
			near(t, name+": its sigma", r.Estimate.SoC.Sigma, 0, 0.05)
		}))
	}
}

// The log was simulated with 2.35 Ah and 2.5 times the cell's Rs. It ends at SoC 0.071.
func TestLFPLogThatOpensOnACharge(t *testing.T) {
	got := estimated(t, must(scenarios.BuiltinText("a123-lfp")), open("testdata/lfp_opens_on_charge.csv").At(25)).Estimates
	near(t, "capacity", *got.CapacityAh.Value, 2.35, min(3**got.CapacityAh.Sigma, 0.15))
	near(t, "SoC", *got.SoC.Value, 0.071, min(3**got.SoC.Sigma, 0.04))
}
