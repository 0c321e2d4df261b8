package lab

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/plant"
)

// vehicle is a string of cells that differ, whose BMS logs every 10 s unless told otherwise. The cells share a misfit
// of the size that their fit found, and each has a fifth as much of its own.
type vehicle struct {
	cells      []plant.Model
	parallel   float64
	cell       plant.Cell // as it was fitted
	offsetV    []float64
	random     *rand.Rand
	timeS, dtS float64
	table      *cycles.Table
}

func newVehicle(builtIn string, series, parallel int, spread float64, seed uint64) *vehicle {
	p := must(load(builtIn).Prepare())
	v := &vehicle{dtS: 10, parallel: float64(parallel), cell: p.Pack.Cell, random: rand.New(rand.NewPCG(seed, 7))}
	common := p.Misfit.Draw(p.Pack.Cell, seed)
	for range series {
		m := plant.NewModel(new(p.Misfit.Times(0.2).Draw(common, v.random.Uint64())), 0.9+spread*v.random.NormFloat64())
		v.cells, v.offsetV = append(v.cells, m), append(v.offsetV, 0.001*v.random.NormFloat64())
		v.change(len(v.cells), 1+spread*v.random.NormFloat64(), 1+spread*v.random.NormFloat64())
	}
	v.take()
	return v
}

// change multiplies a cell's capacity and resistances.
func (v *vehicle) change(cell int, capacity, resistance float64) {
	m := &v.cells[cell-1]
	m.PerAh, m.RsOhm = m.PerAh/capacity, m.RsOhm*resistance
	for n := range m.Pairs {
		m.Pairs[n].RtOhm *= resistance
	}
}

// step holds a current, logs the row, and returns the cells' lowest and highest voltage.
func (v *vehicle) step(rateC float64) (lowV, highV float64) {
	const temperatureC = 25
	currentA, t, sumV, dtS := rateC*v.cell.CapacityAh, v.table, 0.0, v.dtS
	lowV = math.Inf(1)
	for n := range v.cells {
		m := &v.cells[n]
		m.Locate(temperatureC)
		m.SetStep(dtS)
		m.Advance(currentA)
		cellV, _ := m.VoltageV(currentA)
		lowV, highV, sumV = min(lowV, cellV), max(highV, cellV), sumV+cellV
		if t.CellV != nil {
			t.CellV[n] = append(t.CellV[n], math.Round(1e3*(cellV+v.offsetV[n])+v.random.NormFloat64())/1e3)
		}
	}
	v.timeS += dtS
	t.TimeS, t.TemperatureC = append(t.TimeS, v.timeS), append(t.TemperatureC, temperatureC)
	t.CurrentA = append(t.CurrentA, v.parallel*(currentA+0.001*v.cell.CapacityAh*v.random.NormFloat64()))
	t.VoltageV = append(t.VoltageV, sumV+0.001*v.random.NormFloat64())
	return lowV, highV
}

func (v *vehicle) socs() (socs []float64) {
	for n := range v.cells {
		socs = append(socs, v.cells[n].SoC)
	}
	return socs
}

// drive goes on until the lowest cell is down to a SoC.
func (v *vehicle) drive(toSoC float64) {
	for rateC := 0.0; floats.Min(v.socs()) > toSoC; {
		rateC = 0.6*rateC + 0.4*(0.4+v.random.NormFloat64())
		v.step(max(rateC, -0.3*(1-floats.Max(v.socs()))/0.2))
	}
}

// charge goes on until the highest cell is up to a SoC. It tapers at the cell's limit.
func (v *vehicle) charge(toSoC float64) {
	for rateC := -0.4; floats.Max(v.socs()) < toSoC && rateC < -0.02; {
		if _, highV := v.step(rateC); highV > v.cell.MaxVoltageV {
			rateC *= 0.8
		}
	}
}

func (v *vehicle) rest(durationS float64) {
	for endS := v.timeS + durationS; v.timeS < endS; {
		v.step(0)
	}
}

// take returns the log so far, and starts another.
func (v *vehicle) take() Log {
	log := Log{"bms.csv", v.table}
	if v.table = new(cycles.Table); len(v.cells) > 1 {
		v.table.SeriesCells, v.table.CellV, v.table.CellNames = float64(len(v.cells)), make([][]float64, len(v.cells)), slices.Repeat([]string{"cell1_v"}, len(v.cells))
		for n := range v.cells {
			v.table.CellNumbers = append(v.table.CellNumbers, n+1)
		}
	}
	return log
}

// day is a drive and a charge, with a rest after each.
func (v *vehicle) day(lowSoC, highSoC float64) {
	v.drive(lowSoC)
	v.rest(1200)
	v.charge(highSoC)
	v.rest(1200)
}
