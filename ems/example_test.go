package ems_test

import (
	"fmt"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/plant"
)

// Under a sudden 10 W, the low-pass split brings the battery in slowly, with a
// 0.5C tone on top of its share.
func ExampleController() {
	controller := ems.NewController(ems.Config{
		Settings: ems.Settings{Strategy: ems.LowPass, LowPassS: 2, RecoveryS: 200},
		StepS:    1,
		Battery:  ems.Ratings{Series: 1, Parallel: 1, CapacityAh: 2},
		Bank:     plant.Bank{CapacitanceF: 175, InitialVoltageV: 4},
		Injection: ems.Injection{Scale: 1, Steps: [3]ems.Window{
			{DurationS: 60, FrequenciesHz: []float64{1.0 / 6}, AmplitudesC: []float64{0.5}},
		}},
	}, nil)
	var command plant.Command
	for range 4 {
		controller.Split(10, 4, &plant.Flow{}, &command)
		fmt.Printf("%.1f W %+.1f A\n", command.BatteryW, command.InjectionA)
	}
	// Output:
	// 3.9 W +0.5 A
	// 6.3 W +1.0 A
	// 7.8 W +0.5 A
	// 8.6 W -0.5 A
}
