package cycles

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/cycles/internal/reader"
)

// settleOCV leaves one curve that rises in SoC within 0 to 1, and says what it took to get there.
func (t *Table) settleOCV(depth, chargeAh []float64, atC *float64) error {
	if err := t.findSoC(depth, chargeAh); err != nil {
		return err
	}
	c, err := t.curveAt(atC)
	if err != nil {
		return err
	}
	const slack, hair = 0.1, 1e-9
	switch lo, hi := c.soc[0], lastOf(c.soc); {
	case lo < -slack || hi > 1+slack || hi <= 0 || lo >= 1:
		return fmt.Errorf("the SoC runs from %.4g to %.4g; expected 0 to 1, or 0 to 100%%. To say which, %s or fraction", lo, hi, reader.Advise("soc-unit=%"))
	case lo < 0 || hi > 1:
		if lo < -hair || hi > 1+hair {
			t.warn("the SoC runs from %.4g to %.4g, and the curve was cut to the part within 0 to 1", lo, hi)
		}
		inside := slices.DeleteFunc(slices.Clone(c.soc), func(z float64) bool { return z < hair || z > 1-hair })
		c = tabulate(append(inside, max(lo, 0), min(hi, 1)), c.at)
	}
	t.SoC, t.VoltageV, t.TemperatureC = c.soc, c.value, nil
	t.smoothStrayPoints()
	return nil
}

// smoothStrayPoints puts a lone point that breaks a dense curve's rise on the line between its neighbours.
func (t *Table) smoothStrayPoints() {
	const fallV, pointsForEach = 0.01, 50 // a smaller fall is a plateau's ripple, which the model takes
	z, v := t.SoC, slices.Clone(t.VoltageV)
	var strays []int
	for k := 2; k < len(v)-1; k++ {
		if v[k] >= v[k-1]-fallV {
			continue
		}
		stray := k
		if v[k+1] < v[k-1] { // so it is the point before that is too high
			stray--
		}
		if v[stray+1] >= v[stray-1] {
			v[stray] = v[stray-1] + (v[stray+1]-v[stray-1])*(z[stray]-z[stray-1])/(z[stray+1]-z[stray-1])
			strays = append(strays, stray)
		}
	}
	if len(strays) > 0 && len(strays)*pointsForEach <= len(v) {
		k := strays[0]
		t.warn("%d point(s) break the curve's rise, and were put on the line between their neighbours; the first is at SoC %.4g, from %.4f to %.4f V", len(strays), z[k], t.VoltageV[k], v[k])
		t.VoltageV = v
	}
}

// findSoC takes a table against charge, as on a data sheet, to run from one end of the SoC to the other.
func (t *Table) findSoC(depth, chargeAh []float64) error {
	switch {
	case depth != nil:
		t.SoC = depth
		floats.Scale(-1, t.SoC)
		floats.AddConst(1, t.SoC)
	case chargeAh != nil:
		lo, hi := floats.Min(chargeAh), floats.Max(chargeAh)
		trend := stat.Correlation(chargeAh, t.VoltageV, nil)
		if !(math.Abs(trend) > 0.5) {
			return fmt.Errorf("the voltage neither rises nor falls with the charge; expected one curve, so %s", reader.Advise("where=COLUMN=VALUE"))
		}
		t.warn("the voltage is against charge, and its span of %.4g Ah was taken as SoC 0 to 1; a curve measured under load lies below the OCV", hi-lo)
		if trend < 0 {
			lo, hi = hi, lo
		}
		for _, ah := range chargeAh {
			t.SoC = append(t.SoC, math.Abs((ah-lo)/(hi-lo)))
		}
	}
	if floats.Min(t.SoC) == floats.Max(t.SoC) {
		return errors.New("every row has the same SoC; expected a curve")
	}
	return nil
}

func tabulate(soc []float64, value func(soc float64) float64) curve {
	slices.Sort(soc)
	c := curve{soc: slices.Compact(soc)}
	for _, z := range c.soc {
		c.value = append(c.value, value(z))
	}
	return c
}

