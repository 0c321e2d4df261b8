package estimator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// FitLog is a dynamic test, which starts at rest at a known state of charge.
type FitLog struct {
	Samples    []Sample
	InitialSoC float64
}

// FitData is what [Fit] works from. No sample may follow a gap.
type FitData struct {
	Logs []FitLog
	// SlowTests hold a full, slow discharge, or charge, or both.
	SlowTests [][]Sample
	// The OCV as a table. If it is given, the slow tests supply only the capacity.
	OCVSoC, OCVV []float64
	// CapacityAh is zero to take it from a slow test or, with none, to fit it.
	CapacityAh float64
	// Pairs is zero to choose their number.
	Pairs int

	DischargeEfficiency, ChargeEfficiency float64
}

// FittedCell is the outcome of [Fit]. A Sigma allows for the residuals' being
// alike from one sample to the next. It is zero for a value that was not fitted.
type FittedCell struct {
	OCVSoC, OCVV []float64
	CapacityAh   Value
	RsOhm        Value
	// Pairs starts with the one nearest the paper's time scale; the rest follow by τ.
	Pairs []FittedPair
	// RMSEV is over the states of charge that were fitted, and RMSEByPairsV gives
	// it for each number of pairs that was tried, from one.
	RMSEV        float64
	RMSEByPairsV []float64
	// The residual in two parts: white noise, and the model's error.
	NoiseV, ErrorV float64
	// BranchGapV is the charge branch less the discharge branch, if there are both.
	BranchGapV float64
	// UnadjustedRMSEV is the RMSE before the OCV was adjusted to the dynamic logs.
	UnadjustedRMSEV float64
	// Starts is what each log's first samples say, by the unadjusted OCV.
	Starts []FittedStart
	// For each sample of each log, the model's voltage and state of charge.
	ModelV, SoC [][]float64
}

// FittedStart is the state of charge that a log's first voltage suggests, and how
// far that voltage is from the one expected.
type FittedStart struct{ SoC, MissV float64 }

// FittedPair is one RC pair.
type FittedPair struct {
	RtOhm, TauS Value
	// Held says that τ is at the slowest that the logs can show.
	Held bool
}

// Near its ends a cell's resistance and OCV change too fast for a constant circuit.
const (
	FitMinSoC = 0.15
	FitMaxSoC = 0.98
)

// fitter holds one call of Fit.
type fitter struct {
	*FitData
	model   Model
	slow    *branch
	problem leastSquares
	cell    FittedCell
	err     error
}

// Fit finds a cell from its tests. The OCV is the slow discharge (or, lacking one,
// charge), with the drop across the fitted circuit added back. Rs and the pairs are
// those that follow the dynamic logs best, in least squares.
func Fit(ctx context.Context, d FitData) (*FittedCell, error) {
	f := &fitter{FitData: &d, model: Model{DischargeEfficiency: d.DischargeEfficiency, ChargeEfficiency: d.ChargeEfficiency}}
	u, err := f.begin()
	if err != nil {
		return nil, err
	}
	best := f.addPair(u)
	f.cell.RMSEByPairsV = []float64{f.reported(&best)}
	const mostChosen = 3
	for n := 2; n <= cmp.Or(d.Pairs, mostChosen) && ctx.Err() == nil; n++ {
		next := f.addPair(best.u)
		if f.cell.RMSEByPairsV = append(f.cell.RMSEByPairsV, f.reported(&next)); d.Pairs == 0 && !next.beats(&best) {
			break
		}
		best = next
	}
	if best = f.settle(best.u); f.OCVV != nil { // a given table is kept as it is
		f.resetOCV(best.u)
		best = f.refine(best.u)
		best.plainV = best.rmseV
	}
	if err := cmp.Or(ctx.Err(), f.err); err != nil {
		return nil, err
	}
	f.describe(best)
	return &f.cell, nil
}

// reported is a solution's RMSE on the OCV that the cell will have.
func (f *fitter) reported(s *solution) float64 {
	if f.OCVV != nil {
		return s.plainV
	}
	return s.rmseV
}

// slowestTauS is the most that a fitted τ may be: a quarter of the longest log.
func (f *fitter) slowestTauS() float64 {
	longestS := 0.0
	for _, log := range f.Logs {
		longestS = max(longestS, log.Samples[len(log.Samples)-1].TimeS-log.Samples[0].TimeS)
	}
	return longestS / 4
}

