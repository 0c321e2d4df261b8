package circuit

import (
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// Current is the errors-in-variables correction: it tells a filter how much of the measured
// current to believe as excitation.
//
// The sensor's noise is in the regressor, but the voltage does not answer it. A filter
// that learns from it drags Rs, Rt and 1/Q towards zero, and grows sure of them while the
// cell only rests. So the model is driven by the measured current, but the derivatives
// are taken at this estimate of the true one: a level that takes in each sample by the
// share of the recent changes that noise cannot explain.
//
// Of the newest sample's noise, that share still reaches both the gradient and the
// innovation. Their mean product is known (Stein's lemma), and [Current.Bias] gives it.
type Current struct {
	NoiseA2 float64
	// The latest measured current, the one before, and the part of the latest mean that is taken for noise.
	NowA, LastA, MeanNoiseA float64

	LevelA, LastLevelA float64
	Share, LastShare   float64 // of the newest sample in each
	// ChangeA2 is the recent mean square change, and Samples the number that the level averages.
	ChangeA2, Samples float64

	// These are followed only if the voltage may be late. PerS is 1/Δt.
	PerS, SlopeAPerS, LevelSlopeAPerS float64
	// Clear says that the level's changes are mostly not noise. Until they are, its slope is
	// read from how far it runs ahead of its own recent mean.
	Clear                  bool
	LevelChangeA2, RecentA float64
}

// NewCurrent starts at rest.
func NewCurrent(noiseA float64) Current {
	return Current{NoiseA2: square(noiseA), ChangeA2: square(noiseA), Samples: tuning.Of.RestSamples}
}

// Take notes a sample.
func (i *Current) Take(s *problem.Sample) {
	t, changeA := &tuning.Of, s.CurrentA-i.LevelA
	i.NowA, i.LastA, i.LastLevelA, i.LastShare = s.CurrentA, i.NowA, i.LevelA, i.Share
	switch {
	case i.NoiseA2 == 0 || changeA*changeA > t.JumpRatio*i.ChangeA2:
		i.Share, i.Samples = 1, 1
	case i.ChangeA2 > t.SignificantRatio*i.NoiseA2:
		i.Share, i.Samples = 1-i.NoiseA2/i.ChangeA2, 2
	default:
		i.Samples++
		i.Share = 1 / i.Samples
	}
	i.ChangeA2 += (changeA*changeA - i.ChangeA2) / t.ChangeSamples
	i.LevelA += i.Share * changeA
	i.MeanNoiseA = 0
	if offA := s.MeanCurrentA - i.LevelA; i.Share < 0.5 && offA*offA < t.JumpRatio*i.NoiseA2 {
		i.MeanNoiseA = offA
	}
}

func (i *Current) followSlope(dtS float64) {
	t, changeA := &tuning.Of, i.LevelA-i.LastLevelA
	i.PerS = 0
	if dtS > 0 {
		i.PerS = 1 / dtS
	}
	i.SlopeAPerS = (i.NowA - i.LastA) * i.PerS
	i.Clear = i.LevelChangeA2 >= t.ClearRatio*2*square(i.Share)*i.NoiseA2/(2-i.Share)
	i.LevelSlopeAPerS = (i.LastLevelA - i.RecentA) / (t.SlopeS + dtS)
	if i.Clear {
		i.LevelSlopeAPerS = changeA * i.PerS
	}
	i.LevelChangeA2 += (changeA*changeA - i.LevelChangeA2) / t.ChangeSamples
	i.RecentA += (i.LevelA - i.RecentA) * dtS / (dtS + t.SlopeS)
}

// Bias is the covariance of the level's noise with the measured current's.
func (i *Current) Bias() float64 { return i.Share * i.NoiseA2 }
