package joint

import (
	"math"

	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/ocvline"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// Mixture keeps each Gaussian of the belief narrow enough for a straight line to stand in for
// the OCV across it, with no more of them than that takes. A sample splits at most one, and
// merges at most two into one.
type Mixture struct {
	// Turn is the component that next looks for another to merge with.
	Turn int
}

// candidate is a component, and its weight times the share of a sample that its line loses.
type candidate struct {
	at   int
	gain float64
}

// curvedShare is the share of a sample's information that is lost to the error of a line, over a
// stretch of SoC with the given variance. It is zero where that is not worth a split.
func (f *Filter) curvedShare(s *step, line *ocvline.Line, socVariance float64) float64 {
	lostV2 := line.Variance + line.Inflection
	allowedV2 := square(f.c.ErrorV)
	if allowedV2 == 0 {
		allowedV2 = s.noiseV2 / s.persistence
	}
	if lostV2 < square(tuning.Of.ChordShare)*allowedV2 || socVariance < square(tuning.Of.RoughSoC) {
		return 0
	}
	return lostV2 / (lostV2 + allowedV2)
}

// Tiles is the number of pieces into which a first guess is split.
func Tiles() int { return int(1/tuning.Of.TileSoC) + 1 }

// split divides a component along the SoC at which the OCV is read, and reports whether it did.
func (*Mixture) split(f *Filter, c candidate) bool {
	k, u, t := &f.Kalman, &f.measurement.U, &tuning.Of
	room := kalman.MaxComponents - k.Count + 1
	if c.gain < t.NegligibleCost || room < 3 {
		return false
	}
	offset, variance := k.Moments(c.at, u)
	count := Tiles()
	if variance < square(2*t.TileSoC) || room < count {
		// Three pieces can keep a Gaussian's moments up to the fifth.
		reach := math.Sqrt(3 * (1 - t.PieceShare) * variance)
		k.Split(c.at, u, t.PieceShare*variance, []kalman.Piece{{Share: 2.0 / 3}, {Shift: -reach, Share: 1.0 / 6}, {Shift: reach, Share: 1.0 / 6}})
		return true
	}
	// One so wide is a first guess, or follows a gap. Its pieces cover the SoC evenly from 0 to 1, and no more.
	var pieces [kalman.MaxComponents]kalman.Piece
	mean, total := f.surfaceSoC()+offset, 0.0
	apart := 1 / float64(count-1)
	width := t.PieceShare * square(apart) // at which neighbours add up to a level density
	for n := range count {
		shift := float64(n)*apart - mean
		pieces[n] = kalman.Piece{Shift: shift, Share: math.Exp(-square(shift) / (variance - width) / 2)}
		total += pieces[n].Share
	}
	for n := range count {
		pieces[n].Share /= total
	}
	k.Split(c.at, u, width, pieces[:count])
	return true
}

// merge joins the component whose turn it is to its nearest, if that loses next to nothing, or
// less than the room would gain, or if one line would do for both. The loss is Salmond's (1990).
func (x *Mixture) merge(f *Filter, s *step, waiting candidate) {
	k, t := &f.Kalman, &tuning.Of
	if k.Count == 1 {
		return
	}
	x.Turn = (x.Turn + 1) % k.Count
	a, b, cost, distance := x.Turn, -1, math.Inf(1), 0.0
	for n := range k.Count {
		if n == a {
			continue
		}
		wa, wn, d := k.Components[a].Weight, k.Components[n].Weight, k.Distance(a, n, f.Charge.SoCAt, f.Charge.GAt)
		if c := d * wa * wn / (wa + wn); c < cost {
			b, cost, distance = n, c, d
		}
	}
	full := k.Count+2 > kalman.MaxComponents
	if b >= 0 && (cost < t.NegligibleCost || full && cost < t.PieceShare*waiting.gain || distance < t.CloseDistance && straightAcross(f, s, a, b)) {
		k.Merge(a, b)
	}
}

// straightAcross reports whether two components together would be well short of needing a split.
func straightAcross(f *Filter, s *step, a, b int) bool {
	k := &f.Kalman
	share := k.Components[b].Weight / (k.Components[a].Weight + k.Components[b].Weight)
	offsetA, varianceA := k.Moments(a, &f.measurement.U)
	offsetB, varianceB := k.Moments(b, &f.measurement.U)
	variance := (1-share)*varianceA + share*varianceB + share*(1-share)*square(offsetB-offsetA)
	line := ocvline.Chord(f.ocv, f.surfaceSoC()+offsetA+share*(offsetB-offsetA), 2*variance, f.beyondSoC())
	return f.curvedShare(s, &line, 2*variance) == 0
}
