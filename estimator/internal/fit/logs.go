package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/hessim/hessim/estimator/internal/replay"
)

// log is a dynamic test or a slow branch, as least squares takes it.
type log struct {
	rows []replay.Row
	// worth is how much of an independent look at the model's error each row is. It is
	// zero for a row that is not used.
	worth []float64
	// size is how large that error is likely to be there, as a multiple of that at rest.
	size []float64
	// quoted marks the rows between MinSoC and MaxSoC.
	quoted []bool

	slow       *branch // nil for a dynamic test
	soc        float64 // at the start, or after the opening charge
	openingAh  float64
	capacityAh float64 // the likely one
	faded      bool    // it has a capacity of its own
}

// The model's error forgets itself in about this much time, this much charge, or
// this many C of changes in the current.
// Rows are weighed by these, so the rate of logging does not count.
const (
	alikeS   = 400
	alikeSoC = 0.005
	alikeC   = 50
	// A slow test shows the OCV of no drive, and counts this much beside one.
	slowWorth = 0.05
	// The error doubles in variance under this ohmic drop, or where the OCV is this steep, at which half a
	// point of SoC is as many millivolts as a good fit misses by.
	doublingV      = 0.1
	doublingSlopeV = 0.4
)

// A fit uses no more rows of a log than about this. The rest still carry their current.
const mostRows = 5000

func (f *fitter) makeLogs() (*solution, error) {
	used := 0
	for _, t := range f.Tests {
		l := &log{rows: t.Rows, soc: t.InitialSoC, openingAh: f.openingAh(t), capacityAh: f.likelyCapacityAh(meanTemperatureC(t.Rows))}
		ohm, err := stepResistance(t)
		if err != nil {
			ohm = f.cell.RsOhm
		}
		f.survey(l, ohm)
		f.logs, used = append(f.logs, l), used+len(t.Rows)
	}
	const fewestRows = 50
	if used < fewestRows {
		return nil, fmt.Errorf("the dynamic logs have %d samples; expected at least %d", used, fewestRows)
	}
	if !slices.ContainsFunc(f.logs, func(l *log) bool { return slices.Contains(l.quoted, true) }) {
		for _, l := range f.logs {
			l.quoted = slices.Repeat([]bool{true}, len(l.rows))
		}
	}
	if f.OCVV == nil {
		b := f.branches[0]
		l := &log{rows: b.rows, slow: b, soc: b.startSoC(), capacityAh: b.capacityAh}
		f.survey(l, f.cell.RsOhm)
		f.logs = append(f.logs, l)
	}
	first := &solution{shape: &replay.Shape{Cell: f.cell}}
	for _, l := range f.logs {
		u := replay.Of(&f.cell, l.soc)
		u[replay.Capacity], u[replay.Branch] = math.Log(l.capacityAh), l.firstBranch()
		first.logs = append(first.logs, &replay.Log{Rows: l.rows, Unknowns: u, OpeningAh: l.openingAh})
	}
	return first, nil
}

// firstBranch is the hysteresis at the start. A cell leaves one branch for the other
// sooner at its ends than in between, so a test from an end is on its own from the first.
func (l *log) firstBranch() float64 {
	switch {
	case l.openingAh > 0:
		return 0
	case l.soc > MaxSoC:
		return -1
	case l.soc < 1-MaxSoC:
		return 1
	}
	return 0
}

// openingAh is the charge with which a test that is said to start full opens. It is
// full only once that is over. Less than 1% of what it then gives is mere braking.
func (f *fitter) openingAh(t Test) float64 {
	if t.InitialSoC < 1 {
		return 0
	}
	var outAh, leastAh, mostAh float64
	for k := range t.Rows {
		outAh += f.chargeAh(&t.Rows[k])
		leastAh, mostAh = min(leastAh, outAh), max(mostAh, outAh)
	}
	spanAh := mostAh - leastAh
	outAh, leastAh = 0, 0
	for k := 0; k < len(t.Rows) && outAh-leastAh < spanAh/20; k++ {
		outAh += f.chargeAh(&t.Rows[k])
		leastAh = min(leastAh, outAh)
	}
	if -leastAh < spanAh/100 {
		return 0
	}
	return -leastAh
}

// survey sets each row's worth and size, by the counted charge and a resistance.
func (f *fitter) survey(l *log, ohm float64) {
	n := len(l.rows)
	l.worth, l.size, l.quoted = make([]float64, n), make([]float64, n), make([]bool, n)
	soc, loadA2, total := l.soc-l.openingAh/l.capacityAh, 0.0, 0.0
	for k := range l.rows {
		r := &l.rows[k]
		drop := f.chargeAh(r) / l.capacityAh
		soc -= drop
		const loadS = 60
		loadA2 += (square(r.MeanA) - loadA2) * r.DtS / (r.DtS + loadS)
		_, slopeV := f.cell.OCV.At(soc - math.Sqrt(loadA2)/l.capacityAh/20) // about where the surface is
		_, hereV := f.cell.OCV.At(soc)
		l.size[k] = math.Sqrt(1 + square(ohm/doublingV)*(loadA2+square(r.CurrentA)) + square(max(slopeV, hereV)/doublingSlopeV))
		if l.worth[k] = min(r.DtS/alikeS+math.Abs(drop)/alikeSoC+math.Abs(r.CurrentA-l.rows[max(k-1, 0)].CurrentA)/l.capacityAh/alikeC, 1); l.slow != nil {
			l.worth[k] *= slowWorth
		}
		l.quoted[k], total = soc >= MinSoC && soc <= MaxSoC, total+l.worth[k]
	}
	most := mostRows
	if l.slow != nil {
		most /= 10
	}
	if n <= most {
		return
	}
	// A row that is kept stands for those before it. The stride wanders by the golden
	// ratio, or it could fall in step with the load.
	gathered, kept := 0.0, 0.0
	for k, worth := range l.worth {
		_, wander := math.Modf(kept * math.Phi)
		if gathered, l.worth[k] = gathered+worth, 0; gathered >= (0.5+wander)*total/float64(most) {
			l.worth[k], gathered, kept = gathered, 0, kept+1
		}
	}
	l.condense()
}

