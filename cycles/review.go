package cycles

import (
	"cmp"
	"slices"
)

// review looks for what would mislead an estimator.
func (t *Table) review(o *Options) {
	if t.Kind != LogKind {
		return
	}
	if t.Gaps = t.findGaps(o.MaxGapS); len(t.Gaps) > 0 {
		lengthS := func(row int) float64 { return t.TimeS[row] - t.TimeS[row-1] }
		longest := slices.MaxFunc(t.Gaps, func(a, b int) int { return cmp.Compare(lengthS(a), lengthS(b)) })
		t.warn("the logging has %d gap(s); the longest is %.6g s, from %.10g s", len(t.Gaps), lengthS(longest), t.TimeS[longest-1])
	}
	t.checkSign()
	repeats := t.repeatedTimes()
	if 2*repeats > t.Rows() {
		t.warn("%d of %d rows repeat the time before them, so the times are too coarse to count charge well", repeats, t.Rows())
	}
}

func (t *Table) repeatedTimes() (n int) {
	for k := 1; k < len(t.TimeS); k++ {
		if t.TimeS[k] == t.TimeS[k-1] {
			n++
		}
	}
	return n
}

// findGaps finds intervals far longer than those around them. Cyclers log a rest
// slowly and a pulse fast, so no one length would do.
func (t *Table) findGaps(maxGapS float64) (rows []int) {
	const shortestS, shortRestS, ratio, reach = 10, 120, 10, 20
	timeS := t.TimeS
	for row := 1; row < len(timeS); row++ {
		lengthS := timeS[row] - timeS[row-1]
		if lengthS <= cmp.Or(maxGapS, shortestS) || maxGapS == 0 && lengthS <= shortRestS && t.CurrentA[row] == 0 && t.CurrentA[row-1] == 0 {
			continue
		}
		alike, around := 0, 0
		for k := max(row-reach, 1); k <= min(row+reach, len(timeS)-1) && maxGapS == 0 && alike < 2; k++ {
			if k != row {
				if around++; ratio*(timeS[k]-timeS[k-1]) >= lengthS {
					alike++
				}
			}
		}
		if maxGapS > 0 || alike < min(2, around) {
			rows = append(rows, row)
		}
	}
	return rows
}

// chargeAh returns the trapezoid sums of the discharge and of the charge current.
// They run straight across any gap.
func (p *Profile) chargeAh() (discharged, charged float64) {
	for k := 1; k < len(p.CurrentA); k++ {
		a, b, hours := p.CurrentA[k-1], p.CurrentA[k], (p.TimeS[k]-p.TimeS[k-1])/3600
		discharged += (max(a, 0) + max(b, 0)) / 2 * hours
		charged -= (min(a, 0) + min(b, 0)) / 2 * hours
	}
	return discharged, charged
}
