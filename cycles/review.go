package cycles

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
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
	if t.SignDoubted = t.risesOnDischarge(); t.SignDoubted {
		t.warn("read as %s, the voltage rises on discharge, so the current's sign looks wrong", t.Sign)
	}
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

// risesOnDischarge asks the steps in current first, and failing those the trend.
func (t *Table) risesOnDischarge() bool {
	peakA := floats.Norm(t.CurrentA, math.Inf(1))
	var sum, sumSquares float64
	for k := 1; k < t.Rows(); k++ {
		if stepA := t.CurrentA[k] - t.CurrentA[k-1]; math.Abs(stepA) > peakA/50 {
			x := stepA * (t.VoltageV[k] - t.VoltageV[k-1])
			sum, sumSquares = sum+x, sumSquares+x*x
		}
	}
	const convincing = 3 // standard deviations of that sum, were its terms' signs random
	if math.Abs(sum) > convincing*math.Sqrt(sumSquares) {
		return sum > 0
	}
	// Along a cell's OCV curve, voltage falls with the charge taken out.
	chargeAs, volts := make([]float64, 0, 1024), make([]float64, 0, 1024)
	total := 0.0
	for k := 1; k < t.Rows(); k++ {
		if total += t.CurrentA[k] * (t.TimeS[k] - t.TimeS[k-1]); k%(t.Rows()/1000+1) == 0 {
			chargeAs, volts = append(chargeAs, total), append(volts, t.VoltageV[k])
		}
	}
	const fewestRows, telling = 10, 0.03
	return len(volts) >= fewestRows && floats.Max(volts)-floats.Min(volts) > telling*math.Abs(floats.Max(volts)) && stat.Kendall(chargeAs, volts, nil) > 0.6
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
