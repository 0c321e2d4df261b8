package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Tests is the measurements of one cell, and what is known of it.
type Tests struct {
	Dynamic []Log
	// InitialSoC has one value for each dynamic log, or one for all. Empty is full.
	InitialSoC []float64
	Slow       []Log
	OCV        *cycles.Table // nil: from the slow test
	CapacityAh float64       // zero: from the slow test, or else fitted
	Pairs      int           // zero: chosen
	// Efficiency is the η of dz/dt = −η·i/Q. Zero is 1.
	Efficiency float64
}

// Fitting is the outcome of [Fit], and what hessim fit prints as JSON.
type Fitting struct {
	Format   int      `json:"format"`
	Warnings []string `json:"warnings"`

	CapacityAh Fitted `json:"capacity_ah"`
	RsOhm      Fitted `json:"rs_ohm"`
	Pairs      []Pair `json:"pairs"`
	// VoltageRMSEV is over the fitted range of SoC, and the next over every sample.
	VoltageRMSEV    float64   `json:"voltage_rmse_v"`
	AllSamplesRMSEV float64   `json:"all_samples_rmse_v"`
	RMSEByPairsV    []float64 `json:"rmse_by_pairs_v"`

	// Scenario is the default one with this cell in it.
	Scenario *scenarios.Scenario `json:"-"`
	// Logs is the part of each dynamic log that was used, and Cell the model beside it.
	Logs []estimator.FitLog    `json:"-"`
	Cell *estimator.FittedCell `json:"-"`
}

// Fitted is one value. Its Sigma is nil if it was counted or given, and not fitted.
type Fitted struct {
	Value float64  `json:"value"`
	Sigma *float64 `json:"sigma"`
}

// Pair is one RC pair.
type Pair struct {
	RtOhm Fitted `json:"rt_ohm"`
	TauS  Fitted `json:"tau_s"`
}

func fitted(v estimator.Value) Fitted {
	if v.Sigma > 0 && !math.IsInf(v.Sigma, 1) {
		return Fitted{sixFigures(v.Mean), &v.Sigma}
	}
	return Fitted{Value: sixFigures(v.Mean)}
}

func sixFigures(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	return x
}

// Fit finds a cell from its tests. Any error but the context's is a fault in them.
func Fit(ctx context.Context, t Tests) (*Fitting, error) {
	f := &Fitting{Format: sim.FormatVersion, Warnings: []string{}}
	data, err := t.data(f)
	if err != nil {
		return nil, err
	}
	if f.Cell, err = estimator.Fit(ctx, data); err != nil {
		return nil, err
	}
	c := f.Cell
	f.Logs, f.CapacityAh, f.RsOhm, f.VoltageRMSEV, f.RMSEByPairsV = data.Logs, fitted(c.CapacityAh), fitted(c.RsOhm), c.RMSEV, c.RMSEByPairsV
	for n, p := range c.Pairs {
		if f.Pairs = append(f.Pairs, Pair{fitted(p.RtOhm), fitted(p.TauS)}); !(p.RtOhm.Sigma < p.RtOhm.Mean/2 && p.TauS.Sigma < p.TauS.Mean/2) {
			f.warn("pair %d is poorly determined: the logs need a current that changes over about %.3g s, or the cell fewer pairs", n+1, p.TauS.Mean)
		}
	}
	if err := f.review(t.Dynamic); err != nil {
		return nil, err
	}
	return f, f.describeCell(&t, data.DischargeEfficiency)
}

func (f *Fitting) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

func (t *Tests) data(f *Fitting) (d estimator.FitData, err error) {
	eta := cmp.Or(t.Efficiency, 1)
	d = estimator.FitData{CapacityAh: t.CapacityAh, Pairs: t.Pairs, DischargeEfficiency: eta, ChargeEfficiency: eta}
	if n := len(t.InitialSoC); n > 1 && n != len(t.Dynamic) {
		return d, fmt.Errorf("there are %d initial states of charge for %d logs; expected one for each, or one for all", n, len(t.Dynamic))
	}
	if t.OCV != nil {
		d.OCVSoC, d.OCVV, f.Warnings = t.OCV.SoC, t.OCV.VoltageV, append(f.Warnings, t.OCV.Warnings...)
	}
	for _, log := range t.Slow {
		if len(log.Gaps) > 0 {
			return d, fmt.Errorf("%s, so its charge cannot be counted; %s", log.firstGap(), gapCure)
		}
		d.SlowTests, f.Warnings = append(d.SlowTests, log.samples(log.Rows())), append(f.Warnings, log.Warnings...)
	}
	for k, log := range t.Dynamic {
		rows, soc := log.Rows(), 1.0
		if f.Warnings = append(f.Warnings, log.Warnings...); len(log.Gaps) > 0 {
			rows = log.Gaps[0]
			f.warn("%s, so only what comes before it was used; %s", log.firstGap(), gapCure)
		}
		if len(t.InitialSoC) > 0 {
			soc = t.InitialSoC[min(k, len(t.InitialSoC)-1)]
		}
		d.Logs = append(d.Logs, estimator.FitLog{Samples: log.samples(rows), InitialSoC: soc})
	}
	return d, nil
}

