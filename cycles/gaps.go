package cycles

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles/internal/reader"
)

// reviewTimes warns of gaps, and of times too coarse to use.
func (t *Table) reviewTimes() {
	if len(t.Gaps) > 0 {
		lengthS := func(row int) float64 { return t.TimeS[row] - t.TimeS[row-1] }
		longest := slices.MaxFunc(t.Gaps, func(a, b int) int { return cmp.Compare(lengthS(a), lengthS(b)) })
		cure := "To join the rows across it, " + reader.Advise(fmt.Sprintf("max-gap=%.0f", math.Ceil(lengthS(longest))))
		if t.Kind == LogKind && !t.restsTaken && t.idleBeside(floats.Norm(t.CurrentA, math.Inf(1)), longest) {
			cure += "; if the logger is off only while the battery rests, " + reader.Advise("gaps=rest")
		}
		t.warn("the logging has %d gap(s), in which nothing is counted; the longest is %.6g s, from %.10g s. %s", len(t.Gaps), lengthS(longest), t.TimeS[longest-1], cure)
	}
	// A profile written by hand repeats a time at each step.
	if repeats := t.repeatedTimes(); 2*repeats >= t.Rows() && (t.Kind == LogKind || t.Rows() > handWrittenRows) {
		t.warn("%d of %d rows repeat the time before them, so the times are too coarse to count by; if the rows are of several cells or vehicles, %s",
			repeats, t.Rows(), reader.Advise("where=COLUMN=VALUE"))
	}
}

const handWrittenRows = 50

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
	const shortestS, shortRestS = 10, 120
	timeS, load := t.TimeS, t.load()
	var aroundS []float64
	for row := 1; row < len(timeS); row++ {
		lengthS := timeS[row] - timeS[row-1]
		if lengthS <= cmp.Or(maxGapS, shortestS) || maxGapS == 0 && lengthS <= shortRestS && load[row] == 0 && load[row-1] == 0 {
			continue
		}
		if maxGapS > 0 || t.standsOut(row, &aroundS) {
			rows = append(rows, row)
		}
	}
	return rows
}

// standsOut reports whether an interval is far longer than nearly all around it, or than the few on each side:
// dropouts come in clusters, and slow logging in unbroken stretches. shortS is only room to work in.
func (t *Table) standsOut(row int, shortS *[]float64) bool {
	const ratio, reach, near = 10, 20, 3
	timeS, load := t.TimeS, t.load()
	lengthS, alike, alone := timeS[row]-timeS[row-1], 0, load[row] != 0 || load[row-1] != 0
	*shortS = (*shortS)[:0]
	for apart := 1; apart <= reach && (alike < 2 || alone); apart++ {
		for _, k := range [...]int{row - apart, row + apart} {
			switch {
			case k < 1 || k >= len(timeS):
			case ratio*(timeS[k]-timeS[k-1]) >= lengthS:
				alike, alone = alike+1, alone && apart > near
			default:
				*shortS = append(*shortS, timeS[k]-timeS[k-1])
			}
		}
	}
	if alike < min(2, alike+len(*shortS)) {
		return t.Kind == LogKind || wasLogged(*shortS, lengthS, load[row] == load[row-1])
	}
	return alone && wasLogged(*shortS, lengthS, true)
}

func lastOf[T int | float64](values []T) T { return values[len(values)-1] }

// wasLogged tells a recorded load from a list of corners, whose long intervals are meant. A recorder keeps
// a steady pace. One that does not is known by a vast interval across which the load does not hold still.
func wasLogged(aroundS []float64, lengthS float64, holds bool) bool {
	const fewest, jitter, vast = 8, 1.5, 100
	slices.Sort(aroundS)
	n := len(aroundS)
	if n < fewest || aroundS[n/2] == 0 { // stamps in whole minutes
		return false
	}
	return aroundS[n-1-n/8] <= jitter*aroundS[n/8] || !holds && lengthS > vast*aroundS[n-1-n/8]
}

// load is whichever column says what the store was asked for.
func (p *Profile) load() []float64 {
	switch {
	case p.SpeedMps != nil:
		return p.SpeedMps
	case p.CurrentA != nil:
		return p.CurrentA
	}
	return p.PowerW
}

// Logged returns the profile with its gaps taken out, so that each row after one follows straight on.
func (t *Table) Logged() *Profile {
	p := t.Profile
	if len(t.Gaps) == 0 {
		return &p
	}
	p.TimeS = slices.Clone(p.TimeS)
	for row, gaps := 1, t.Gaps; row < len(p.TimeS); row++ {
		if p.TimeS[row] = p.TimeS[row-1]; len(gaps) > 0 && gaps[0] == row {
			gaps = gaps[1:]
		} else {
			p.TimeS[row] += t.TimeS[row] - t.TimeS[row-1]
		}
	}
	return &p
}
