package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

// ocvGrid is every 1%, and finer at the ends, where the curve bends.
func ocvGrid() (grid []float64) {
	for k := 0; k <= 400; k++ {
		if k%4 == 0 || k < 20 || k > 388 {
			grid = append(grid, float64(k)/400)
		}
	}
	return grid
}

// useOCV keeps the curve that it has if the new one is at fault.
func (f *fitter) useOCV(soc, volts []float64) {
	ocv, err := plant.TableOCV(soc, volts)
	if err != nil {
		f.err = cmp.Or(f.err, fmt.Errorf("the OCV cannot be used: %w", err))
		return
	}
	f.cell.OCV, f.ocvSoC, f.ocvV = ocv, soc, volts
}

// takeOCV makes the OCV that of the main slow test, behind a given circuit.
func (f *fitter) takeOCV(s *replay.Shape, u replay.Unknowns) {
	grid := ocvGrid()
	if f.useOCV(grid, rising(f.anchored(grid, f.branches[0].curve(s, u, grid)))); f.err == nil {
		f.smoothed, _ = plant.TableOCV(grid, rising(smooth(f.cell.OCV, grid))) // nil does without
		f.cell.OCVShift = f.shift(s, u)
	}
}

// shift is how the slow tests at other temperatures lie above the main one.
func (f *fitter) shift(s *replay.Shape, u replay.Unknowns) (shift plant.OCVShift) {
	curves := slices.DeleteFunc(slices.Clone(f.branches), func(b *branch) bool { return !b.curves })
	if len(curves) < 2 {
		return shift
	}
	slices.SortFunc(curves, func(a, b *branch) int { return cmp.Compare(a.temperatureC, b.temperatureC) })
	shift.SoC = shiftGrid()
	mainV := smooth(f.cell.OCV, shift.SoC)
	for _, b := range curves {
		ocv, err := plant.TableOCV(f.ocvSoC, rising(b.curve(s, u, f.ocvSoC)))
		if err != nil {
			f.err = cmp.Or(f.err, fmt.Errorf("the OCV of slow test %d cannot be used: %w", b.test+1, err))
			return plant.OCVShift{}
		}
		shift.TemperatureC = append(shift.TemperatureC, math.Round(10*b.temperatureC)/10+0) // +0 clears a negative zero
		for k, v := range smooth(ocv, shift.SoC) {
			shift.VoltageV = append(shift.VoltageV, math.Round(1e4*(v-mainV[k]))/1e4+0)
		}
	}
	return shift
}

func shiftGrid() []float64 {
	grid := make([]float64, 41)
	for k := range grid {
		grid[k] = float64(k) / float64(len(grid)-1)
	}
	return grid
}

// withFittedShift adds the shift that the dynamic tests show to that of the slow tests. Its table
// has a row for each slow test, and for every ten degrees over the dynamic tests.
func (f *fitter) withFittedShift(s *replay.Shape, u *replay.Unknowns) plant.OCVShift {
	const stepK = 10
	shift := plant.OCVShift{SoC: shiftGrid(), TemperatureC: slices.Clone(f.cell.OCVShift.TemperatureC)}
	add := func(temperatureC float64) {
		if !slices.ContainsFunc(shift.TemperatureC, func(c float64) bool { return math.Abs(c-temperatureC) < 1 }) {
			shift.TemperatureC = append(shift.TemperatureC, math.Round(temperatureC)+0)
		}
	}
	coldestC, warmestC := f.meanTemperaturesC()
	for c := f.cell.Activation.ReferenceC; c > coldestC; c -= stepK {
		add(c)
	}
	add(coldestC)
	add(warmestC) // no more are needed on this side, where the shift is straight
	slices.Sort(shift.TemperatureC)
	for _, temperatureC := range shift.TemperatureC {
		m := plant.NewModel(&f.cell, 0)
		m.Locate(temperatureC)
		for _, soc := range shift.SoC {
			shiftedV, _ := m.OCV(soc)
			plainV, _ := f.cell.OCV.At(soc)
			moreV, _ := s.ShiftV(u, soc, temperatureC, nil)
			shift.VoltageV = append(shift.VoltageV, math.Round(1e4*(shiftedV-plainV+moreV))/1e4+0)
		}
	}
	return shift
}

// smooth blurs a curve. Under load a cell's electrodes fill unevenly, which smears the
// steps of its slow curve in a way that repeats from drive to drive. The blur narrows
// towards the ends, whose bends are real.
func smooth(ocv *plant.OCV, grid []float64) []float64 {
	const smearSoC = 0.05
	volts := make([]float64, len(grid))
	for k, soc := range grid {
		widthSoC, sum := min(smearSoC, min(soc, 1-soc)/4), 0.0
		for x := -3.0; x <= 3; x += 0.125 {
			v, _ := ocv.At(soc + x*widthSoC)
			weight := math.Exp(-x * x / 2)
			volts[k], sum = volts[k]+weight*v, sum+weight
		}
		volts[k] /= sum
	}
	return volts
}

// curve returns the branch's voltage on a grid of the surface's SoC, with the drop across
// a circuit added back. Each value is from a straight line through the samples near it.
func (b *branch) curve(s *replay.Shape, u replay.Unknowns, grid []float64) []float64 {
	u[replay.SoC], u[replay.Capacity], u[replay.Branch] = b.startSoC(), math.Log(b.capacityAh), -b.sign
	c := replay.NewCircuit(s, &u)
	type point struct{ soc, volts float64 }
	var points []point
	for k := range b.rows {
		r := &b.rows[k]
		// A pause, or the tail at constant voltage, is off the branch.
		if c.Next(r); b.sign*r.CurrentA > b.typicalA/2 {
			// The test defines the cell's ends, so its knees must stay on the curve, whatever the surface's lag.
			surface := min(max(c.SurfaceSoC(), c.SoC/2), (1+c.SoC)/2)
			points = append(points, point{surface, r.VoltageV + c.DropV(r.CurrentA)})
		}
	}
	if len(points) == 0 {
		return nil
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.soc, b.soc) })
	socs, volts := make([]float64, len(points)), make([]float64, len(points))
	for k, p := range points {
		socs[k], volts[k] = p.soc, p.volts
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

// socAt inverts an OCV, to half a point.
func socAt(ocv *plant.OCV, restV float64) (soc float64) {
	for v, _ := ocv.At(0.0025); soc < 1 && v < restV; v, _ = ocv.At(soc + 0.0025) {
		soc += 0.005
	}
	return min(soc, 1)
}

// branchGapV is the typical height of a slow charge over the slow discharge, behind a
// circuit with no hysteresis. It is zero without both.
func (f *fitter) branchGapV(s *solution) float64 {
	up := slices.IndexFunc(f.branches, func(b *branch) bool { return b.sign < 0 })
	if up < 1 {
		return 0
	}
	shape, grid := *s.shape, ocvGrid()
	shape.Cell.Hysteresis = plant.Hysteresis{}
	gaps, down := f.branches[up].curve(&shape, s.shared(), grid), f.branches[0].curve(&shape, s.shared(), grid)
	if gaps == nil || down == nil {
		return 0
	}
	floats.Sub(gaps, down)
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}
