package sim_test

import (
	"context"
	"fmt"
	"log"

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
