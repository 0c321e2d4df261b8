package plant

// MaxPairs is the most RC pairs that a cell may have.
const MaxPairs = 4

// RC is a resistor and a capacitor in parallel.
type RC struct {
	RtOhm float64
	TauS  float64
}

// Cell describes one cell.
type Cell struct {
	OCV        *OCV
	CapacityAh float64
	RsOhm      float64
	Pairs      []RC // from 1 to MaxPairs

	// The η of dz/dt = −η·i/Q in each direction.
	DischargeEfficiency float64
	ChargeEfficiency    float64

	MinVoltageV   float64
	MaxVoltageV   float64
	MaxDischargeA float64
	MaxChargeA    float64 // a magnitude

	// The options. The zero value of each leaves it out.
	Hysteresis Hysteresis
	Table      Table
	Thermal    Thermal
	Ageing     Ageing
	Activation Activation
	OCVShift   OCVShift
	Derating   Derating
	// DiffusionS is the particles' radius squared over their diffusivity.
	DiffusionS    float64
	HysteresisLaw HysteresisLaw
}

func (c *Cell) efficiency(currentA float64) float64 {
	if currentA < 0 {
		return c.ChargeEfficiency
	}
	return c.DischargeEfficiency
}

// ChargeAh is η·i·Δt, the charge that a current takes out of the cell.
func (c *Cell) ChargeAh(currentA, dtS float64) float64 {
	return c.efficiency(currentA) * currentA * dtS * (1.0 / secondsPerHour)
}

// Pack is Series × Parallel cells, at rest at InitialSoC.
type Pack struct {
	Cell
	Series     int
	Parallel   int
	InitialSoC float64
	AmbientC   float64
	// Cells has one entry for each series element, or is nil if they are equal.
	Cells []CellFactors
}

// NominalVoltageV is the pack's open-circuit voltage at half charge.
func (p Pack) NominalVoltageV() float64 {
	v, _ := p.OCV.At(0.5)
	return v * float64(p.Series)
}
