package sizing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

// Option is one way to build the vehicle, and a row of options.csv. Currents and the
// day's energies are with the cell new.
type Option struct {
	Modules    int     `json:"modules"`
	ConverterW float64 `json:"converter_w"`
	BatteryKWh float64 `json:"battery_kwh"`
	// AddedMassKg and AddedPrice are over the battery alone.
	AddedMassKg float64 `json:"added_mass_kg"`
	AddedPrice  float64 `json:"added_price"`

	// MeetsDuty is false if the day cannot be done even when new. There is then no life or cost.
	MeetsDuty bool `json:"meets_duty"`
	// The worst season's.
	UnmetKWh     float64 `json:"unmet_kwh"`
	PeakCurrentA float64 `json:"peak_current_a"`
	// Over the seasons.
	RMSCurrentA float64 `json:"rms_current_a"`
	BrakedKWh   float64 `json:"braked_kwh"` // regeneration dumped in a day

	// What the charger and any source give, on average over the battery's time in service.
	KWhPerYear float64  `json:"kwh_per_year"`
	KWhPerKm   *float64 `json:"kwh_per_km"`
	LifeYears  *float64 `json:"life_years"`
	LifeKm     *float64 `json:"life_km"`
	// EndsByDuty says that the battery fails the day before its capacity is spent.
	EndsByDuty  bool     `json:"ends_by_duty"`
	CostPerYear *float64 `json:"cost_per_year"`
	CostPerKm   *float64 `json:"cost_per_km"`
	// CostPerDay is that of one day's work. Options are ranked by it, as some may fit fewer days into a year.
	CostPerDay *float64 `json:"cost_per_day"`
	// RunningPerYear is the cost of the energy and of the battery's wear: the whole cost, less AddedPrice over the years of service.
	RunningPerYear *float64 `json:"running_per_year"`
	// OnFront says that no option with a bank is cheaper both to buy and to run.
	OnFront bool `json:"on_front"`
	// The bank is so many Strings of so many modules in Series. Side is nil with no bank.
	Series  int         `json:"series"`
	Strings int         `json:"strings"`
	Side    *plant.Side `json:"side"`
	// SourceKWhPerYear is the part of KWhPerYear that the source gives.
	SourceKWhPerYear float64 `json:"source_kwh_per_year"`

	warnings    []string
	daysPerYear float64
}

// cost is infinite for an option that cannot do the day.
func (o *Option) cost() float64 {
	if o.CostPerDay == nil {
		return math.Inf(1)
	}
	return *o.CostPerDay
}

// build is what an option is made of.
type build struct {
	side            plant.Side
	modules, series int
	converterW      float64
	// moreBattery is the share by which the battery is larger.
	moreBattery float64
	silent      bool // without the scenario's tones
}

// scenario returns the scenario as so built.
func (z *sizer) scenario(b build) *scenarios.Scenario {
	s := z.base.Clone()
	if s.Modules.Count, s.Converter.RatingW = b.modules, b.converterW; b.modules == 0 {
		s.EMS.Strategy, s.Bus = ems.BatteryOnly, scenarios.BusLimits{}
	} else {
		wire(s, b)
	}
	if b.modules == 0 || b.silent {
		s.Injection.Scale = 0
	}
	// Larger cells stand for more of them in parallel, which need not be a whole number. A load in C-rates must not grow with them.
	cell, times := &s.Battery, 1+b.moreBattery
	cell.CapacityAh, cell.RatedCapacityAh, cell.RsOhm, cell.RtOhm = cell.CapacityAh*times, cell.RatedCapacityAh*times, cell.RsOhm/times, cell.RtOhm/times
	cell.DCIROhm /= times
	cell.Thermal.HeatCapacityJPerK, cell.Thermal.ResistanceKPerW = cell.Thermal.HeatCapacityJPerK*times, cell.Thermal.ResistanceKPerW/times
	for n := range cell.Extra.RtOhm {
		cell.Extra.RtOhm[n] /= times
	}
	s.Load.PeakCurrentC /= times
	s.Vehicle.MassKg += z.addedBatteryKg(b)
	return s
}

func (z *sizer) addedBatteryKg(b build) float64 {
	return 1e3 * b.moreBattery * z.batteryKWh / z.base.Size.BatteryWhPerKg
}

