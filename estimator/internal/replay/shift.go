package replay

// ShiftKnots is the number of even points of SoC at which the OCV's change with temperature is found.
const ShiftKnots = 11

// ShiftUnitK is the kelvin in a unit of that change.
const ShiftUnitK = 20

// ShiftV returns what u adds to the OCV at a temperature, and the slope of that in SoC:
//
//	a(z)·x + b(z)·x²,   x = (T − reference)/ShiftUnitK
//
// a is the reaction's entropy. b acts only below the reference, where a cold cell stays
// further from equilibrium than any pair can show. If g is not nil, it sets the derivatives there.
func (s *Shape) ShiftV(u *Unknowns, soc, temperatureC float64, g *Unknowns) (voltageV, slopeV float64) {
	position := min(max(soc, 0), 1) * (ShiftKnots - 1)
	knot := min(max(int(position), 0), ShiftKnots-2)
	across, x := position-float64(knot), (temperatureC-s.Cell.Activation.ReferenceC)/ShiftUnitK
	if g != nil {
		clear(g[Entropy:][:2*ShiftKnots])
	}
	for term, size := range [...]float64{x, x * min(x, 0)} {
		at := Entropy + term*ShiftKnots + knot
		voltageV += size * (u[at] + across*(u[at+1]-u[at]))
		if soc > 0 && soc < 1 {
			slopeV += size * (u[at+1] - u[at]) * (ShiftKnots - 1)
		}
		if g != nil {
			g[at], g[at+1] = size*(1-across), size*across
		}
	}
	return voltageV, slopeV
}
