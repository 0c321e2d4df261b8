package lab

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/scenarios"
)

// OfPack returns a pack's log as that of one of its cells.
func (l Log) OfPack(series, parallel int) Log {
	scaled := func(values []float64, by int) []float64 {
		if values == nil {
			return nil
		}
		return floats.ScaleTo(make([]float64, len(values)), 1/float64(by), values)
	}
	l.Table = new(*l.Table)
	l.VoltageV, l.CurrentA, l.MeanCurrentA = scaled(l.VoltageV, series), scaled(l.CurrentA, parallel), scaled(l.MeanCurrentA, parallel)
	return l
}

// checkVoltage says why the log's voltage is not that of so many cells in series.
func (l Log) checkVoltage(p *scenarios.Plan, series int) error {
	lowV, _ := p.Estimator.Model.OCV.At(0.1)
	highV, _ := p.Estimator.Model.OCV.At(1)
	meanV := floats.Sum(l.VoltageV) / float64(l.Rows()*series)
	if meanV >= 0.6*lowV && meanV <= 1.25*highV {
		return nil
	}
	return fmt.Errorf("%s averages %.4g V, but the cell rests between %.4g and %.4g V; expected a log of one such cell, or of a pack with battery.series and battery.parallel set", l.Name, meanV, lowV, highV)
}

// isPack reports whether the log's voltage can only be that of the plan's whole pack.
func (l Log) isPack(p *scenarios.Plan) bool {
	return l.checkVoltage(p, 1) != nil && l.checkVoltage(p, p.Pack.Series) == nil
}

func (l Log) perCell(p *scenarios.Plan) Log {
	if l.isPack(p) {
		return l.OfPack(p.Pack.Series, p.Pack.Parallel)
	}
	return l
}
