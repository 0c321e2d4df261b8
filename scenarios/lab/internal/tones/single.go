package tones

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// findSines goes from short windows to long ones, and takes each tone out of the current as it is found.
func findSines(s Signal, leastA float64) (found []Tone) {
	if len(s.TimeS) <= fewestRows || s.durationS() == 0 {
		return nil
	}
	var judged []Tone
	scanner, left := newScanner(), Signal{s.TimeS, slices.Clone(s.CurrentA)}
	for lengthS := range s.windowLengthsS() {
		peaks := scanner.peaks(left, lengthS, leastA)
		slices.SortStableFunc(peaks, func(a, b Tone) int { return cmp.Compare(b.AmplitudeA, a.AmplitudeA) })
		judged = slices.DeleteFunc(judged, func(t Tone) bool { return t.EndS-t.StartS < lengthS })
		for _, peak := range peaks {
			if slices.ContainsFunc(found, peak.partOf) || slices.ContainsFunc(judged, func(t Tone) bool { return peak.partOf(t) && peak.AmplitudeA < 2*t.AmplitudeA }) {
				continue
			}
			t, ok := left.follow(peak)
			if judged = append(judged, t); !ok || t.AmplitudeA < leastA || slices.ContainsFunc(found, t.partOf) {
				continue
			}
			companion := slices.IndexFunc(found, func(other Tone) bool { return t.sharedS(other) > 0.8*max(t.EndS-t.StartS, other.EndS-other.StartS) })
			if companion >= 0 { // the faster tone shows the ends better
				t.StartS, t.EndS = found[companion].StartS, found[companion].EndS
			}
			own := left.during(t.StartS, t.EndS)
			if t.AmplitudeA < rippleShare*math.Abs(stat.Mean(own.CurrentA, nil)) {
				continue
			}
			for _, hz := range own.standingOut(t.FrequencyHz, companion >= 0) {
				whole, _ := own.binned(4 * hz).fit(hz)
				whole.subtractFrom(own)
				found = append(found, Tone{StartS: t.StartS, EndS: t.EndS, FrequencyHz: hz, AmplitudeA: cmplx.Abs(whole.phasorA)})
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(found), func(t Tone) bool { return slices.ContainsFunc(found, t.harmonicOf) })
}

// within reports whether most of a tone's span is inside another's.
func (t Tone) within(other Tone) bool { return t.sharedS(other) > (t.EndS-t.StartS)/2 }

func (t Tone) sharedS(other Tone) float64 {
	return min(t.EndS, other.EndS) - max(t.StartS, other.StartS)
}

// partOf reports whether the tone is within another, at a frequency that its span cannot tell from that one's.
func (t Tone) partOf(other Tone) bool {
	return t.within(other) && math.Abs(t.FrequencyHz-other.FrequencyHz)*(t.EndS-t.StartS) < 1
}

// harmonicOf reports whether the tone only comes of another's being clipped, or played in steps.
func (t Tone) harmonicOf(other Tone) bool {
	const mostShare = 0.2
	other.FrequencyHz *= max(math.Round(t.FrequencyHz/other.FrequencyHz), 2)
	return t.partOf(other) && t.AmplitudeA < mostShare*other.AmplitudeA
}

// standingOut returns the frequency if it is a tone, with those of up to three others near it. It takes sines out
// of the current one at a time, until the weakest of them is far above all that is left. A load has no such drop.
func (s Signal) standingOut(hz float64, accompanied bool) (all []float64) {
	const mostPeriods, mostTogether, periodsForEach = 100, 4, 5
	middleS := s.TimeS[0] + s.durationS()/2
	left := s.during(middleS-mostPeriods/hz/2, middleS+mostPeriods/hz/2).binned(2 * hz)
	if len(left.TimeS) < fewestRows/2 {
		return nil
	}
	var taken []sine
	for nextHz := hz; len(taken) < min(max(int(hz*left.durationS()/periodsForEach), 1), mostTogether); {
		taken, all = append(taken, sine{hz: nextHz}), nil
		left.refit(taken)
		weakest := math.Inf(1)
		for _, one := range taken {
			weakest, all = min(weakest, one.weight()), append(all, one.hz)
		}
		lowHz, highHz := slices.Min(all)/2, min(4.2*slices.Max(all), fastestHz(left.intervalS()))
		largest, independent := left.weightiest(lowHz, highHz), (highHz-lowHz)*left.durationS()/float64(len(taken))
		if independent > 0 && weakest > clearance(independent, accompanied)*largest.weight() {
			return all
		}
		if nextHz = largest.hz; nextHz == 0 {
			break
		}
	}
	return nil
}

// clearance is how far a tone must be above all else, which is seen at so many independent frequencies. With
// few, some swings of a load can look like a sine by chance, though hardly over the very span of another tone.
// The constants are those at which no measured drive, pulse test or slow test has a tone.
func clearance(independent float64, accompanied bool) float64 {
	if accompanied {
		return 2.5
	}
	scarcity := 18 / independent
	return 3 + scarcity*square(scarcity)
}

// refit fits each sine again with the others taken out, as they have been.
func (s Signal) refit(sines []sine) {
	for range min(len(sines), 3) {
		for k := len(sines) - 1; k >= 0; k-- {
			sines[k].phasorA = -sines[k].phasorA
			sines[k].subtractFrom(s)
			sines[k] = s.fitNear(sines[k].hz)
			sines[k].subtractFrom(s)
		}
	}
}

// weight is the amplitude, tilted so that the spectrum of a usual load is about level.
func (s *sine) weight() float64 { return cmplx.Abs(s.phasorA) * math.Sqrt(s.hz) }

// weightiest returns the sine of most weight in a band.
func (s Signal) weightiest(lowHz, highHz float64) (largest sine) {
	for hz := lowHz; hz < highHz; hz += 0.5 / s.durationS() {
		if one, _ := s.fit(hz); one.weight() > largest.weight() {
			largest = one
		}
	}
	return largest
}
