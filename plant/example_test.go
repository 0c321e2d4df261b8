package plant_test

import (
	"fmt"
	"log"

	"github.com/hessim/hessim/plant"
)

// A 2 A discharge drops the voltage at once across Rs, then further as the RC
// pair charges and the cell empties.
func ExampleBattery() {
	ocv, err := plant.TableOCV([]float64{0, 1}, []float64{3.0, 4.2})
	if err != nil {
		log.Fatal(err)
	}
	battery := plant.NewBattery(plant.Pack{
		Series: 1, Parallel: 1, InitialSoC: 0.5,
		Cell: plant.Cell{
			OCV: ocv, CapacityAh: 2.5, RsOhm: 0.1, Pairs: []plant.RC{{RtOhm: 0.03, TauS: 15}},
			DischargeEfficiency: 1, ChargeEfficiency: 1,
		},
	}, 1)
	fmt.Printf("at rest    %.3f V\n", battery.VoltageV())
	for range 90 {
		battery.Step(2)
	}
	fmt.Printf("after 90 s %.3f V, SoC %.2f\n", battery.VoltageV(), battery.SoC())
	// Output:
	// at rest    3.600 V
	// after 90 s 3.316 V, SoC 0.48
}
