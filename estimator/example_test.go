package estimator_test

import (
	"fmt"
	"log"
	"math"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
)

// The joint filter finds a cell from poor guesses, with no schedule.
func ExampleNew() {
	ocv, err := plant.TableOCV([]float64{0, 0.5, 1}, []float64{3.3, 3.7, 4.2})
	if err != nil {
		log.Fatal(err)
	}
	cell := plant.NewBattery(plant.Pack{Series: 1, Parallel: 1, InitialSoC: 0.9, Cell: plant.Cell{
		OCV: ocv, CapacityAh: 2.5, RsOhm: 0.08, Pairs: []plant.RC{{RtOhm: 0.03, TauS: 20}},
		DischargeEfficiency: 1, ChargeEfficiency: 1,
	}}, 1)
	filter, err := estimator.New(estimator.Config{
		Method: estimator.Joint, VoltageNoiseV: 0.001,
		Model: estimator.Model{OCV: ocv, DischargeEfficiency: 1, ChargeEfficiency: 1},
		Initial: estimator.Guess{
			SoC: 0.5, CapacityAh: 2, RsOhm: 0.05, RtOhm: 0.01, TauS: 10,
			SoCSigma: 0.3, CapacitySpread: 0.3, ResistanceSpread: 3, TauSpread: 1,
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	var e estimator.Estimate
	for timeS := 1.0; timeS <= 3600; timeS++ {
		currentA := 1 + math.Sin(timeS/20) + math.Sin(timeS)
		cell.Step(currentA)
		e = filter.Update(estimator.Sample{TimeS: timeS, VoltageV: cell.VoltageV(), CurrentA: currentA, MeanCurrentA: currentA})
	}
	fmt.Printf("SoC %.2f, %.2f Ah, Rs %.3f Ω, τ %.0f s\n", e.SoC.Mean, e.CapacityAh.Mean, e.RsOhm.Mean, e.TauS.Mean)
	// Output: SoC 0.50, 2.50 Ah, Rs 0.080 Ω, τ 20 s
}
