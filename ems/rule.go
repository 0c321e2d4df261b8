package ems

// rule leaves demand to the battery while it is within a dead band about a
// centre, and shares what lies beyond as two resistors share a current. The centre
// is the demand's long mean, plus the power that would restore the target energy
// in a quarter of that time.
type rule struct {
	c     *Config
	steps float64
	gain  float64
	meanW float64
}

func newRule(c *Config) *rule { return &rule{c: c, gain: lagGain(c.StepS, c.AdaptS)} }

func (r *rule) BatteryPowerW(s *Situation) float64 {
	r.steps++
	r.meanW += max(r.gain, 1/r.steps) * (s.DemandW - r.meanW) // a plain mean, until there is enough past
	centreW := r.meanW + 4*(s.TargetJ-s.SupercapJ)/r.c.AdaptS
	// Each branch's loss for a watt squared.
	batteryPerW := (s.RsOhm + pairShare(r.c, s)*s.RtOhm + r.c.CurrentWeightOhm) / (s.EMFV * s.EMFV)
	branch := newMarket(r.c, s.SupercapV)
	bandW := r.c.DeadBandW
	if bandW == 0 {
		bandW = branch.k1 / (2 * batteryPerW) // where one more watt costs the two alike
	}
	beyondW := s.DemandW - min(max(s.DemandW, centreW-bandW), centreW+bandW)
	return s.DemandW - beyondW*batteryPerW/(batteryPerW+branch.perW)
}
