package estimator

// Sample is one measurement of a cell.
type Sample struct {
	TimeS        float64 // never before the previous sample's
	VoltageV     float64
	CurrentA     float64 // at TimeS
	MeanCurrentA float64 // since the previous sample
	// AfterGap says that the current since the previous sample is not known. Only
	// the joint and batch methods can take such a sample.
	AfterGap bool
	// TemperatureC is the cell's. Only a model that depends on temperature reads it.
	TemperatureC float64
}

// Value is an estimate with its standard deviation, in the same unit. An [Estimator] of your
// own may give NaN as the Mean of a parameter that it does not estimate, or as any Sigma.
type Value struct {
	Mean  float64
	Sigma float64
}

// Estimate is what an estimator believes after a sample.
type Estimate struct {
	SoC        Value
	RsOhm      Value
	RtOhm      Value
	TauS       Value
	CapacityAh Value
	// VoltageV is the model's terminal voltage. Zero means that the method is
	// not yet modelling it.
	VoltageV float64
}

// Estimator takes samples in order of time.
type Estimator interface {
	Update(Sample) Estimate
}

func square(x float64) float64 { return x * x }