// condense joins each row that is not used to the next, while the current is steady.
// A fit then takes about as long at any rate of logging.
func (l *log) condense() {
	const steadyC, mostSoC = 0.02, 0.002
	rows, n := slices.Clone(l.rows), 0
	for k, r := range l.rows {
		if last := &rows[max(n-1, 0)]; n > 1 && l.worth[n-1] == 0 && math.Abs(r.MeanA-last.MeanA) < steadyC*l.capacityAh &&
			math.Abs(last.MeanA)*last.DtS < 3600*mostSoC*l.capacityAh && r.DtS+last.DtS > 0 {
			r.DtS, r.MeanA = r.DtS+last.DtS, (r.MeanA*r.DtS+last.MeanA*last.DtS)/(r.DtS+last.DtS)
			r.Averaged, n = false, n-1
		}
		rows[n], l.worth[n], l.size[n], l.quoted[n] = r, l.worth[k], l.size[k], l.quoted[k]
		n++
	}
	l.rows, l.worth, l.size, l.quoted = rows[:n], l.worth[:n], l.size[:n], l.quoted[:n]
}

// recharges reports whether a dynamic test takes in enough charge at a stretch to show
// the other branch of the OCV. Braking does not.
func (f *fitter) recharges() bool {
	const leastSoC = 0.1
	for _, l := range f.logs[:len(f.Tests)] {
		inAh := 0.0
		for k := range l.rows {
			if inAh = max(inAh-f.chargeAh(&l.rows[k]), 0); inAh > leastSoC*l.capacityAh {
				return true
			}
		}
	}
	return false
}

// weigh sets the rows' weights from a solution's residuals: white noise, which every
// row has afresh, and the model's error, which rows share.
func (f *fitter) weigh(s *solution) {
	var stepsV []float64
	var squareSum, sizeSum, worthSum float64
	for n, l := range f.logs[:len(f.Tests)] {
		modelV, _ := s.replay(n, l.rows)
		for k, r := range l.rows {
			v := r.VoltageV - modelV[k]
			worth := l.worth[k] / square(l.size[k])
			squareSum, sizeSum, worthSum = squareSum+worth*v*v, sizeSum+l.worth[k], worthSum+worth
		}
		rows := f.Tests[n].Rows
		modelV, _ = s.replay(n, rows)
		for k := 1; k < len(rows); k++ {
			stepsV = append(stepsV, math.Abs(rows[k].VoltageV-modelV[k]-rows[k-1].VoltageV+modelV[k-1]))
		}
	}
	slices.Sort(stepsV)
	const medianOverSigma, leastV = 0.6745 * math.Sqrt2, 1e-5 // for the difference of two normal samples
	f.whiteV = max(min(stepsV[len(stepsV)/2]/medianOverSigma, math.Sqrt(squareSum/worthSum)), leastV)
	errorV2 := max(squareSum-square(f.whiteV)*worthSum, 0) / sizeSum
	errorV2 = max(errorV2, square(fastErrorV*f.fastC))
	for _, l := range f.logs {
		for k, worth := range l.worth {
			if l.rows[k].Weight = 0; worth > 0 {
				l.rows[k].Weight = 1 / math.Sqrt(square(f.whiteV)+errorV2*square(l.size[k])/worth)
			}
		}
	}
}

// Start is the state of charge that a test's first voltage suggests, and how far
// that voltage is from the one expected.
type Start struct{ SoC, MissV float64 }

// starts looks at the first rows of each test, or those that end its opening charge.
func (f *fitter) starts(first *solution) (starts []Start) {
	for n, l := range f.logs[:len(f.Tests)] {
		rows, restV := f.Tests[n].Rows, 0.0
		for inAh := 0.0; inAh < l.openingAh*(1-1e-9); inAh -= f.chargeAh(&rows[0]) {
			rows = rows[1:]
		}
		rows = rows[:min(len(rows), 5)]
		for _, r := range rows {
			restV += (r.VoltageV + first.shape.Cell.RsOhm*r.CurrentA) / float64(len(rows))
		}
		expectedV, _ := f.cell.OCV.At(l.soc)
		starts = append(starts, Start{socAt(f.cell.OCV, restV), restV - expectedV})
	}
	return starts
}
