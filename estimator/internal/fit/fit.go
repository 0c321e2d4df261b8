// Package fit finds a cell from its tests.
//
// The OCV starts as a slow test with the circuit's drop added back. Least squares
// over all the tests at once then finds the circuit, a smooth correction to that
// curve, and each test's own capacity. The circuit starts with every part, and keeps
// one only if that part better predicts stretches of the tests that were left out.
// What it still misses there is the cell's [plant.Misfit].
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/plant"
)

// Errors are quoted over this range of SoC. Nearer the ends they grow too fast to sum up.
const (
	MinSoC = 0.15
	MaxSoC = 0.98
)

// Test is a dynamic test, which starts at rest at a known state of charge.
type Test struct {
	Rows       []replay.Row
	InitialSoC float64
}

// Data is what a fit works from: see estimator.FitData.
type Data struct {
	Tests        []Test
	Slow         [][]replay.Row
	OCVSoC, OCVV []float64
	CapacityAh   float64
	Pairs        int

	DischargeEfficiency, ChargeEfficiency float64
}

// fitter holds one call of Run.
type fitter struct {
	*Data
	ctx context.Context
	// cell has the efficiencies, the reference temperature and the OCV before its correction.
	cell         plant.Cell
	ocvSoC, ocvV []float64
	smoothed     *plant.OCV

	branches     []*branch // main first, or none
	logs         []*log    // the dynamic tests, and then the branch that gives the OCV
	fastestTauS  float64
	whiteV, gapV float64
	// fastC is the rate, up to 1C, of a fast test that alone gives the OCV, and restedFullV its opening voltage. See fasttest.go.
	fastC, restedFullV float64
	err                error
}

// Run fits a cell. Any error but the context's is a fault in the data.
func Run(ctx context.Context, d Data) (*Result, error) {
	f := &fitter{Data: &d, ctx: ctx, cell: plant.Cell{DischargeEfficiency: d.DischargeEfficiency, ChargeEfficiency: d.ChargeEfficiency}}
	first, err := f.begin()
	if err != nil {
		return nil, err
	}
	r := &Result{Starts: f.starts(first)}
	best := f.choose(first, r)
	if err := cmp.Or(ctx.Err(), f.err); err != nil {
		return nil, err
	}
	return r, f.describe(best, r)
}

// begin sets the OCV and the logs, and returns a circuit with no pairs.
func (f *fitter) begin() (*solution, error) {
	if f.Pairs < 0 || f.Pairs > plant.MaxPairs {
		return nil, fmt.Errorf("%d pairs were asked for; expected 1 to %d", f.Pairs, plant.MaxPairs)
	}
	var err error
	if f.cell.RsOhm, err = stepResistance(f.Tests...); err != nil {
		return nil, err
	}
	f.cell.Activation.ReferenceC, f.fastestTauS = f.referenceC(), 2*f.stepIntervalS()
	if err := f.findBranches(); err != nil {
		return nil, err
	}
	f.noteFastTest()
	f.cell.CapacityAh = 1
	f.useOCV([]float64{0, 1}, []float64{1, 2}) // any will do to find the first
	if f.OCVV != nil {
		f.useOCV(f.OCVSoC, f.OCVV)
	} else {
		f.takeOCV(&replay.Shape{Cell: f.cell}, replay.Of(&f.cell, 0))
	}
	if f.err != nil {
		return nil, f.err
	}
	if f.cell.CapacityAh = f.firstCapacityAh(); !(f.cell.CapacityAh > 0) {
		return nil, errors.New("the logs move too little charge to show the capacity; expected it to be given")
	}
	return f.makeLogs()
}

// stepResistance regresses each change in voltage on the change in current.
func stepResistance(tests ...Test) (float64, error) {
	var cross, squares, peakA, stepA float64
	for _, t := range tests {
		for k := 1; k < len(t.Rows); k++ {
			a, b := &t.Rows[k-1], &t.Rows[k]
			cross, squares = cross+(b.VoltageV-a.VoltageV)*(b.CurrentA-a.CurrentA), squares+square(b.CurrentA-a.CurrentA)
			peakA, stepA = max(peakA, math.Abs(b.CurrentA)), max(stepA, math.Abs(b.CurrentA-a.CurrentA))
		}
	}
	if stepA <= peakA/100 || cross >= 0 {
		return 0, errors.New("the dynamic logs show no resistance; expected pulses or a drive, with the voltage falling as the discharge current rises")
	}
	return -cross / squares, nil
}

