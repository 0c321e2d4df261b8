package plots_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"github.com/hessim/hessim/plots"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Step 1 of a run, drawn in grey for a narrow column.
func ExampleRun() {
	scenario, err := scenarios.Load("nedc")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := scenario.Prepare()
	if err != nil {
		log.Fatal(err)
	}
	recorder := &plots.Recorder{ToS: 200}
	summary, err := sim.Run(context.Background(), plan, sim.Options{OnRow: recorder.Add})
	if err != nil {
		log.Fatal(err)
	}
	for _, figure := range plots.Run(recorder, plan, summary, &sim.Baseline{})[:3] {
		if err := figure.Write(io.Discard, plots.PDF, plots.Style{ColumnMm: 70, Greyscale: true}); err != nil {
			log.Fatal(err)
		}
		fmt.Println(figure.Name)
	}
	// Output:
	// overview
	// power
	// current
}