// socAt inverts the OCV, to half a point.
func (m *Model) socAt(restV float64) (soc float64) {
	for v, _ := m.OCV.At(0.0025); soc < 1 && v < restV; v, _ = m.OCV.At(soc + 0.0025) {
		soc += 0.005
	}
	return min(soc, 1)
}

func (f *fitter) noteStarts(rsOhm float64) {
	for _, log := range f.Logs {
		first, restV := log.Samples[:min(len(log.Samples), 5)], 0.0
		for _, s := range first {
			restV += (s.VoltageV + rsOhm*s.CurrentA) / float64(len(first))
		}
		expectedV, _ := f.model.OCV.At(log.InitialSoC)
		f.cell.Starts = append(f.cell.Starts, FittedStart{f.model.socAt(restV), restV - expectedV})
	}
}

// begin sets the OCV and returns the unknowns of a circuit with no pairs.
func (f *fitter) begin() ([]float64, error) {
	rsOhm, err := stepResistance(f.Logs)
	if err != nil {
		return nil, err
	}
	discharge, charge := findBranch(&f.model, f.SlowTests, 1), findBranch(&f.model, f.SlowTests, -1)
	if f.slow = discharge; discharge == nil || charge != nil && discharge.capacityAh < charge.capacityAh/2 {
		f.slow, charge = charge, nil
	}
	switch {
	case f.Pairs < 0 || f.Pairs > plant.MaxPairs:
		return nil, fmt.Errorf("%d pairs were asked for; expected 1 to %d", f.Pairs, plant.MaxPairs)
	case f.slow == nil && f.OCVV == nil:
		return nil, errors.New("there is no OCV; expected a slow test that moves charge, or an OCV table")
	case f.slow != nil && f.slow.typicalA > f.slow.capacityAh/2:
		return nil, fmt.Errorf("the slow test moves %.3g Ah at %.3g A; expected the whole capacity at C/10 or slower", f.slow.capacityAh, f.slow.typicalA)
	case f.slow != nil && f.OCVV == nil && f.CapacityAh > 0 && math.Abs(f.CapacityAh/f.slow.capacityAh-1) > 0.03:
		return nil, fmt.Errorf("the capacity is given as %g Ah, but the slow test's OCV spans %.4g Ah; leave it out, and give a data sheet's figure as battery.rated_capacity_ah", f.CapacityAh, f.slow.capacityAh)
	}
	f.problem = leastSquares{model: &f.model, logs: f.Logs}
	u := unknownsOf(0, 1, rsOhm, nil)
	f.useOCV([]float64{0, 1}, []float64{1, 2}) // any will do to find the first
	if f.resetOCV(u); f.err != nil {
		return nil, f.err
	}
	f.noteStarts(rsOhm)
	if grid := ocvGrid(); charge != nil && charge.capacityAh > f.slow.capacityAh/2 {
		if up := charge.curve(&f.model, u, grid); up != nil {
			gaps := floats.SubTo(up, up, f.slow.curve(&f.model, u, grid))
			slices.Sort(gaps)
			f.cell.BranchGapV = gaps[len(gaps)/2]
		}
	}
	if u[unknownCapacity] = math.Log(f.firstCapacityAh()); math.IsInf(u[unknownCapacity], 0) || math.IsNaN(u[unknownCapacity]) {
		return nil, errors.New("the logs move too little charge to show the capacity; expected it to be given")
	}
	f.problem.prior, f.problem.use = u, func(soc float64) bool { return soc >= FitMinSoC && soc <= FitMaxSoC }
	const fewestSamples = 50
	if len(f.residuals(u)) < fewestSamples {
		f.problem.use = nil
	}
	if n := len(f.residuals(u)); n < fewestSamples {
		return nil, fmt.Errorf("the dynamic logs have %d samples; expected at least %d", n, fewestSamples)
	}
	return u, nil
}

// resetOCV goes back to the given table, or to the slow test with the drop across
// the circuit u added back.
func (f *fitter) resetOCV(u []float64) {
	if f.OCVV != nil {
		f.useOCV(f.OCVSoC, f.OCVV)
	} else {
		f.useOCV(ocvGrid(), rising(f.slow.curve(&f.model, u, ocvGrid())))
	}
}

