package sim

import "math"

// errorScore gathers an error in percentage points.
type errorScore struct {
	count            int
	squareSum, worst float64
}

func (s *errorScore) add(pts float64) {
	s.count++
	s.squareSum += pts * pts
	s.worst = max(s.worst, math.Abs(pts))
}

func (s *errorScore) result() (r Tracking) {
	if s.count > 0 {
		r.RMSEPts, r.MaxErrorPts = known(math.Sqrt(s.squareSum/float64(s.count))), known(s.worst)
	}
	return r
}

const (
	// SoC is scored from this long into Step 3, whatever the method.
	scoringDelayS = 600
	settledPts    = 1
)

// socScore gathers the error in state of charge, at the estimator's samples.
type socScore struct {
	step3S     float64
	scored     errorScore
	settled    bool
	settledAtS float64
}

func (s *socScore) add(timeS, errorSoC float64) {
	if timeS < s.step3S {
		return
	}
	pts := 100 * math.Abs(errorSoC)
	if within := pts <= settledPts; within != s.settled {
		s.settled, s.settledAtS = within, timeS
	}
	if timeS >= s.step3S+scoringDelayS {
		s.scored.add(pts)
	}
}

func (s *socScore) result() SoCError {
	r := SoCError{Tracking: s.scored.result()}
	if s.settled {
		r.SettleS = known(s.settledAtS - s.step3S)
	}
	return r
}
