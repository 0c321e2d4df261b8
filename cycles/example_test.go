package cycles_test

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles"
)

func ExampleProfile_Resample() {
	car := cycles.Vehicle{
		MassKg: 1600, DragCoefficient: 0.3, FrontalAreaM2: 2.5, RollingCoefficient: 0.008,
		DriveEfficiency: 0.9, RegenShare: 0.8, AuxiliaryW: 250,
	}
	nedc := cycles.NEDC()
	powerW := nedc.Resample(1, car)
	fmt.Printf("%.2f km at %.0f Wh/km\n", nedc.DistanceKm(), floats.Sum(powerW)/3600/nedc.DistanceKm())
	// Output: 11.01 km at 111 Wh/km
}
