package estimator

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// leastSquares fits a circuit's unknowns to logs, under Gaussian priors.
type leastSquares struct {
	model *Model
	// Each log starts at the unknown state of charge plus its own.
	logs []FitLog
	// use says which states of charge count. Nil counts all.
	use               func(soc float64) bool
	noiseV            float64
	prior, priorSigma []float64

	// At the point last evaluated, since the optimiser asks for each in turn.
	at          []float64
	cost        float64
	slope       unknowns
	information information
}

// each visits the samples that count, with the model's error and gradient there.
func (p *leastSquares) each(u []float64, visit func(soc, residualV float64, g *unknowns)) {
	for _, log := range p.logs {
		c, counted := newCircuit(p.model, u), newCircuit(p.model, p.prior[:unknownPairs])
		c.startSoC, counted.startSoC = c.startSoC+log.InitialSoC, counted.startSoC+log.InitialSoC
		var g unknowns
		for k := range log.Samples {
			s := &log.Samples[k]
			// By the prior's capacity, or the fit could move bad samples out of the count.
			if p.use != nil {
				counted.next(s, &g)
			}
			if residualV := s.VoltageV - c.next(s, &g); p.use == nil || p.use(counted.soc()) {
				visit(c.soc(), residualV, &g)
			}
		}
	}
}

// evaluate computes the negative log posterior, its gradient, and the
// Gauss–Newton approximation of its Hessian.
func (p *leastSquares) evaluate(u []float64) {
	if slices.Equal(u, p.at) {
		return
	}
	p.at, p.cost, p.slope, p.information = append(p.at[:0], u...), 0, unknowns{}, information{n: len(u)}
	weight := 1 / p.noiseV
	p.each(u, func(_, residualV float64, g *unknowns) {
		residual := residualV * weight
		for j := range u {
			g[j] *= weight
			p.slope[j] -= residual * g[j]
		}
		p.cost += residual * residual / 2
		p.information.add(g)
	})
	for j, x := range u {
		pull := (x - p.prior[j]) / p.priorSigma[j]
		p.cost += pull * pull / 2
		p.slope[j] += pull / p.priorSigma[j]
	}
}

// solve returns the most probable unknowns and their covariance.
func (p *leastSquares) solve(start []float64) (best []float64, covariance *mat.SymDense) {
	problem := optimize.Problem{
		Func: func(u []float64) float64 { p.evaluate(u); return p.cost },
		Grad: func(g, u []float64) { p.evaluate(u); copy(g, p.slope[:]) },
		Hess: func(h *mat.SymDense, u []float64) { p.evaluate(u); h.CopySym(p.information.matrix(p.priorSigma)) },
	}
	// A change of 0.001 in the log posterior is a twentieth of a standard deviation.
	settings := &optimize.Settings{
		MajorIterations: 200, FuncEvaluations: 2000,
		Converger: &optimize.FunctionConverge{Absolute: 1e-3, Relative: 1e-9, Iterations: 2},
	}
	best = start
	// A line search that can go no further reports an error, and still the best point.
	result, _ := optimize.Minimize(problem, start, settings, &optimize.Newton{Linesearcher: &optimize.Backtracking{}})
	if p.evaluate(start); result != nil && result.F <= p.cost {
		best = result.X
	}
	p.evaluate(best)
	return best, invert(p.information.matrix(p.priorSigma))
}
