package estimator

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/song"
)

// Step is a stage of the sequential algorithm.
type Step int

// The stages, and the pauses between them.
const (
	Between Step = iota
	Step1
	Step2
	Step3
)

// Stage is when Step 1 or Step 2 runs, and how it filters.
type Stage struct {
	StartS     float64
	DurationS  float64
	HighPassHz float64
}

// Schedule times the three steps. Step 3 lasts until the schedule recurs.
type Schedule struct {
	Step1, Step2 Stage
	HoldS        float64 // how long Step 2 waits for its filter to settle
	Step3StartS  float64
	RepeatEveryS float64 // zero: once
}

// At returns the step that holds the interval ending at timeS, and how long that
// step has then run.
func (s *Schedule) At(timeS float64) (step Step, elapsedS float64) {
	t := timeS - song.TimeSlackS
	if s.RepeatEveryS > 0 && t > 0 {
		t -= s.RepeatEveryS * math.Floor(t/s.RepeatEveryS)
	}
	switch {
	case t >= s.Step3StartS:
		return Step3, t - s.Step3StartS
	case t >= s.Step2.StartS && t < s.Step2.StartS+s.Step2.DurationS:
		return Step2, t - s.Step2.StartS
	case t >= s.Step1.StartS && t < s.Step1.StartS+s.Step1.DurationS:
		return Step1, t - s.Step1.StartS
	}
	return Between, 0
}

func (s Schedule) forSong() song.Schedule {
	at := func(timeS float64) (song.Step, float64) {
		step, elapsedS := s.At(timeS)
		return song.Step(step), elapsedS
	}
	return song.Schedule{At: at, Step1HighPassHz: s.Step1.HighPassHz, Step2HighPassHz: s.Step2.HighPassHz, HoldS: s.HoldS}
}
