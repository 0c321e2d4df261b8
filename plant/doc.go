// Package plant is the physics of a battery and a supercapacitor that share a
// DC bus.
//
// # Circuit
//
// The battery sits on the bus. The supercapacitor reaches it through a DC/DC
// converter:
//
//	          ┌─Rt─┐
//	OCV(z)─Rs─┤    ├──┬── bus ── demand
//	          └─Ct─┘  │
//	C ─ ESR ─ DC/DC ──┘
//
// One cell, with state of charge z, capacity Q, coulombic efficiency η, current
// i and RC voltage vC, obeys
//
//	dz/dt  = −η·i/Q
//	dvC/dt = (Rt·i − vC)/τ,   τ = Rt·Ct
//	v      = OCV(z) − Rs·i − vC
//
// # Options
//
// A cell may have more pairs, [Hysteresis], a [Table] over z and temperature, a
// [Thermal] node and [Ageing]. Each is off at its zero value.
//
// # Signs and units
//
// Current and power are positive when a store discharges. Every name ends in
// its unit, and state of charge is a fraction from 0 to 1.
//
// # Timing
//
// A step holds the current constant, and the equations above are solved exactly
// for it. Powers are means over the step; states and voltages are those at its
// end.
//
// Constructors trust their arguments: package scenarios checks them. No type
// here is safe for concurrent use except [OCV], which never changes.
package plant
