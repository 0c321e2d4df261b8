package ems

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
