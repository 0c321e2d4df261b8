package lab

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// Tests is the measurements of one cell, and what is known of it.
type Tests struct {
	Dynamic []Log
	// InitialSoC has one value for each dynamic log, or one for all. Empty is full. A log's own wins.
	InitialSoC []float64
	Slow       []Log
	OCV        *cycles.Table // nil: from the slow test
	CapacityAh float64       // zero: from the slow test, or else fitted
	Pairs      int           // zero: chosen
	// Series and Parallel are the layout of a pack whose logs these are. Zero is 1, or the number in series that a log's cell voltages show.
	Series, Parallel int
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

	// HeldOutRMSEV is over stretches of the logs that were left out of the fit in turn.
	HeldOutRMSEV float64 `json:"held_out_rmse_v"`

	// What the logs support beyond a constant circuit. The values above are those at
	// half charge and at ReferenceC.
	DiffusionS           *Fitted  `json:"diffusion_s"`
	HysteresisV          *Fitted  `json:"hysteresis_v"`
	DependsOnSoC         bool     `json:"depends_on_soc"`
	DependsOnTemperature bool     `json:"depends_on_temperature"`
	ReferenceC           *float64 `json:"reference_c"`

	Range Range `json:"fitted_range"`
	// LogCapacityAh is the capacity that suits each dynamic log.
	LogCapacityAh []float64 `json:"log_capacity_ah"`
	// NextTest is the further test that would help most.
	NextTest string `json:"next_test"`

	// Scenario is the default one with this cell in it.
	Scenario *scenarios.Scenario `json:"-"`
	// Logs is the part of each dynamic log that was used, and Cell the model beside it.
	Logs []estimator.FitLog    `json:"-"`
	Cell *estimator.FittedCell `json:"-"`

	hasTemperature bool
	model          plant.Cell // as the cell file has it
}

// Range is the least and the most of what the dynamic logs covered.
type Range struct {
	SoC          []float64 `json:"soc"`
	TemperatureC []float64 `json:"temperature_c"` // nil if no log gave one
	CurrentA     []float64 `json:"current_a"`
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

// Fit finds a cell from its tests. Any error but the context's is a fault in them.
func Fit(ctx context.Context, t Tests) (*Fitting, error) {
	f := &Fitting{Format: sim.FormatVersion, Warnings: []string{}}
	t.settleTemperatures(f)
	if err := t.divideByLayout(f); err != nil {
		return nil, err
	}
	for _, logs := range [][]Log{t.Dynamic, t.Slow} {
		for k := range logs {
			var mends []string
			logs[k], mends = logs[k].mended()
			f.Warnings = append(f.Warnings, mends...)
		}
	}
	data, err := t.data(f)
	if err != nil {
		return nil, err
	}
	if f.Cell, err = estimator.Fit(ctx, data); err != nil {
		return nil, err
	}
	c := f.Cell
	f.Logs, f.CapacityAh, f.RsOhm, f.VoltageRMSEV, f.RMSEByPairsV = data.Logs, fitted(c.CapacityAh), fitted(c.RsOhm), c.RMSEV, c.RMSEByPairsV
	for _, p := range c.Pairs {
		f.Pairs = append(f.Pairs, Pair{fitted(p.RtOhm), fitted(p.TauS)})
	}
	f.describeOptions()
	if err := f.review(&t); err != nil {
		return nil, err
	}
	f.NextTest = f.nextTest()
	return f, f.describeCell(&t, data.DischargeEfficiency)
}

func (f *Fitting) describeOptions() {
	c := f.Cell
	optional := func(v estimator.Value) *Fitted {
		if v.Mean == 0 {
			return nil
		}
		return new(fitted(v))
	}
	outwards := func(span [2]float64, per float64) []float64 {
		return []float64{math.Floor(span[0]*per+1e-6)/per + 0, math.Ceil(span[1]*per-1e-6)/per + 0} // +0 clears a negative zero
	}
	f.HeldOutRMSEV, f.LogCapacityAh, f.DiffusionS, f.HysteresisV = c.HeldOutRMSEV, c.LogCapacityAh, optional(c.DiffusionS), optional(c.HysteresisV)
	f.DependsOnSoC, f.DependsOnTemperature = c.Table.SoC != nil, c.Activation.RtJPerMol != nil
	perA := math.Pow(10, 2-math.Floor(math.Log10(max(-c.Extent.CurrentA[0], c.Extent.CurrentA[1]))))
	f.Range = Range{SoC: outwards(c.Extent.SoC, 100), CurrentA: outwards(c.Extent.CurrentA, perA)}
	if f.hasTemperature {
		f.Range.TemperatureC, f.ReferenceC = outwards(c.Extent.TemperatureC, 1), new(c.Activation.ReferenceC)
	}
}

// roomC is taken for a log with no temperature, beside others that have one.
const roomC = 25

// settleTemperatures gives every log a temperature, or none.
func (t *Tests) settleTemperatures(f *Fitting) {
	f.hasTemperature = slices.ContainsFunc(t.Dynamic, func(l Log) bool { return l.TemperatureC != nil })
	t.Dynamic, t.Slow = slices.Clone(t.Dynamic), slices.Clone(t.Slow)
	for k, l := range t.Dynamic {
		if l.TemperatureC == nil {
			if t.Dynamic[k] = l.At(roomC); f.hasTemperature {
				f.warn("%s has no temperature, and was taken to be at %d °C; if it was not, give --temperature-c", l.Name, roomC)
			}
		}
	}
	for k, l := range t.Slow {
		if l.TemperatureC == nil {
			t.Slow[k] = l.At(roomC)
		}
	}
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
		if log.InitialSoC != nil {
			soc = *log.InitialSoC
		}
		d.Logs = append(d.Logs, estimator.FitLog{Samples: log.samples(rows), InitialSoC: soc})
	}
	return d, nil
}

// Resistances is a fitted cell over its range of SoC, at one temperature.
type Resistances struct {
	TemperatureC         float64
	SoC, RsOhm, PairsOhm []float64
}

// Resistances returns the cell at its reference temperature and, if it depends on that,
// at the coldest and the warmest that it was fitted at.
func (f *Fitting) Resistances() (all []Resistances) {
	temperaturesC := []float64{f.model.Activation.ReferenceC}
	if span := f.Range.TemperatureC; f.DependsOnTemperature {
		const nearK = 3 // or the two curves would be one
		if span[0] < temperaturesC[0]-nearK {
			temperaturesC = slices.Insert(temperaturesC, 0, span[0])
		}
		if span[1] > f.model.Activation.ReferenceC+nearK {
			temperaturesC = append(temperaturesC, span[1])
		}
	}
	for _, temperatureC := range temperaturesC {
		r := Resistances{TemperatureC: temperatureC, SoC: floats.Span(make([]float64, 101), f.Range.SoC[0], f.Range.SoC[1])}
		for _, soc := range r.SoC {
			m, pairsOhm := plant.NewModel(&f.model, soc), 0.0
			m.Locate(temperatureC)
			for n, rc := range f.model.Pairs {
				pairsOhm += rc.RtOhm * m.Factors.Rt[n]
			}
			r.RsOhm, r.PairsOhm = append(r.RsOhm, m.RsOhm*m.Factors.Rs), append(r.PairsOhm, pairsOhm)
		}
		all = append(all, r)
	}
	return all
}
