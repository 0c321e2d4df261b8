// Package memory is what passes from one log to the next: the mean and covariance of the states that
// last, each under a name and in its own unit. That does not depend on how a filter lays out its
// states or on its first guesses, so a later release can read it.
package memory

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/kalman"
)

// Name is that of a state. Stored files hold these, so one never changes its meaning.
type Name string

// The states that more than one package speaks of.
const (
	SoC   Name = "soc"
	PerAh Name = "per_ah"
	RsOhm Name = "rs_ohm"
)

// State is one state's belief.
type State struct {
	Name  Name    `json:"name"`
	Mean  float64 `json:"mean"`
	Sigma float64 `json:"sigma"`
	// Correlations has that with each state before it.
	Correlations []float64 `json:"correlations"`
}

// Gaussian is a belief over some states.
type Gaussian []State

// Slot is where a filter keeps a state. The state's value is Origin + Scale·x.
type Slot struct {
	Name          Name
	At            int
	Origin, Scale float64
}

// Save returns a filter's belief over those of the slots that it has.
func Save(k *kalman.Filter, slots []Slot) (g Gaussian) {
	slots = slices.DeleteFunc(slices.Clone(slots), func(s Slot) bool { return s.At == kalman.Absent || !(k.Variance(s.At) > 0) })
	for n, s := range slots {
		state := State{Name: s.Name, Mean: s.Origin + s.Scale*k.X[s.At], Sigma: s.Scale * k.Sigma(s.At), Correlations: make([]float64, n)}
		for j, earlier := range slots[:n] {
			state.Correlations[j] = min(max(k.Covariance(s.At, earlier.At)/k.Sigma(s.At)/k.Sigma(earlier.At), -1), 1)
		}
		g = append(g, state)
	}
	return g
}

// Load replaces the states that both the belief and the filter have. The filter must have one component.
func (g Gaussian) Load(k *kalman.Filter, slots []Slot) {
	if len(g) == 0 {
		return
	}
	correlation := mat.NewSymDense(len(g), nil)
	at, sigmas := slices.Repeat([]int{kalman.Absent}, len(g)), make([]float64, len(g))
	for n, state := range g {
		for j, c := range append(slices.Clone(state.Correlations), 1) {
			correlation.SetSym(n, j, c)
		}
		if found := slices.IndexFunc(slots, func(s Slot) bool { return s.Name == state.Name && s.At != kalman.Absent }); found >= 0 {
			s := &slots[found]
			k.Scale(s.At, 0)
			k.X[s.At], at[n], sigmas[n] = (state.Mean-s.Origin)/s.Scale, s.At, state.Sigma/s.Scale
		}
	}
	// Eigenvectors, unlike a Cholesky factor, exist even where rounding has left the matrix indefinite.
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(correlation, true)
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		var l kalman.Vector
		for n := range g {
			l[at[n]] = sigmas[n] * vectors.At(n, j)
		}
		k.AddTerm(max(value, 0), &l)
	}
}

// Find returns the state with a name, or nil.
func (g Gaussian) Find(name Name) *State {
	if n := slices.IndexFunc(g, func(s State) bool { return s.Name == name }); n >= 0 {
		return &g[n]
	}
	return nil
}

// Disagrees reports whether any state that both beliefs have is more than so many sigmas apart in them.
func (g Gaussian) Disagrees(other Gaussian, sigmas float64) bool {
	return slices.ContainsFunc(g, func(a State) bool {
		b := other.Find(a.Name)
		return b != nil && math.Abs(a.Mean-b.Mean) > sigmas*math.Hypot(a.Sigma, b.Sigma)
	})
}

// Only returns a copy with the states that are to be kept.
func (g Gaussian) Only(keep func(Name) bool) (kept Gaussian) {
	for _, state := range g {
		if !keep(state.Name) {
			continue
		}
		all := state.Correlations
		state.Correlations = []float64{}
		for j, c := range all {
			if keep(g[j].Name) {
				state.Correlations = append(state.Correlations, c)
			}
		}
		kept = append(kept, state)
	}
	return kept
}

// Widened returns a copy in which each state has gained independent noise of the given sigma.
func (g Gaussian) Widened(sigma func(*State) float64) Gaussian {
	wider := g.Only(func(Name) bool { return true })
	for n := range wider {
		state := &wider[n]
		state.Sigma = math.Hypot(state.Sigma, sigma(&g[n]))
		for j := range state.Correlations {
			state.Correlations[j] *= g[n].Sigma / state.Sigma * g[j].Sigma / wider[j].Sigma
		}
	}
	return wider
}

// Check says why a belief that was read from a file is none.
func (g Gaussian) Check() error {
	const most = 1e9 // keeps every product finite
	if len(g) > kalman.MaxStates {
		return errors.New("there are too many states")
	}
	for n, s := range g {
		switch {
		case g.Find(s.Name) != &g[n]:
			return errors.New(string(s.Name) + " is there twice")
		case !(s.Sigma > 1/most/most && s.Sigma < most && math.Abs(s.Mean) < most):
			return errors.New(string(s.Name) + " is out of range; expected a sigma above 0")
		case len(s.Correlations) != n || slices.ContainsFunc(s.Correlations, func(c float64) bool { return !(math.Abs(c) <= 1) }):
			return errors.New(string(s.Name) + " is damaged; expected a correlation from -1 to 1 with each state before it")
		}
	}
	return nil
}
