package lab_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/scenarios/lab"
)

// A ten-minute pulse on a cell with a known OCV gives its circuit.
func ExampleFit() {
	pulse := &cycles.Table{}
	for timeS := 0.0; timeS <= 600; timeS++ {
		currentA := min(timeS, 1) * 2
		soc := 0.9 - currentA*timeS/3600/2.5
		pulse.TimeS, pulse.CurrentA = append(pulse.TimeS, timeS), append(pulse.CurrentA, currentA)
		pulse.VoltageV = append(pulse.VoltageV, 3.2+soc-currentA*(0.05+0.02*(1-math.Exp(-timeS/30))))
	}
	cell, err := lab.Fit(context.Background(), lab.Tests{
		Dynamic: []lab.Log{{Name: "pulse", Table: pulse}}, InitialSoC: []float64{0.9}, Pairs: 1,
		OCV: &cycles.Table{SoC: []float64{0, 1}, VoltageV: []float64{3.2, 4.2}}, CapacityAh: 2.5,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Rs %.3f Ω, Rt %.3f Ω, τ %.0f s\n", cell.RsOhm.Value, cell.Pairs[0].RtOhm.Value, cell.Pairs[0].TauS.Value)
	// Output: Rs 0.050 Ω, Rt 0.020 Ω, τ 30 s
}
