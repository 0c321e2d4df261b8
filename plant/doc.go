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
// A cell may have more pairs, [Hysteresis] of size M and state h, and diffusion, by
// which its particles' surface lags z by d. A [Table] and an [Activation] multiply Rs,
// each Rt and each τ by factors f that follow z and the temperature T, and an
// [OCVShift] moves the curve with T. With w for a pair's voltage over its stated Rt,
//
//	v     = OCV(z − d, T) + M·h − f·Rs·i − Σ Rt·w
//	dw/dt = (f·i − w)/(f·τ)
//
// [Model] is those equations, with their derivatives. A [Battery] runs one, and adds
// the pack, its limits, its energy, a [Thermal] node and [Ageing]. Each option is off
// at its zero value. A [Misfit] draws the cells that a fitted one may really be.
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
