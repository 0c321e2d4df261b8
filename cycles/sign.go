package cycles

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/cycles/internal/reader"
)

// votes counts the steps in current that the voltage answers rightly and wrongly.
type votes struct{ right, wrong float64 }

func (v *votes) add(stepA, stepV, weight float64) {
	if stepA*stepV > 0 {
		v.wrong += weight
	} else if stepV != 0 {
		v.right += weight
	}
}

// split reports whether the smaller side has at least a share of the votes.
func (v votes) split(share float64) bool { return min(v.right, v.wrong) >= share*(v.right+v.wrong) }

// answers is how a log's voltage follows the steps in its current.
type answers struct {
	// plain is the large steps whose answer stands well clear of the voltage's other changes.
	// weighed counts each step by ΔI·ΔV.
	all, plain, weighed votes
	// inProportion is Σ|ΔI·ΔV| / √(ΣΔI²·ΣΔV²): 1 for a resistor, and 2/π for noise.
	inProportion float64
}

// answers pairs each step in current with that in voltage so many rows later.
func (t *Table) answers(lag int) (a answers) {
	peakA := floats.Norm(t.CurrentA, math.Inf(1))
	each := func(visit func(stepA, stepV float64)) {
		for k := max(1, 1-lag); k < min(t.Rows(), t.Rows()-lag); k++ {
			visit(t.CurrentA[k]-t.CurrentA[k-1], t.VoltageV[k+lag]-t.VoltageV[k+lag-1])
		}
	}
	var quietV, quiet, squaresA, squaresV float64
	each(func(stepA, stepV float64) {
		if squaresA, squaresV = squaresA+stepA*stepA, squaresV+stepV*stepV; math.Abs(stepA) <= peakA/50 {
			quietV, quiet = quietV+math.Abs(stepV), quiet+1
		}
	})
	each(func(stepA, stepV float64) {
		if a.weighed.add(stepA, stepV, math.Abs(stepA*stepV)); math.Abs(stepA) > peakA/50 {
			a.all.add(stepA, stepV, 1)
		}
		if math.Abs(stepA) > peakA/4 && quiet >= 10 && math.Abs(stepV) > 6*quietV/quiet {
			a.plain.add(stepA, stepV, 1)
		}
	})
	a.inProportion = (a.weighed.right + a.weighed.wrong) / math.Sqrt(squaresA*squaresV)
	return a
}

// alignedAnswers allows for a voltage that was logged a row before or after its current.
func (t *Table) alignedAnswers() answers {
	const resistive, fewestSteps = 0.75, 4
	a := t.answers(0)
	if a.inProportion > resistive && !a.weighed.split(0.1) {
		return a
	}
	net := func(a answers) float64 { return math.Abs(a.weighed.right - a.weighed.wrong) }
	for _, shift := range []struct {
		rows int
		when string
	}{{-1, "before"}, {1, "after"}} {
		if b := t.answers(shift.rows); b.inProportion > resistive && net(b) > 0.9*(b.weighed.right+b.weighed.wrong) && net(b) > 1.5*net(a) && b.all.right+b.all.wrong >= fewestSteps {
			t.warn("the voltage answers each step in current one row %s it, which makes the resistances wrong; shift one of the two columns by a row", shift.when)
			return b
		}
	}
	return a
}

// checkSign asks the steps in current first, and failing those the trend.
func (t *Table) checkSign(given Sign) {
	a := t.alignedAnswers()
	lo, hi := floats.Min(t.CurrentA), floats.Max(t.CurrentA)
	oneSided := min(-lo, hi) < max(-lo, hi)/1000
	bothWays := min(a.plain.right, a.plain.wrong) >= 2 && a.plain.split(0.25) ||
		min(a.all.right, a.all.wrong) >= 5 && a.weighed.split(0.05) && a.inProportion > 0.85
	const convincing = 3 // standard deviations, were the votes tosses of a coin
	switch {
	case oneSided && bothWays:
		t.SignDoubted = true
		t.warn("the current has one sign but the voltage answers it both ways, so it may be a magnitude; export it with its sign, or with a column of states or codes that is named direction")
		return
	case math.Abs(a.all.wrong-a.all.right) > convincing*math.Sqrt(a.all.wrong+a.all.right):
		t.SignDoubted = a.all.wrong > a.all.right
	case a.plain.right+a.plain.wrong > 0:
		t.SignDoubted = a.plain.wrong > 4*a.plain.right
	case a.inProportion > 0.9 && a.all.right+a.all.wrong >= 2 && !a.weighed.split(0.1):
		t.SignDoubted = a.weighed.wrong > a.weighed.right
	default:
		t.SignDoubted = t.risesWithChargeTaken()
	}
	if !t.SignDoubted {
		return
	}
	cure := ""
	if other := "charge"; given == SignOfFormat {
		if t.Sign == ChargePositive {
			other = "discharge"
		}
		cure = "; if " + other + " is positive, " + reader.Advise("sign="+other)
	}
	t.warn("read as %s, the voltage rises on discharge, so the current's sign looks wrong%s", t.Sign, cure)
}

func (t *Table) risesWithChargeTaken() bool {
	var chargeAs, volts []float64
	total := 0.0
	for k := 1; k < t.Rows(); k++ {
		if total += t.CurrentA[k] * (t.TimeS[k] - t.TimeS[k-1]); k%(t.Rows()/1000+1) == 0 {
			chargeAs, volts = append(chargeAs, total), append(volts, t.VoltageV[k])
		}
	}
	// A cell at rest relaxes, and its sensor's offset moves less charge than this.
	const fewestRows, telling, leastAs = 10, 0.03, 3.6
	return len(volts) >= fewestRows && floats.Max(chargeAs)-floats.Min(chargeAs) > leastAs &&
		floats.Max(volts)-floats.Min(volts) > telling*math.Abs(floats.Max(volts)) && stat.Kendall(chargeAs, volts, nil) > 0.6
}