// review compares each log with the model, for signs of a wrong premise.
func (f *Fitting) review(logs []Log) error {
	var squareSum, count float64
	cellV := f.Cell.OCVV[len(f.Cell.OCVV)/2]
	for n, log := range f.Logs {
		modelV, soc, start := f.Cell.ModelV[n], f.Cell.SoC[n], f.Cell.Starts[n]
		for k, s := range log.Samples {
			squareSum, count = squareSum+(s.VoltageV-modelV[k])*(s.VoltageV-modelV[k]), count+1
		}
		doubt := fmt.Sprintf("%s starts %+.0f mV from where a cell at SoC %g would, which suggests %.2f; it must start at rest, and full unless --initial-soc says otherwise",
			logs[n].Name, 1e3*start.MissV, log.InitialSoC, start.SoC)
		switch offSoC, offShare := math.Abs(start.SoC-log.InitialSoC), (math.Abs(start.MissV)-2*f.Cell.NoiseV)/cellV; {
		case offSoC > 0.1 && offShare > 0.025:
			return errors.New(doubt)
		case offSoC > 0.02 && offShare > 0.008:
			f.warn("%s", doubt)
		}
		if lo, hi := floats.Min(soc), floats.Max(soc); lo < -0.03 || hi > 1.03 {
			f.warn("%s runs from SoC %.2f to %.2f, so its first SoC or the capacity is wrong", logs[n].Name, hi, lo)
		}
	}
	f.AllSamplesRMSEV = math.Sqrt(squareSum / count)
	misfit := fmt.Sprintf("on the OCV as it was measured, the circuit misses by %.0f mV RMS", 1e3*f.Cell.UnadjustedRMSEV)
	switch beyond := func(share float64) bool { return f.Cell.UnadjustedRMSEV > math.Hypot(share*cellV, 1.5*f.Cell.NoiseV) }; {
	case beyond(0.04):
		return fmt.Errorf("%s: the logs and the OCV do not describe one cell; %s", misfit, premises)
	case beyond(0.006):
		f.warn("%s; %s", misfit, premises)
	}
	for n, p := range f.Cell.Pairs {
		if p.Held {
			f.Pairs[n].TauS.Sigma = nil
			f.warn("pair %d is held at the slowest that these logs can show, and may stand for hysteresis or an error in the OCV; %s", n+1, premises)
		}
	}
	return nil
}

const premises = "check the capacity, the first SoC, the temperature, and that the OCV is that of a discharge"

// cellKeys are the keys that a cell file holds.
var cellKeys = []string{
	"battery.capacity_ah", "battery.rs_ohm", "battery.rt_ohm", "battery.tau_s", "battery.extra_*", "battery.min_voltage_v", "battery.max_voltage_v",
	"battery.discharge_efficiency", "battery.charge_efficiency", "battery.ocv_soc", "battery.ocv_v", "battery.fit_*",
	"estimator.initial.capacity_ah", "estimator.initial.rs_ohm", "estimator.initial.rt_ohm", "estimator.initial.tau_s", "estimator.model.extra_*",
}

func (f *Fitting) describeCell(t *Tests, efficiency float64) (err error) {
	if f.Scenario, err = scenarios.Load(scenarios.Default); err != nil {
		return err
	}
	b, e := &f.Scenario.Battery, &f.Scenario.Estimator
	b.CapacityAh, b.RsOhm, b.RtOhm, b.TauS = f.CapacityAh.Value, f.RsOhm.Value, f.Pairs[0].RtOhm.Value, f.Pairs[0].TauS.Value
	for _, p := range f.Pairs[1:] {
		b.Extra.RtOhm, b.Extra.TauS = append(b.Extra.RtOhm, p.RtOhm.Value), append(b.Extra.TauS, p.TauS.Value)
	}
	b.DischargeEfficiency, b.ChargeEfficiency = efficiency, efficiency
	b.OCV = scenarios.Curve{SoC: f.Cell.OCVSoC, VoltageV: f.Cell.OCVV}
	b.FitErrorV, b.FitNoiseV = sixFigures(f.Cell.ErrorV), sixFigures(f.Cell.NoiseV)
	// The limits are the widest voltages that the cell was seen to be taken to.
	b.MinVoltageV, b.MaxVoltageV = b.OCV.VoltageV[0], slices.Max(b.OCV.VoltageV)
	for _, log := range slices.Concat(t.Slow, t.Dynamic) {
		b.MinVoltageV, b.MaxVoltageV = min(b.MinVoltageV, floats.Min(log.VoltageV)), max(b.MaxVoltageV, floats.Max(log.VoltageV))
	}
	b.MinVoltageV, b.MaxVoltageV = max(math.Floor(100*b.MinVoltageV+0.1)/100, 0), math.Ceil(100*b.MaxVoltageV-0.1)/100
	e.Initial.CapacityAh, e.Initial.RsOhm, e.Initial.RtOhm, e.Initial.TauS, e.Model.Extra = b.CapacityAh, b.RsOhm, b.RtOhm, b.TauS, b.Extra
	if _, err = f.Scenario.Prepare(); err != nil {
		return fmt.Errorf("the logs give no usable cell: %w", err)
	}
	return nil
}

// TOML returns cell.toml, which needs no other file.
func (f *Fitting) TOML() []byte {
	text := fmt.Appendf(nil, "# A cell from hessim fit, for hessim estimate --cell or as a scenario's base.\n"+
		"# It follows its logs to %.1f mV RMS. The voltage limits are the widest seen in them.\n", 1e3*f.VoltageRMSEV)
	sigma := func(name string, v Fitted) {
		if v.Sigma != nil {
			text = fmt.Appendf(text, "#   %s = %g ± %.2g\n", name, v.Value, *v.Sigma)
		}
	}
	sigma("capacity_ah", f.CapacityAh)
	sigma("rs_ohm", f.RsOhm)
	for n, p := range f.Pairs {
		sigma(fmt.Sprintf("pair %d: rt_ohm", n+1), p.RtOhm)
		sigma(fmt.Sprintf("pair %d: tau_s", n+1), p.TauS)
	}
	return append(text, f.Scenario.TOML(cellKeys...)...)
}
