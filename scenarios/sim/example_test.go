package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

func ExampleRun() {
	scenario, err := scenarios.Load("paper-20c")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := scenario.Prepare()
	if err != nil {
		log.Fatal(err)
	}
	highestV := 0.0
	summary, err := sim.Run(context.Background(), plan, sim.Options{
		OnRow: func(r *sim.Row) { highestV = max(highestV, r.BatteryV) },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s; up to %.2f V; Rs %.0f mΩ\n", summary.StopReason, highestV, 1e3**summary.Estimates.RsOhm.Value)
	// Output: completed; up to 4.21 V; Rs 100 mΩ
}

// peakShaver is a strategy: the battery gives all it is asked for up to a ceiling.
type peakShaver struct{ ceilingW float64 }

func (p peakShaver) BatteryPowerW(s *ems.Situation) float64 {
	return min(s.DemandW+(s.TargetJ-s.SupercapJ)/100, p.ceilingW)
}

// counter is an estimator that only counts charge, from a known start.
type counter struct {
	estimate estimator.Estimate
	lastS    float64
}

func (c *counter) Update(s estimator.Sample) estimator.Estimate {
	c.estimate.SoC.Mean -= s.MeanCurrentA * (s.TimeS - c.lastS) / 3600 / c.estimate.CapacityAh.Mean
	c.lastS = s.TimeS
	return c.estimate
}

// A strategy and an estimator of your own each need one method.
func ExampleOptions() {
	scenario, err := scenarios.Load("nedc", "injection.scale=0", "estimator.initial.soc=0.8")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := scenario.Prepare()
	if err != nil {
		log.Fatal(err)
	}
	summary, err := sim.Run(context.Background(), plan, sim.Options{
		NewStrategy:  func() ems.Strategy { return peakShaver{ceilingW: 8} },
		NewEstimator: func() estimator.Estimator { return &counter{estimate: plan.Estimator.Initial.Prior()} },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("peak %.1f A; SoC off by up to %.0f points\n", summary.Battery.PeakCurrentA, *summary.SoC.MaxErrorPts)
	// Output: peak 2.3 A; SoC off by up to 5 points
}