// stepIntervalS is the usual time between rows where the current changes. A pair that
// is not twice as slow cannot be told from Rs.
func (f *fitter) stepIntervalS() float64 {
	var logSum, weight float64
	for _, t := range f.Tests {
		for k := 1; k < len(t.Rows); k++ {
			if r := &t.Rows[k]; r.DtS > 0 {
				stepA2 := square(r.CurrentA - t.Rows[k-1].CurrentA)
				logSum, weight = logSum+stepA2*math.Log(r.DtS), weight+stepA2
			}
		}
	}
	return math.Exp(logSum / max(weight, math.SmallestNonzeroFloat64))
}

// referenceC is room temperature, or the nearest to it at which a dynamic test ran.
func (f *fitter) referenceC() float64 {
	const roomC = 25
	coldestC, warmestC := f.meanTemperaturesC()
	return math.Round(min(max(roomC, coldestC), warmestC))
}

// meanTemperaturesC gives those of the coldest and the warmest dynamic test.
func (f *fitter) meanTemperaturesC() (coldestC, warmestC float64) {
	coldestC, warmestC = math.Inf(1), math.Inf(-1)
	for _, t := range f.Tests {
		meanC := meanTemperatureC(t.Rows)
		coldestC, warmestC = min(coldestC, meanC), max(warmestC, meanC)
	}
	return coldestC, warmestC
}

func meanTemperatureC(rows []replay.Row) float64 {
	sum, durationS := 0.0, 0.0
	for _, r := range rows {
		sum, durationS = sum+(r.TemperatureC-rows[0].TemperatureC)*r.DtS, durationS+r.DtS
	}
	return rows[0].TemperatureC + sum/max(durationS, math.SmallestNonzeroFloat64)
}

func (f *fitter) fitsCapacity() bool { return f.CapacityAh == 0 && f.branches == nil }

// firstCapacityAh is the known capacity, or else a guess from where the logs end on the OCV.
func (f *fitter) firstCapacityAh() float64 {
	if f.CapacityAh > 0 {
		return f.CapacityAh
	}
	if f.branches != nil {
		return f.branches[0].capacityAh
	}
	// A log's end is usually at rest. One that is recharged shows the capacity only where it is furthest from its start.
	var atEnd, furthest struct{ ah, soc float64 }
	for _, t := range f.Tests {
		chargeAh, mostAh, mostAt := f.openingAh(t), 0.0, 0
		for k := range t.Rows {
			if chargeAh += f.chargeAh(&t.Rows[k]); math.Abs(chargeAh) >= mostAh {
				mostAh, mostAt = math.Abs(chargeAh), k
			}
		}
		movedSoC := func(r *replay.Row, dropV float64) float64 {
			return math.Abs(t.InitialSoC - socAt(f.cell.OCV, r.VoltageV+dropV))
		}
		atEnd.ah, atEnd.soc = atEnd.ah+math.Abs(chargeAh), atEnd.soc+movedSoC(&t.Rows[len(t.Rows)-1], 0)
		furthest.ah, furthest.soc = furthest.ah+mostAh, furthest.soc+movedSoC(&t.Rows[mostAt], f.cell.RsOhm*t.Rows[mostAt].MeanA)
	}
	const leastSoC = 0.1
	switch {
	case atEnd.soc >= leastSoC:
		return atEnd.ah / atEnd.soc
	case furthest.soc >= 2*leastSoC:
		return furthest.ah / furthest.soc
	}
	return math.NaN()
}

// chargeAh is the charge that a row takes out.
func (f *fitter) chargeAh(r *replay.Row) float64 { return f.cell.ChargeAh(r.MeanA, r.DtS) }

func square(x float64) float64 { return x * x }
