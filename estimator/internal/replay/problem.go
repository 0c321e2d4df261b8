package replay

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// Log is the rows of one test, and the values of the unknowns for it.
type Log struct {
	Rows []Row
	Unknowns
	// OpeningAh is the charge taken in before the row whose SoC the unknowns give.
	OpeningAh float64

	// The unknowns that are free, and the column of each in the problem.
	places, columns []int
}

// Circuit starts the log's cell.
func (l *Log) Circuit(s *Shape) *Circuit {
	u := l.Unknowns
	u[SoC] -= l.OpeningAh * math.Exp(-u[Capacity])
	return NewCircuit(s, &u)
}

// Each visits the rows that have a weight, with the model's error and gradient there.
func (l *Log) Each(s *Shape, visit func(row int, residualV float64, g *Unknowns)) {
	var g Unknowns
	c, opening := l.Circuit(s), l.OpeningAh*math.Exp(-l.Unknowns[Capacity])
	for k := range l.Rows {
		r := &l.Rows[k]
		if modelV := c.NextWith(r, &g); r.Weight > 0 {
			g[Capacity] += opening * g[SoC]
			visit(k, r.VoltageV-modelV, &g)
		}
	}
}

// Problem is least squares over logs, under Gaussian priors.
type Problem struct {
	Shape *Shape
	Logs  []*Log
	// Tolerance is the gain in the log posterior that is not worth another step.
	Tolerance float64

	start  []float64 // by column
	priors []prior
}

// prior says that x[a] − share·x[b] is mean ± sigma.
type prior struct {
	a, b               int
	share, mean, sigma float64
}

// Free makes an unknown free, as one value that the given logs share, and returns its column.
func (p *Problem) Free(place int, logs ...*Log) (column int) {
	column, p.start = len(p.start), append(p.start, logs[0].Unknowns[place])
	for _, l := range logs {
		l.places, l.columns = append(l.places, place), append(l.columns, column)
	}
	return column
}

// Expect gives a column a prior.
func (p *Problem) Expect(column int, mean, sigma float64) {
	p.priors = append(p.priors, prior{column, column, 0, mean, sigma})
}

// Tie expects a column to be within sigma of a share of another.
func (p *Problem) Tie(column, other int, share, sigma float64) {
	p.priors = append(p.priors, prior{column, other, share, 0, sigma})
}

// Chain makes columns a Gauss–Markov sequence about zero, with that correlation between neighbours.
func (p *Problem) Chain(columns []int, sigma, correlation float64) {
	p.Expect(columns[0], 0, sigma)
	for k, column := range columns[1:] {
		p.Tie(column, columns[k], correlation, sigma*math.Sqrt(1-correlation*correlation))
	}
}

// Normal is the negative log posterior's gradient, and the Gauss–Newton form of its Hessian.
type Normal struct {
	Slope     *mat.VecDense
	Curvature *mat.SymDense
}

func (p *Problem) newNormal() Normal {
	return Normal{mat.NewVecDense(len(p.start), nil), mat.NewSymDense(len(p.start), nil)}
}

// Parts cuts a log before each of the given rows, the last being its length, and returns
// what each part adds to the normal equations.
func (p *Problem) Parts(l *Log, ends []int) []Normal {
	parts, sums := make([]Normal, len(ends)), make([]*Information, len(ends))
	for k := range parts {
		parts[k], sums[k] = p.newNormal(), NewInformation(l.places)
	}
	part := 0
	l.Each(p.Shape, func(row int, residualV float64, g *Unknowns) {
		for row >= ends[part] {
			part++
		}
		weight, slope := l.Rows[row].Weight, parts[part].Slope.RawVector().Data
		sums[part].Add(g, weight)
		for i, a := range sums[part].g {
			slope[l.columns[i]] -= weight * residualV * a
		}
	})
	for k, sum := range sums {
		for i, a := range l.columns {
			for j, b := range l.columns[i:] {
				parts[k].Curvature.SetSym(a, b, sum.sum[i*len(l.columns)+i+j])
			}
		}
	}
	return parts
}

