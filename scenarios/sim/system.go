package sim

import (
	"cmp"

	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
)

// System is what a run simulates, with every default filled in.
type System struct {
	Series       int     `json:"series"`
	Parallel     int     `json:"parallel"`
	CellAh       float64 `json:"cell_capacity_ah"`
	NominalV     float64 `json:"nominal_voltage_v"`
	BatteryWh    float64 `json:"battery_wh"`
	UnequalCells bool    `json:"unequal_cells"`
	// Chemistry is that of a generic cell, or none.
	Chemistry scenarios.Chemistry `json:"chemistry"`
	// Bank is nil if none is in use.
	Bank *BankUsed `json:"bank"`
	// SourceW is the source's most power, or zero.
	SourceW float64 `json:"source_w"`
}

// BankUsed is the bank of a [System], and how it is connected.
type BankUsed struct {
	Side plant.Side `json:"side"`
	// ConverterW is zero for a passive bank.
	ConverterW   float64 `json:"converter_w"`
	CapacitanceF float64 `json:"capacitance_f"`
	ESROhm       float64 `json:"esr_ohm"`
	MinVoltageV  float64 `json:"min_voltage_v"`
	MaxVoltageV  float64 `json:"max_voltage_v"`
	// Series and Strings count modules, and are zero for a bank that is given whole.
	Series  float64 `json:"series"`
	Strings float64 `json:"strings"`
}

// SystemOf describes a plan.
func SystemOf(p *scenarios.Plan) System {
	pack := &p.Pack
	s := System{
		Series: pack.Series, Parallel: pack.Parallel, CellAh: pack.CapacityAh, NominalV: pack.NominalVoltageV(),
		UnequalCells: p.Cells.Differ(), Chemistry: cmp.Or(p.Chemistry, scenarios.OwnCell), SourceW: p.EMS.Source.MaxPowerW,
	}
	s.BatteryWh = s.NominalV * s.CellAh * float64(s.Parallel)
	if p.EMS.Strategy.Mode() != plant.Hybrid && !p.Passive() {
		return s
	}
	bank, converter := p.TrueStores()
	s.Bank = &BankUsed{
		Side: cmp.Or(converter.Side, plant.SupercapSide), CapacitanceF: bank.CapacitanceF, ESROhm: bank.ESROhm, MinVoltageV: bank.MinVoltageV, MaxVoltageV: bank.MaxVoltageV,
	}
	if !p.Passive() {
		s.Bank.ConverterW = converter.RatingW
	}
	if m := &p.Modules; m.Count > 0 {
		s.Bank.Series, s.Bank.Strings = m.Module.Wiring(m.Count)
	}
	return s
}
