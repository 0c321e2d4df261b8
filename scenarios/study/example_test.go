package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/study"
)

func ExampleMonteCarlo() {
	scenario, err := scenarios.Load("paper-20c", "estimator.method=joint")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := scenario.Prepare()
	if err != nil {
		log.Fatal(err)
	}
	s, err := study.MonteCarlo(context.Background(), plan, 100, study.Effort{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("capacity: %.1f%% RMS against a bound of %.1f%%\n", *s.Capacity.RMSPct, *s.Capacity.BoundPct)
	// Output: capacity: 0.6% RMS against a bound of 0.6%
}
