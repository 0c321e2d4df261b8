package estimator

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// branch is the longest stretch of a slow test in one direction, taken to run
// from one end of the cell's range to the other.
type branch struct {
	samples    []Sample
	sign       float64 // +1 discharge, −1 charge
	capacityAh float64
	typicalA   float64
}

// findBranch returns the stretch that moves most charge, or nil if there is none.
func findBranch(m *Model, tests [][]Sample, sign float64) (best *branch) {
	for _, log := range tests {
		from, movedAh := 0, 0.0
		for k := 1; k < len(log); k++ {
			if movedAh += sign * m.charge(log[k].MeanCurrentA, log[k].TimeS-log[k-1].TimeS); movedAh <= 0 {
				from, movedAh = k, 0
			} else if best == nil || movedAh > best.capacityAh {
				best = &branch{samples: log[from : k+1], sign: sign, capacityAh: movedAh}
			}
		}
	}
	if best != nil {
		var sumA2, sumA float64 // weighted by charge, so that rests do not count
		for k, s := range best.samples[1:] {
			chargeAs := math.Abs(s.MeanCurrentA) * (s.TimeS - best.samples[k].TimeS)
			sumA2, sumA = sumA2+chargeAs*math.Abs(s.MeanCurrentA), sumA+chargeAs
		}
		best.typicalA = sumA2 / sumA
	}
	return best
}

// ocvGrid is every 1%, and finer at the ends, where the curve bends.
func ocvGrid() (grid []float64) {
	for k := 0; k <= 400; k++ {
		if k%4 == 0 || k < 20 || k > 388 {
			grid = append(grid, float64(k)/400)
		}
	}
	return grid
}

// curve returns the branch's voltage on a grid, with the drop across a circuit
// added back. Each value is from a straight line through the samples near it.
func (b *branch) curve(m *Model, circuitUnknowns, grid []float64) []float64 {
	u := slices.Clone(circuitUnknowns)
	u[unknownSoC], u[unknownCapacity] = (1+b.sign)/2, math.Log(b.capacityAh)
	c := newCircuit(m, u)
	type point struct{ soc, volts float64 }
	var points []point
	var g unknowns
	for k := range b.samples {
		s := &b.samples[k]
		modelV := c.next(s, &g)
		// A pause, or the tail at constant voltage, is off the branch.
		if ocvV, _ := m.OCV.At(c.soc()); b.sign*s.CurrentA > b.typicalA/2 {
			points = append(points, point{c.soc(), s.VoltageV + ocvV - modelV})
		}
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.soc, b.soc) })
	socs, volts := make([]float64, len(points)), make([]float64, len(points))
	for k, p := range points {
		socs[k], volts[k] = p.soc, p.volts
	}
	if len(points) == 0 {
		return nil
	}
	curve, highestV := make([]float64, len(grid)), floats.Max(volts)
	for k, z := range grid {
		reach := (grid[min(k+1, len(grid)-1)] - grid[max(k-1, 0)]) / 2
		from, _ := slices.BinarySearch(socs, z-reach)
		to, _ := slices.BinarySearch(socs, z+reach)
		from, to = max(from-1, 0), min(to+1, len(socs))
		from, to = max(min(from, to-2), 0), min(max(to, from+2), len(socs))
		level, slope := stat.LinearRegression(socs[from:to], volts[from:to], nil, false)
		if curve[k] = level + slope*z; !(math.Abs(curve[k]-volts[from]) < highestV) {
			curve[k] = stat.Mean(volts[from:to], nil)
		}
	}
	return curve
}

// rising returns the nearest curve that never falls, by pooling adjacent
// violators, and tilts it by a hair so that it has an inverse.
func rising(volts []float64) []float64 {
	var means, counts []float64
	for _, v := range volts {
		count := 1.0
		for last := len(means) - 1; last >= 0 && means[last] > v; last-- {
			v, count = (v*count+means[last]*counts[last])/(count+counts[last]), count+counts[last]
			means, counts = means[:last], counts[:last]
		}
		means, counts = append(means, v), append(counts, count)
	}
	var out []float64
	for k, v := range means {
		for range int(counts[k]) {
			out = append(out, math.Round(v*1e6+float64(len(out)))/1e6)
		}
	}
	return out
}
