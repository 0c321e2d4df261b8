package lab

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Estimation is the outcome of [Estimate], and the content of its summary.json.
type Estimation struct {
	Format    int              `json:"format"`
	Method    estimator.Method `json:"method"`
	Rows      int              `json:"rows"`
	DurationS float64          `json:"duration_s"`
	Gaps      int              `json:"gaps"`
	Warnings  []string         `json:"warnings"`
	// Estimates has no truth, and so no error or bound.
	Estimates sim.Estimates `json:"estimates"`
	// VoltageRMSEV is how far the model's voltage is from the log's.
	VoltageRMSEV *float64 `json:"voltage_rmse_v"`
}

// Prepare returns the plan with which to [Estimate] from a log, or why there is none.
// A log with mean currents, and a scenario that gives its load, are a run's own two
// files, and are taken as they are. Otherwise s is adapted by [scenarios.Scenario.AdaptToLog].
func Prepare(s *scenarios.Scenario, log Log) (*scenarios.Plan, error) {
	if log.MeanCurrentA == nil || !s.Gives("load.cycle") {
		s.AdaptToLog()
	}
	p, err := s.Prepare()
	if err != nil {
		return nil, err
	}
	p.Warnings = append(s.CellDoubts(p), temperatureDoubts(s, p, log)...)
	return p, check(p, log)
}

// temperatureDoubts says where the temperature that the estimator gets is not the log's.
func temperatureDoubts(s *scenarios.Scenario, p *scenarios.Plan, log Log) []string {
	const farK = 10
	switch ambientC, feels := p.Pack.AmbientC, p.Estimator.Model.FeelsTemperature(); {
	case log.TemperatureC == nil && feels:
		return []string{fmt.Sprintf("%s has no temperature, and the cell depends on it; it was taken as battery.ambient_c, %g °C. If it was not, give --temperature-c", log.Name, ambientC)}
	case log.TemperatureC == nil:
	case feels && s.Overrides("battery.ambient_c"):
		return []string{fmt.Sprintf("battery.ambient_c acts on nothing, as %s has its own temperature; to replace that, give --temperature-c", log.Name)}
	case !feels && p.Fitted.TemperatureC == [2]float64{}:
		if meanC := floats.Sum(log.TemperatureC) / float64(log.Rows()); math.Abs(meanC-ambientC) > farK {
			return []string{fmt.Sprintf("%s is at %.0f °C, which acts on nothing: the estimator's model does not depend on temperature, and does not say at which it holds", log.Name, meanC)}
		}
	}
	return nil
}

func check(p *scenarios.Plan, log Log) error {
	c := &p.Estimator
	lowV, _ := c.Model.OCV.At(0.1)
	highV, _ := c.Model.OCV.At(1)
	switch meanV := floats.Sum(log.VoltageV) / float64(log.Rows()); {
	case meanV < 0.6*lowV || meanV > 1.25*highV:
		return fmt.Errorf("%s averages %.4g V, but the cell rests between %.4g and %.4g V; expected a log of one such cell", log.Name, meanV, lowV, highV)
	case len(log.Gaps) > 0 && c.Method != estimator.Joint:
		return fmt.Errorf("%s, which only the joint method can cross; use that, or %s", log.firstGap(), gapCure)
	case c.Method == estimator.Sequential:
		return checkTones(p, log)
	}
	return nil
}