// useOCV keeps the curve that it has if the new one is at fault.
func (f *fitter) useOCV(soc, volts []float64) {
	ocv, err := plant.TableOCV(soc, volts)
	if err != nil {
		f.err = cmp.Or(f.err, fmt.Errorf("the OCV cannot be used: %w", err))
		return
	}
	f.model.OCV, f.cell.OCVSoC, f.cell.OCVV = ocv, soc, volts
}

// stepResistance regresses each change in voltage on the change in current.
func stepResistance(logs []FitLog) (float64, error) {
	var cross, squares, peakA, stepA float64
	for _, log := range logs {
		for k := 1; k < len(log.Samples); k++ {
			a, b := &log.Samples[k-1], &log.Samples[k]
			cross, squares = cross+(b.VoltageV-a.VoltageV)*(b.CurrentA-a.CurrentA), squares+square(b.CurrentA-a.CurrentA)
			peakA, stepA = max(peakA, math.Abs(b.CurrentA)), max(stepA, math.Abs(b.CurrentA-a.CurrentA))
		}
	}
	if stepA <= peakA/100 || cross >= 0 {
		return 0, errors.New("the dynamic logs show no resistance; expected pulses or a drive, with the voltage falling as the discharge current rises")
	}
	return -cross / squares, nil
}

func (f *fitter) fitsCapacity() bool { return f.CapacityAh == 0 && f.slow == nil }

// firstCapacityAh is the known capacity, or else a guess from where the logs end on the OCV.
func (f *fitter) firstCapacityAh() float64 {
	if f.CapacityAh > 0 {
		return f.CapacityAh
	}
	if f.slow != nil {
		return f.slow.capacityAh
	}
	var movedAh, movedSoC float64
	for _, log := range f.Logs {
		chargeAh, soc := 0.0, f.model.socAt(log.Samples[len(log.Samples)-1].VoltageV)
		for k, s := range log.Samples[1:] {
			chargeAh += f.model.charge(s.MeanCurrentA, s.TimeS-log.Samples[k].TimeS)
		}
		movedAh, movedSoC = movedAh+math.Abs(chargeAh), movedSoC+math.Abs(log.InitialSoC-soc)
	}
	if movedSoC < 0.1 {
		return math.NaN()
	}
	return movedAh / movedSoC
}

func (f *fitter) describe(s solution) {
	c, circuit := &f.cell, newCircuit(&f.model, s.u)
	sigmas := f.sigmas(&s)
	value := func(j int) Value { return Value{math.Exp(s.u[j]), math.Exp(s.u[j]) * sigmas[j]} }
	if c.CapacityAh, c.RsOhm = value(unknownCapacity), value(unknownRs); !f.fitsCapacity() {
		c.CapacityAh = Value{Mean: f.firstCapacityAh()}
	}
	for n := range circuit.numPairs {
		tauS := value(unknownPairs + 2*n + 1)
		c.Pairs = append(c.Pairs, FittedPair{value(unknownPairs + 2*n), tauS, tauS.Mean > 0.999*f.slowestTauS()})
	}
	const paperTauS = 20
	first := slices.MinFunc(c.Pairs, func(a, b FittedPair) int {
		return cmp.Compare(math.Abs(math.Log(a.TauS.Mean/paperTauS)), math.Abs(math.Log(b.TauS.Mean/paperTauS)))
	})
	order := func(p FittedPair) float64 {
		if p == first {
			return 0
		}
		return p.TauS.Mean
	}
	slices.SortFunc(c.Pairs, func(a, b FittedPair) int { return cmp.Compare(order(a), order(b)) })
	c.RMSEV, c.NoiseV, c.ErrorV = s.rmseV, s.whiteV, math.Sqrt(max(square(s.plainV)-square(s.whiteV), 0))
	c.UnadjustedRMSEV = s.plainV
	const usualGapV = 0.05 // where the slow tests do not show it
	c.ErrorV = max(c.ErrorV, cmp.Or(c.BranchGapV, usualGapV)/chargingFactor)
	for _, log := range f.Logs {
		model := circuit
		model.startSoC += log.InitialSoC
		volts, socs := make([]float64, len(log.Samples)), make([]float64, len(log.Samples))
		for k := range log.Samples {
			volts[k] = model.next(&log.Samples[k], new(unknowns))
			socs[k] = model.soc()
		}
		c.ModelV, c.SoC = append(c.ModelV, volts), append(c.SoC, socs)
	}
}
