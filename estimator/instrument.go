package estimator

// instrument tells a filter how much of the measured current to believe as excitation.
//
// The sensor's noise is in the regressor, but the voltage does not answer it. A filter
// that learns from it drags Rs, Rt and 1/Q towards zero, and grows sure of them while the
// cell only rests. So the model is driven by the measured current, but the derivatives
// are taken at this estimate of the true one: a level that takes in each sample by the
// share of the recent changes that noise cannot explain.
//
// Of the newest sample's noise, that share still reaches both the gradient and the
// innovation. Their mean product is known (Stein's lemma), and [instrument.bias] gives it.
type instrument struct {
	noiseA2 float64

	levelA, lastLevelA float64
	share, lastShare   float64 // of the newest sample in each
	changeA2, count    float64
}

// The level starts at rest, with the weight of this many samples.
const restCount = 64

func newInstrument(noiseA float64) instrument {
	return instrument{noiseA2: square(noiseA), changeA2: square(noiseA), count: restCount}
}

// The changes are averaged over so many samples, so that noise alone seldom makes them
// this many times its variance. One change of five sigma is believed at once.
const memory, significant, jump2 = 16, 2.8, 25

// next takes a sample, and returns the part of its mean current that is taken for noise.
func (z *instrument) next(s *Sample) (meanNoiseA float64) {
	changeA := s.CurrentA - z.levelA
	z.count++
	switch z.lastLevelA, z.lastShare = z.levelA, z.share; {
	case z.noiseA2 == 0 || changeA*changeA > jump2*z.changeA2:
		z.share, z.count = 1, 1
	case z.changeA2 > significant*z.noiseA2:
		z.share = 1 - z.noiseA2/z.changeA2
		z.count = 2
	default:
		z.share = 1 / z.count
	}
	z.changeA2 += (changeA*changeA - z.changeA2) * (1.0 / memory)
	z.levelA += z.share * changeA
	if off := s.MeanCurrentA - z.levelA; z.share < 0.5 && off*off < jump2*z.noiseA2 {
		return off
	}
	return 0
}

// bias is the covariance of the level's noise with the measured current's.
func (z *instrument) bias() float64 { return z.share * z.noiseA2 }