// Estimate runs the plan's estimator on the log that it was prepared for. It calls onRow
// for each sample, with a row whose truth is NaN.
func Estimate(ctx context.Context, p *scenarios.Plan, log Log, onRow func(*sim.Row)) (*Estimation, error) {
	if log.TemperatureC == nil {
		log = log.At(p.Pack.AmbientC)
	}
	c, met := p.Estimator, plant.NoExtent()
	filter, err := estimator.New(c)
	if err != nil {
		return nil, err
	}
	if c.Method == estimator.Batch {
		filter = estimator.Solve(c, log.samples(log.Rows()))
	}
	nan := math.NaN()
	row := sim.Row{Sampled: true, Truth: sim.Truth{SoC: nan, RsOhm: nan, RtOhm: nan, TauS: nan, CapacityAh: nan}}
	var squareSum, count float64
	for k, gaps := 0, log.Gaps; k < log.Rows(); k++ {
		if k%(1<<14) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		row.Sample = log.sample(k)
		if len(gaps) > 0 && gaps[0] == k {
			row.Sample.AfterGap, gaps = true, gaps[1:]
		}
		row.TimeS, row.BatteryA, row.TemperatureC = row.Sample.TimeS, row.Sample.CurrentA, row.Sample.TemperatureC
		row.Sample.TimeS -= log.TimeS[0] // the schedule counts from the first row
		row.Estimate = filter.Update(row.Sample)
		e := &row.Estimate
		if sum := e.SoC.Mean + e.SoC.Sigma + e.RsOhm.Sigma + e.RtOhm.Sigma + e.TauS.Sigma + e.CapacityAh.Sigma; math.IsNaN(sum - sum) {
			return nil, fmt.Errorf("%s: the estimator broke down at %.10g s, on %g A and %g V", log.Name, row.TimeS, row.BatteryA, row.Sample.VoltageV)
		}
		if e.VoltageV != 0 {
			squareSum, count = squareSum+(e.VoltageV-row.Sample.VoltageV)*(e.VoltageV-row.Sample.VoltageV), count+1
		}
		// The SoC has left the fitted range only once it is known.
		const sureSigma = 0.05
		soc := nan
		if e.SoC.Sigma < sureSigma {
			soc = e.SoC.Mean
		}
		met.Widen(soc, row.TemperatureC, row.BatteryA)
		onRow(&row)
	}
	r := &Estimation{Format: sim.FormatVersion, Method: c.Method, Rows: log.Rows(), DurationS: log.DurationS(), Gaps: len(log.Gaps)}
	r.Estimates, r.Warnings = sim.Report(&row.Estimate, &c, p.EMS.Battery.CapacityAh)
	r.Warnings = append([]string{}, slices.Concat(log.Warnings, p.Warnings, p.Beyond(met), r.Warnings)...) // a list in JSON, never null
	if r.Gaps > 0 {
		r.Warnings = append(r.Warnings, "no charge was counted across a gap: the SoC was found again from the voltage; "+gapCure)
	}
	if count > 0 {
		r.VoltageRMSEV = new(math.Sqrt(squareSum / count))
		if allowedV := 5 * math.Hypot(c.Model.ErrorV, max(c.VoltageNoiseV, 1e-3)); *r.VoltageRMSEV > allowedV {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the model misses the voltage by %.0f mV RMS, far more than it allows for, so the sigmas are too small; check the log's units, or fit the cell under this log's conditions", 1e3**r.VoltageRMSEV))
		}
	}
	if soh := r.Estimates.SoH.Value; soh != nil && (*soh < 0.4 || *soh > 1.25) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("a state of health of %.0f%% is not likely; the log must be of one cell, even where battery.parallel is set", 100**soh))
	}
	if lowV, _ := c.Model.OCV.At(0); floats.Min(log.VoltageV) < lowV/2 {
		k := floats.MinIdx(log.VoltageV)
		r.Warnings = append(r.Warnings, fmt.Sprintf("the voltage is %g V at %.10g s, which looks like a fault in the logging", log.VoltageV[k], log.TimeS[k]))
	}
	return r, nil
}

// checkTones looks for each tone of Steps 1 and 2 in the log's current, with half
// of the amplitude that the schedule gives it or more.
func checkTones(p *scenarios.Plan, log Log) error {
	in := &p.EMS.Injection
	lacks := func(format string, args ...any) error {
		return fmt.Errorf("%s does not hold the injection schedule that sequential needs: %s; use the joint method, or set the injection keys to the schedule that was run, counted from the first row",
			log.Name, fmt.Sprintf(format, args...))
	}
	if log.DurationS() <= in.Steps[2].StartS {
		return lacks("it ends before Step 3 begins at %g s", in.Steps[2].StartS)
	}
	for n, w := range in.Steps[:2] {
		for k, hz := range w.FrequenciesHz {
			wantA := in.Scale * w.AmplitudeC(k) * p.EMS.Battery.CapacityAh
			if foundA := log.amplitudeA(hz, w.StartS, w.StartS+w.DurationS); w.DurationS > 0 && foundA < wantA/2 {
				return lacks("Step %d should have %.3g A at %g Hz from %g s, and has %.2g A", n+1, wantA, hz, w.StartS, foundA)
			}
		}
	}
	return nil
}

// amplitudeA is the size of one frequency in the current, over a span from the first row.
func (l Log) amplitudeA(hz, fromS, toS float64) float64 {
	var sum, ofOne complex128
	meanA := 0.0
	for k := 1; k < l.Rows() && l.TimeS[k]-l.TimeS[0] <= toS; k++ {
		// Samples too far apart to show the tone count for nothing.
		if t, dtS := l.TimeS[k]-l.TimeS[0], l.TimeS[k]-l.TimeS[k-1]; t > fromS && 2*hz*dtS < 1-1e-6 {
			turn := cmplx.Rect(dtS/(toS-fromS), 2*math.Pi*hz*t)
			sum, ofOne, meanA = sum+turn*complex(l.CurrentA[k], 0), ofOne+turn, meanA+l.CurrentA[k]*dtS/(toS-fromS)
		}
	}
	return 2 * cmplx.Abs(sum-ofOne*complex(meanA, 0))
}
