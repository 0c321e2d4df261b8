package ems

import (
	"math"

	"github.com/hessim/hessim/plant"
)

// Strategy decides the split. It is called once for each step, in order.
type Strategy interface {
	// BatteryPowerW returns the battery's share of s.DemandW, without injection.
	// Limits are applied afterwards, so any finite value is safe.
	BatteryPowerW(s *Situation) float64
}

// Situation is what a strategy knows at the start of a step.
type Situation struct {
	TimeS   float64
	StepS   float64
	DemandW float64 // over this step
	// SupercapJ is the stored energy less what the tones have put there.
	SupercapJ float64
	// TargetJ is the stored energy to return to.
	TargetJ float64
}

// Name names a built-in strategy.
type Name string

// The built-in strategies.
const (
	LowPass     Name = "lowpass"      // the battery takes the slow part of demand
	BatteryOnly Name = "battery-only" // no supercapacitor, and so no injection
	Cycler      Name = "cycler"       // a bench or charger imposes the current
)

// Names lists the built-in strategies.
func Names() []Name { return []Name{LowPass, BatteryOnly, Cycler} }

// Mode returns the wiring that the strategy runs on.
func (n Name) Mode() plant.Mode {
	switch n {
	case BatteryOnly:
		return plant.BatteryOnly
	case Cycler:
		return plant.Imposed
	}
	return plant.Hybrid
}

// lowPass gives the battery the demand through a first-order filter, plus the
// power that would restore the supercapacitor's target in the recovery time.
type lowPass struct {
	gain, recoveryHz float64
	filteredW        float64
}

func newLowPass(c *Config) *lowPass {
	return &lowPass{gain: lagGain(c.StepS, c.LowPassS), recoveryHz: lagGain(c.StepS, c.RecoveryS) / c.StepS}
}

func (l *lowPass) BatteryPowerW(s *Situation) float64 {
	l.filteredW += l.gain * (s.DemandW - l.filteredW)
	return l.filteredW + (s.TargetJ-s.SupercapJ)*l.recoveryHz
}

// lagGain is the share of its error that a first-order lag closes in one step.
func lagGain(stepS, timeConstantS float64) float64 { return -math.Expm1(-stepS / timeConstantS) }
