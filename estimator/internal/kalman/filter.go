package kalman

import "math"

// The sizes of a filter's arrays.
const (
	MaxStates     = 56
	MaxOwn        = 5
	MaxComponents = 18

	// Absent is the index of a state that is left out. Its mean is zero, and every
	// operation on it does nothing, so that callers need not test for it.
	Absent = MaxStates - 1
)

// Vector has a value for each state.
type Vector [MaxStates]float64

// Column is one term d·l·lᵀ of a covariance. Column j is zero before row j.
type Column struct {
	D float64
	L Vector
}

// Component is one Gaussian of the sum.
type Component struct {
	Weight float64
	// Offset is its mean less the filter's.
	Offset  Vector
	Columns [MaxOwn]Column
}

// Filter is a belief over N states. Call [Filter.Clear] before the first use.
type Filter struct {
	// N states are in use, and Count components. Each has Own columns of its own.
	N, Own, Count int
	// X is the mean over all components.
	X Vector
	// Pending is process noise that is not yet in the columns: see [Filter.AddNoise].
	Pending Vector
	// Components has the heaviest first.
	Components [MaxComponents]Component
	// Shared has the columns from Own on.
	Shared [MaxStates]Column
}

// Clear leaves one component, and no state.
func (k *Filter) Clear() {
	*k = Filter{Count: 1}
	k.Components[0].Weight = 1
}

// Add appends a state that is independent of the others, and returns its index.
func (k *Filter) Add(mean, sigma float64) int {
	r := k.N
	k.N++
	k.X[r], k.Shared[r].D, k.Shared[r].L[r] = mean, sigma*sigma, 1
	return r
}

// AddOptional appends an error of mean zero, or returns [Absent] if its sigma is zero.
func (k *Filter) AddOptional(sigma float64) int {
	if sigma == 0 {
		return Absent
	}
	return k.Add(0, sigma)
}

// OwnAll gives each component columns of its own for all the states so far.
func (k *Filter) OwnAll() {
	k.Own = k.N
	copy(k.Components[0].Columns[:], k.Shared[:k.N])
	clear(k.Shared[:k.N])
}

// Covariance returns that of two states, over all components.
func (k *Filter) Covariance(a, b int) (sum float64) {
	last := min(a, b, k.N-1)
	for j := k.Own; j <= last; j++ {
		c := &k.Shared[j]
		sum += c.D * c.L[a] * c.L[b]
	}
	for n := range k.Count {
		c := &k.Components[n]
		sum += c.Weight * (c.Offset[a]*c.Offset[b] + c.covariance(a, b, k.Own))
	}
	if a == b {
		sum += k.Pending[a]
	}
	return sum
}

// covariance is the part that is in a component's own columns.
func (c *Component) covariance(a, b, own int) (sum float64) {
	for j := range c.Columns[:own] {
		column := &c.Columns[j]
		sum += column.D * column.L[a] * column.L[b]
	}
	return sum
}

// Variance returns that of one state.
func (k *Filter) Variance(r int) float64 { return k.Covariance(r, r) }

// Sigma returns the standard deviation of one state.
func (k *Filter) Sigma(r int) float64 { return math.Sqrt(k.Covariance(r, r)) }

// VarianceAlong returns hᵀ·P·h, the variance of a weighted sum of the states.
func (k *Filter) VarianceAlong(h []float64) (sum float64) {
	h = h[:k.N]
	for j := k.Own; j < k.N; j++ {
		sum += k.Shared[j].D * square(dot(h[j:], k.Shared[j].L[j:]))
	}
	for n := range k.Count {
		c := &k.Components[n]
		own := square(dot(h, c.Offset[:]))
		for j := range k.Own {
			own += c.Columns[j].D * square(dot(h, c.Columns[j].L[:]))
		}
		sum += c.Weight * own
	}
	for r, slope := range h {
		sum += slope * slope * k.Pending[r]
	}
	return sum
}

// recentre moves X to the weighted mean of the components, and puts the heaviest first.
func (k *Filter) recentre() {
	var mean Vector
	heaviest := 0
	for n := range k.Count {
		c := &k.Components[n]
		addScaled(mean[:k.N], c.Weight, c.Offset[:])
		if c.Weight > k.Components[heaviest].Weight {
			heaviest = n
		}
	}
	addScaled(k.X[:k.N], 1, mean[:])
	for n := range k.Count {
		addScaled(k.Components[n].Offset[:k.N], -1, mean[:])
	}
	if heaviest > 0 {
		k.Components[0], k.Components[heaviest] = k.Components[heaviest], k.Components[0]
	}
}

func square(x float64) float64 { return x * x }

// dot and addScaled run over the length of their first argument.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	i, other := 1, 0.0
	for ; i < len(a); i += 2 {
		sum, other = sum+a[i-1]*b[i-1], other+a[i]*b[i]
	}
	if i == len(a) {
		sum += a[i-1] * b[i-1]
	}
	return sum + other
}

func addScaled(to []float64, scale float64, from []float64) {
	from = from[:len(to)]
	for i, x := range from {
		to[i] += scale * x
	}
}
