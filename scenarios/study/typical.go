package study

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// TypicalSeed returns the one of a plan's first seeds whose errors are nearest to their RMS over those
// seeds. A figure of it is then neither lucky nor unlucky.
func TypicalSeed(ctx context.Context, p *scenarios.Plan, seeds int, e Effort) (int, error) {
	runs, err := runSeeds(ctx, p, seeds, e, unwatched)
	if err != nil {
		return 0, err
	}
	var sizesPct [sim.NumParameters][]float64
	for _, run := range runs {
		for parameter := range sim.NumParameters {
			sizePct := 100.0 // of one that is not identified
			if pct := run.Estimates.Parameter(parameter).ErrorPct; pct != nil {
				sizePct = math.Abs(*pct)
			}
			sizesPct[parameter] = append(sizesPct[parameter], sizePct)
		}
	}
	return p.Seed + nearestToRMS(sizesPct[:]), nil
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