// blend is a weighted mean of two curves. Where only one reaches, the other keeps its last distance from it.
func blend(a, b curve, weight float64) curve {
	lo, hi := max(a.soc[0], b.soc[0]), min(lastOf(a.soc), lastOf(b.soc))
	return tabulate(slices.Concat(a.soc, b.soc), func(z float64) float64 {
		shared := min(max(z, lo), hi)
		apart := b.at(shared) - a.at(shared)
		if z < a.soc[0] || z > lastOf(a.soc) {
			return b.at(z) - (1-weight)*apart
		}
		return a.at(z) + weight*apart
	})
}

// spans reports whether some rows cover most of the table's SoC, as a curve of their own would.
func (t *Table) spans(rows []int) bool {
	soc := pick(t.SoC, rows)
	return floats.Max(soc)-floats.Min(soc) >= 0.7*(floats.Max(t.SoC)-floats.Min(t.SoC))
}

// curveAt chooses among curves at several temperatures.
func (t *Table) curveAt(atC *float64) (curve, error) {
	temperaturesC, rows := t.byTemperature()
	if len(temperaturesC) == 1 || slices.ContainsFunc(temperaturesC, func(c float64) bool { return !t.spans(rows[c]) }) { // as measured along one curve
		if atC != nil {
			t.warn("temperature-c acts on nothing, as the table has one curve")
		}
		t.TemperatureC = nil
		_, rows = t.byTemperature()
		return t.meanOfBranches(rows[roomC])
	}
	if atC == nil {
		below, above, weight := between(temperaturesC, roomC)
		if atC = &temperaturesC[below]; weight > 0.5 {
			atC = &temperaturesC[above]
		}
		t.warn("it has curves at %v °C, and that at %g °C was taken; for another, %s", temperaturesC, *atC, reader.Advise("temperature-c=DEGREES"))
	} else if *atC < temperaturesC[0] || *atC > lastOf(temperaturesC) {
		t.warn("it has curves at %v °C, and the nearest was taken for %g °C", temperaturesC, *atC)
	}
	below, above, weight := between(temperaturesC, *atC)
	colder, err := t.meanOfBranches(rows[temperaturesC[below]])
	if err != nil || below == above {
		return colder, err
	}
	warmer, err := t.meanOfBranches(rows[temperaturesC[above]])
	if t.Warnings = slices.Compact(t.Warnings); err != nil {
		return warmer, err
	}
	return blend(colder, warmer, weight), nil
}

// meanOfBranches reads rows that go along the SoC once, or twice: on discharge and on charge.
func (t *Table) meanOfBranches(rows []int) (curve, error) {
	branches, direction := [][]int{rows[:1]}, 0.0
	for k := 1; k < len(rows); k++ {
		last := &branches[len(branches)-1]
		if step := t.SoC[rows[k]] - t.SoC[rows[k-1]]; step*direction < 0 {
			branches, direction = append(branches, rows[k:k+1]), 0
		} else if *last = (*last)[:len(*last)+1]; step != 0 {
			direction = step
		}
	}
	first := newCurve(pick(t.SoC, branches[0]), pick(t.VoltageV, branches[0]))
	switch {
	case len(branches) == 1:
		if 3*len(first.soc) < 2*len(rows) {
			t.warn("it has several voltages for each SoC, and their mean was taken")
		}
		return first, nil
	case len(branches) > 2 || !t.spans(branches[0]) || !t.spans(branches[1]):
		turn := branches[1][0]
		return first, fmt.Errorf("point %d has SoC %.6g after %.6g; expected the SoC in order, in one curve or two branches. To choose among more, %s",
			turn+1, t.SoC[turn], t.SoC[lastOf(branches[0])], reader.Advise("where=COLUMN=VALUE"))
	}
	t.warn("it has two branches, and their mean was taken; for one alone, %s or where=COLUMN=VALUE", reader.Advise("voltage-column=NAME"))
	return blend(first, newCurve(pick(t.SoC, branches[1]), pick(t.VoltageV, branches[1])), 0.5), nil
}
