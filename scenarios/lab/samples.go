package lab

import (
	"fmt"
	"slices"

	"github.com/hessim/hessim/cycles"
	"github.com/hessim/hessim/estimator"
)

// Log is a measured log, with the name to call it by in messages.
type Log struct {
	Name string
	*cycles.Table
}

func (l Log) sample(row int) estimator.Sample {
	s := estimator.Sample{TimeS: l.TimeS[row], VoltageV: l.VoltageV[row], CurrentA: l.CurrentA[row], MeanCurrentA: l.CurrentA[row]}
	if l.MeanCurrentA != nil {
		s.MeanCurrentA = l.MeanCurrentA[row]
	}
	if meanA, ok := l.Bridged(row); ok {
		s.MeanCurrentA = meanA
	}
	if l.TemperatureC != nil {
		s.TemperatureC = l.TemperatureC[row]
	}
	return s
}

// samples returns the first so many rows.
func (l Log) samples(rows int) []estimator.Sample {
	samples := make([]estimator.Sample, rows)
	for row := range samples {
		samples[row] = l.sample(row)
	}
	for _, row := range l.Gaps {
		if row < rows {
			samples[row].AfterGap = true
		}
	}
	return samples
}

// At returns the log as if its cell had stayed at one temperature.
func (l Log) At(temperatureC float64) Log {
	l.Table = new(*l.Table)
	l.TemperatureC = slices.Repeat([]float64{temperatureC}, l.Rows())
	return l
}

func (l Log) firstGap() string {
	row := l.Gaps[0]
	return fmt.Sprintf("%s has a gap in its logging from %.10g to %.10g s", l.Name, l.TimeS[row-1], l.TimeS[row])
}

const gapCure = "if the current was steady across it, say so with --max-gap, or with ::max-gap=SECONDS after that file's name"
