package plant

// Limit is something that can hold a step back.
type Limit int

// The limits.
const (
	NoLimit Limit = iota
	BatteryCurrent
	BatteryVoltage
	BatteryCharge // it is empty or full
	Commanded     // [Command.MinA] or [Command.MaxA]
	SupercapVoltage
	ConverterRating
	NumLimits
)

// String names the limit, to follow the word "by".
func (l Limit) String() string {
	return [NumLimits]string{
		"nothing", "the battery's current limit", "the battery's voltage limit", "an empty or full battery",
		"the controller's limits on estimated voltage and SoC", "the supercapacitor's voltage window", "the converter's rating",
	}[l]
}

// limitAt names the limit that stops the battery at currentA.
func (b *Battery) limitAt(currentA float64, c *Command) Limit {
	for _, cell := range b.cells {
		if limit := cell.limitAt(currentA, c); limit != BatteryVoltage {
			return limit
		}
	}
	const hair = 1e-9
	switch soc := b.model.SoC - b.pack.efficiency(currentA)*b.socPerA*currentA; {
	case currentA == b.ratedA.lo || currentA == b.ratedA.hi:
		return BatteryCurrent
	case currentA == c.MinA || currentA == c.MaxA:
		return Commanded
	case soc < hair || soc > 1-hair:
		return BatteryCharge
	}
	return BatteryVoltage
}
