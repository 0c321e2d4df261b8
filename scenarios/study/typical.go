package study

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// TypicalSeed returns the one of a scenario's first seeds whose errors are nearest to their RMS over those
// seeds. A figure of it is then neither lucky nor unlucky.
func TypicalSeed(ctx context.Context, s *scenarios.Scenario, seeds int) (int, error) {
	var sizesPct [sim.NumParameters][]float64
	for n := range seeds {
		one := s.Clone()
		one.Seed += n
		p, err := one.Prepare()
		if err != nil {
			return 0, err
		}
		run, err := sim.Run(ctx, p, sim.Options{Baseline: new(sim.Baseline)})
		if err != nil {
			return 0, err
		}
		for parameter := range sim.NumParameters {
			sizePct := 100.0 // of one that is not identified
			if e := run.Estimates.Parameter(parameter).ErrorPct; e != nil {
				sizePct = math.Abs(*e)
			}
			sizesPct[parameter] = append(sizesPct[parameter], sizePct)
		}
	}
	return s.Seed + nearestToRMS(sizesPct[:]), nil
}

// nearestToRMS takes a row of sizes for each quantity, and returns a column.
func nearestToRMS(sizes [][]float64) int {
	distances := make([]float64, len(sizes[0]))
	for _, row := range sizes {
		rms := floats.Norm(row, 2) / math.Sqrt(float64(len(row)))
		for k := 0; k < len(row) && rms > 0; k++ {
			off := row[k]/rms - 1
			distances[k] += off * off
		}
	}
	return floats.MinIdx(distances)
}
