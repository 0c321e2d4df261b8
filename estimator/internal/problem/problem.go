// Package problem states what every estimator is given, and what it answers. These are the
// types of package estimator, in the form that the filters work with.
package problem

import "math"

// Sample is one measurement of a cell: see estimator.Sample.
type Sample struct {
	TimeS        float64
	VoltageV     float64
	CurrentA     float64
	MeanCurrentA float64
	AfterGap     bool
	TemperatureC float64
}

// Averaged reports whether the mean current was measured apart from the instant's. If
// not, the current is taken to have been held.
func (s *Sample) Averaged() bool { return s.MeanCurrentA != s.CurrentA && !s.AfterGap }

// Value is an estimate with its standard deviation.
type Value struct {
	Mean  float64
	Sigma float64
}

// Times scales both.
func (v Value) Times(factor float64) Value { return Value{v.Mean * factor, v.Sigma * factor} }

// Estimate is the answer after a sample: see estimator.Estimate.
type Estimate struct {
	SoC, RsOhm, RtOhm, TauS, CapacityAh Value
	VoltageV                            float64
}

// Filter takes samples in order of time.
type Filter interface {
	// Update returns an estimate that holds until the next call.
	Update(*Sample) *Estimate
	// Posterior describes the whole belief, or reports that the filter has no more than its estimate.
	Posterior(*Posterior) bool
}

// Restartable is a filter that can start again, in place. It keeps the Config that it is given.
type Restartable interface {
	Filter
	Start(*Config)
}

// Clock turns sample times into intervals. The first interval is zero.
type Clock struct {
	LastS   float64
	Started bool
}

// Tick returns the time since the last sample.
func (c *Clock) Tick(s *Sample) (dtS float64) {
	if c.Started {
		dtS = s.TimeS - c.LastS
	}
	c.LastS, c.Started = s.TimeS, true
	return dtS
}

// Square returns x².
func Square(x float64) float64 { return x * x }

// Sigma guards the root against a variance that rounding has left below zero.
func Sigma(variance float64) float64 { return math.Sqrt(math.Abs(variance)) }

// Clamp keeps x from lo to hi. It is quicker than min and max, which must allow for NaN.
func Clamp(x, lo, hi float64) float64 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}