// vehicle prepares each season. Those that are alike are simulated once.
func (z *sizer) vehicle(s *scenarios.Scenario) (*vehicle, error) {
	v, l := &vehicle{life: s.Life, onDay: z.onDay}, &s.Life
	count, seen := max(len(l.AmbientC), len(l.AuxiliaryW), 1), [][2]float64{}
	for n := range count {
		one := s.Clone()
		if len(l.AmbientC) > 0 {
			one.Battery.AmbientC = l.AmbientC[n]
		}
		if len(l.AuxiliaryW) > 0 {
			one.Vehicle.AuxiliaryW = l.AuxiliaryW[n]
		}
		weather := [2]float64{one.Battery.AmbientC, one.Vehicle.AuxiliaryW}
		at := slices.Index(seen, weather)
		if at < 0 {
			p, err := one.Prepare()
			if err != nil {
				return nil, err
			}
			at, seen, v.seasons = len(seen), append(seen, weather), append(v.seasons, season{plan: p})
		}
		v.seasons[at].share += 1 / float64(count)
	}
	return v, nil
}

func (z *sizer) evaluate(ctx context.Context, b build) (*Option, error) {
	s := z.scenario(b)
	v, err := z.vehicle(s)
	if err != nil {
		return nil, err
	}
	l, err := v.live(ctx)
	if err != nil {
		return nil, err
	}
	first, prices, demand := l.simulated[0], &s.Costs, &v.seasons[0].plan.Demand
	bankPrice, batteryPrice := float64(b.modules)*prices.SupercapModule+b.converterW/1e3*prices.ConverterPerKW, z.batteryKWh*prices.BatteryPerKWh
	o := &Option{
		Modules: b.modules, ConverterW: b.converterW, BatteryKWh: z.batteryKWh * (1 + b.moreBattery),
		AddedMassKg: s.BankMassKg(b.converterW) + z.addedBatteryKg(b), AddedPrice: bankPrice + b.moreBattery*batteryPrice,
		MeetsDuty: first.done(), KWhPerYear: l.drawnJ / joulesPerKWh, EndsByDuty: l.byDuty,
		daysPerYear: first.runs,
	}
	if b.modules > 0 {
		o.Series, o.Strings, o.Side = b.series, b.modules/b.series, &b.side
	}
	if first.sourceJ > 0 {
		o.SourceKWhPerYear = o.KWhPerYear * first.sourceJ / first.drawnJ
	}
	for n, d := range first.days {
		e, use, share := &d.run.Energy, &d.run.Battery, v.seasons[n].share
		o.UnmetKWh, o.PeakCurrentA = max(o.UnmetKWh, d.unmetJ/joulesPerKWh), max(o.PeakCurrentA, use.PeakCurrentA)
		o.RMSCurrentA, o.BrakedKWh = o.RMSCurrentA+share*use.RMSCurrentA*use.RMSCurrentA, o.BrakedKWh+share**e.BrakedJ/joulesPerKWh
		o.warnings = slices.Concat(o.warnings, v.seasons[n].plan.Warnings, d.warnings)
		if d.lengthS > dayS {
			o.warnings = append(o.warnings, "the run and its recharge take over 24 h, so it is driven less often than daily; see load.recharge_c")
		}
	}
	if o.RMSCurrentA = math.Sqrt(o.RMSCurrentA); !o.MeetsDuty {
		return o, nil
	}
	serviceYears := s.Life.ServiceYears
	wear, energy := batteryPrice/min(l.years, serviceYears), (o.KWhPerYear-o.SourceKWhPerYear)*prices.EnergyPerKWh+o.SourceKWhPerYear*cmp.Or(prices.SourcePerKWh, prices.EnergyPerKWh)
	o.LifeYears, o.CostPerYear = &l.years, new(energy+(1+b.moreBattery)*wear+bankPrice/serviceYears)
	o.RunningPerYear = new(*o.CostPerYear - o.AddedPrice/serviceYears)
	o.CostPerDay = new(*o.CostPerYear / o.daysPerYear)
	if km := o.daysPerYear * demand.DistanceKm * float64(demand.Repeat*demand.Trips); km > 0 {
		o.KWhPerKm, o.LifeKm, o.CostPerKm = new(o.KWhPerYear/km), new(l.years*km), new(*o.CostPerYear/km)
	}
	return o, nil
}
