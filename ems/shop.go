package ems

import (
	"cmp"
	"math"

	"github.com/hessim/hessim/estimator"
)

// tonesFor returns the frequencies on offer: about the pair's corner, and one so fast that it
// meets Rs alone. Each period is a whole number of samples, and at least four.
func tonesFor(tauS, sampleS float64) (hz [estimator.OutlookTones]float64) {
	const longestS = 1000
	for k, omegaTau := range [estimator.OutlookTones]float64{50, 10, 4, 2, 1.3, 0.8, 0.4} {
		hz[k] = 1 / (sampleS * max(math.Round(min(2*math.Pi*tauS/omegaTau, longestS)/sampleS), 4))
	}
	const fastEnoughS = 2 // as a real cell has pairs far faster than its first
	hz[0] = max(hz[0], 1/(sampleS*max(math.Round(fastEnoughS/sampleS), 4)))
	return hz
}

// burst is whole periods of a sine, which leave the bank as they found it.
type burst struct {
	hz         float64
	amplitudeA float64 // of one cell; negative starts with a charge
	durationS  float64
}

// basket is a plan that reaches some aims: a burst of the fastest tone, and then up to two of
// slower ones. Any may be empty. The second slow one tells the pair from the capacity.
type basket struct {
	aims   estimator.Spreads
	bursts [3]burst
	lossJ  float64
}

func (p *basket) durationS() float64 {
	return p.bursts[0].durationS + p.bursts[1].durationS + p.bursts[2].durationS
}

// first is the part to play before planning again.
func (p *basket) first() burst {
	const longestS = 10
	b := cmp.Or(p.bursts[:]...)
	b.durationS = min(b.durationS, math.Ceil(max(longestS, b.durationS/4)*b.hz)/b.hz)
	return b
}

// slowChoices lists the slow tones that a plan may hold, by their places in tonesFor.
var slowChoices = [][]int{{1}, {2}, {3}, {4}, {5}, {6}, {5, 2}, {6, 3}}

// shop finds the cheapest tones that reach some aims.
type shop struct {
	outlook  *estimator.Outlook
	largestA [estimator.OutlookTones]float64
	lossW    func(hz, amplitudeA float64) float64
	horizonS float64
	// steadyA is one cell's current, if the load is one steady current.
	steadyA float64
}

// plan gives up on each aim that tones cannot reach within the horizon, the hardest first.
// Of the plans that would be done in leftS it returns the one of least cost. With none, it returns the quickest.
func (s *shop) plan(aims estimator.Spreads, leftS float64) basket {
	least := s.outlook.Least(&s.largestA, s.horizonS)
	for aims != (estimator.Spreads{}) {
		hardest, ratio := 0, 0.0
		for k, aim := range aims {
			if aim > 0 && !(least[k]/aim <= ratio) {
				hardest, ratio = k, least[k]/aim
			}
		}
		if ratio < 1 {
			if p := s.search(aims, leftS); p.durationS() > 0 {
				return p
			}
		}
		aims[hardest] = 0
	}
	return basket{}
}

// cost ranks the plans that would be done in time. On a trusted model it is loss times length, since a shorter plan
// starts later and leaves more to the load. A real cell drifts, and its load teaches little, so there it is the loss.
func (s *shop) cost(p *basket) float64 {
	if s.outlook.Rough() {
		return p.lossJ
	}
	return p.lossJ * p.durationS()
}

// nearest is for aims that are out of reach: the most that a short plan can do towards the first
// of them, if that takes a third off its sigma. Capacity is left to the load.
func (s shop) nearest(aims estimator.Spreads) basket {
	const shortS, step, worthwhile = 100, 1.3, 1.5
	s.horizonS = shortS
	for k, now := range s.outlook.Spreads() {
		for aim := step * aims[k]; k != capacity && aim > 0 && aim < now/worthwhile; aim *= step {
			var relaxed estimator.Spreads
			relaxed[k] = aim
			if p := s.plan(relaxed, shortS); p.durationS() > 0 {
				return p
			}
		}
	}
	return basket{}
}