// Along returns the change in a log's voltage, where its gradient is g, for a move in the columns.
func (l *Log) Along(g *Unknowns, move *mat.VecDense) (changeV float64) {
	for i, place := range l.places {
		changeV += g[place] * move.AtVec(l.columns[i])
	}
	return changeV
}

// Column returns the column of one of a log's unknowns, or −1 if it is fixed.
func (l *Log) Column(place int) int {
	if k := slices.Index(l.places, place); k >= 0 {
		return l.columns[k]
	}
	return -1
}

func (p *Problem) moveTo(x []float64) {
	for _, l := range p.Logs {
		for i, place := range l.places {
			l.Unknowns[place] = x[l.columns[i]]
		}
	}
}

// EachLog calls do for every log at once.
func (p *Problem) EachLog(do func(k int, l *Log)) {
	var group sync.WaitGroup
	for k, l := range p.Logs {
		group.Go(func() { do(k, l) })
	}
	group.Wait()
}

// cost is the negative log posterior.
func (p *Problem) cost(x []float64) (cost float64) {
	p.moveTo(x)
	squares := make([]float64, len(p.Logs))
	p.EachLog(func(k int, l *Log) {
		c, sum := l.Circuit(p.Shape), 0.0
		for row := range l.Rows {
			r := &l.Rows[row]
			miss := (r.VoltageV - c.Next(r)) * r.Weight
			sum += miss * miss
		}
		squares[k] = sum
	})
	for _, q := range p.priors {
		pull := (x[q.a] - q.share*x[q.b] - q.mean) / q.sigma
		cost += pull * pull / 2
	}
	for _, sum := range squares {
		cost += sum / 2
	}
	if math.IsNaN(cost) {
		return math.Inf(1)
	}
	return cost
}

func (p *Problem) normal(x []float64) Normal {
	p.moveTo(x)
	all, byLog := p.newNormal(), make([]Normal, len(p.Logs))
	p.EachLog(func(k int, l *Log) { byLog[k] = p.Parts(l, []int{len(l.Rows)})[0] })
	for _, n := range byLog {
		all.Slope.AddVec(all.Slope, n.Slope)
		all.Curvature.AddSym(all.Curvature, n.Curvature)
	}
	slope, h := all.Slope.RawVector().Data, all.Curvature
	for _, q := range p.priors {
		precision := 1 / (q.sigma * q.sigma)
		pull := precision * (x[q.a] - q.share*x[q.b] - q.mean)
		slope[q.a] += pull
		slope[q.b] -= q.share * pull
		h.SetSym(q.a, q.a, h.At(q.a, q.a)+precision)
		h.SetSym(q.a, q.b, h.At(q.a, q.b)-q.share*precision)
		h.SetSym(q.b, q.b, h.At(q.b, q.b)+q.share*q.share*precision)
	}
	return all
}

// Solve moves the logs' unknowns to their most probable values, and returns the
// curvature there. If the context ends, it stops where it has got to.
func (p *Problem) Solve(ctx context.Context) (curvature *mat.SymDense) {
	// The optimiser asks for the slope and the curvature in turn.
	var at []float64
	var last Normal
	normal := func(x []float64) Normal {
		if !slices.Equal(x, at) {
			at, last = slices.Clone(x), p.normal(x)
		}
		return last
	}
	problem := optimize.Problem{
		Func:   p.cost,
		Grad:   func(g, x []float64) { copy(g, normal(x).Slope.RawVector().Data) },
		Hess:   func(h *mat.SymDense, x []float64) { h.CopySym(normal(x).Curvature) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{
		MajorIterations: 200, FuncEvaluations: 2000,
		Converger: &optimize.FunctionConverge{Absolute: p.Tolerance, Relative: 1e-9, Iterations: 2},
	}
	// A line search that can go no further reports an error, and still the best point.
	result, _ := optimize.Minimize(problem, p.start, settings, &optimize.Newton{Linesearcher: &optimize.Backtracking{}})
	if result != nil && result.F <= p.cost(p.start) {
		p.start = result.X
	}
	p.moveTo(p.start)
	return normal(p.start).Curvature
}
