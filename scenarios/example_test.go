package scenarios_test

import (
	"fmt"

	"github.com/hessim/hessim/scenarios"
)

func ExampleLoad() {
	s, err := scenarios.Load("paper-40c", "battery.rs_ohm=0.08")
	if err == nil {
		fmt.Println(s.Battery.CapacityAh, "Ah,", s.Battery.RsOhm, "Ω")
	}

	_, err = scenarios.Load("nedc", "battery.rs=0.08", "battery.initial_soc=80")
	fmt.Println(err)
	// Output:
	// 2.62 Ah, 0.08 Ω
	// the scenario has 2 faults:
	//   --set: battery.rs is not a key; did you mean battery.rs_ohm?
	//   --set: battery.initial_soc is 80; expected a number from 0 to 1, so for 80% write 0.8
}