// search tries each slow tone at a ladder of lengths, and then more finely about the best.
func (s *shop) search(aims estimator.Spreads, leftS float64) (best basket) {
	const coarse, fine = 1.6, 1.1
	lateS := func(p *basket) float64 { return max(p.durationS()-leftS, 0) }
	beaten := func(p *basket) bool {
		return best.durationS() > 0 && cmp.Or(cmp.Compare(lateS(p), lateS(&best)), cmp.Compare(s.cost(p), s.cost(&best))) >= 0
	}
	// try reports whether the slow tones complete a plan, and whether more of them could still win.
	try := func(slow []int, share, lengthS float64) (completes, open bool) {
		p := basket{aims: aims}
		for n, tone := range slow {
			if s.add(&p, n+1, tone, share, lengthS); s.largestA[tone] == 0 {
				return false, false
			}
		}
		if beaten(&p) || p.durationS() > s.horizonS {
			return true, false
		}
		o := *s.outlook
		for _, tone := range slow {
			o.Hear(tone, share*s.largestA[tone], lengthS)
		}
		fastS, completes := s.fastS(&o, aims, share, s.horizonS-p.durationS())
		if s.add(&p, 0, 0, share, fastS); completes && !beaten(&p) {
			best = p
		}
		return completes, true
	}
	// A filter that distrusts a real cell under load learns little more from a strong tone than from a weak one.
	for _, share := range [...]float64{1, 0.7, 0.5, 0.35, 0.25, 0.17} {
		try(nil, share, 0)
		for _, slow := range slowChoices {
			for lengthS, open, refined := 1.0, true, 0; open; lengthS *= coarse {
				var completes bool
				if completes, open = try(slow, share, lengthS); completes && refined < 2 {
					for lessS := lengthS / fine; lessS > lengthS/coarse*1.01; lessS /= fine {
						try(slow, share, lessS)
					}
					refined++
				}
			}
		}
		if !s.outlook.Rough() {
			break
		}
	}
	return best
}

// scout returns a burst that makes vague estimates good enough to plan on. The fastest tone takes turns with a period
// at the pair's corner, each stronger than the last, since a filter cannot place the pair while Rs is vague, nor Rs before the pair.
func (s *shop) scout(before int) burst {
	const corner, fastS = 4, 5
	tone, share, lengthS := corner, min(0.3*math.Pow(1.3, float64(before-1)), 1), 0.0
	if before%2 == 0 {
		tone, share, lengthS = 0, 1, fastS*min(float64(before+1), 2)
	}
	hz := s.outlook.FrequenciesHz[tone]
	if s.largestA[tone] == 0 {
		return burst{}
	}
	// A steady current hides the pair behind its own drop, unless the tone is as large.
	share = max(share, min(s.steadyA/math.Abs(s.largestA[tone]), 1))
	return burst{hz, share * s.largestA[tone], max(math.Round(lengthS*hz), 1) / hz}
}

// fastS is the least of the fastest tone that completes a plan, to within a tenth.
func (s *shop) fastS(o *estimator.Outlook, aims estimator.Spreads, share, mostS float64) (lengthS float64, ok bool) {
	reaches := func(spreads estimator.Spreads) bool {
		for k, aim := range aims {
			if aim > 0 && !(spreads[k] <= aim) {
				return false
			}
		}
		return true
	}
	if reaches(o.Spreads()) || s.largestA[0] == 0 {
		return 0, reaches(o.Spreads())
	}
	enough := func(lengthS float64) bool { return reaches(o.After(0, share*s.largestA[0], lengthS)) }
	for lengthS = 1; !enough(lengthS); lengthS *= 2 { // upwards, since with drift too long is not enough either
		if lengthS > mostS {
			return 0, false
		}
	}
	for _, less := range [...]float64{0.71, 0.84, 0.92} {
		if enough(less * lengthS) {
			lengthS *= less
		}
	}
	return lengthS, lengthS <= mostS
}

// add sets a plan's nth burst. It rounds it up to whole periods, and weakens it to keep ∫i² dt.
func (s *shop) add(p *basket, n, tone int, share, lengthS float64) {
	if lengthS == 0 {
		return
	}
	hz := s.outlook.FrequenciesHz[tone]
	durationS := math.Ceil(lengthS*hz) / hz
	p.bursts[n] = burst{hz, share * s.largestA[tone] * math.Sqrt(lengthS/durationS), durationS}
	p.lossJ += s.lossW(hz, p.bursts[n].amplitudeA) * durationS
}
