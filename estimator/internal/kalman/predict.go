package kalman

// Mix follows a transition x[r] ← a·x[r] + b·x[from], where from is before r. It moves the
// covariance and the components' offsets. The caller sets X[r], as its model need not be linear.
func (k *Filter) Mix(r int, a float64, from int, b float64) {
	if r == Absent || a == 1 && (from == Absent || b == 0) {
		return
	}
	k.Pending[r] *= a * a
	shared := k.Shared[min(k.Own, r+1) : r+1]
	for j := range shared {
		l := &shared[j].L
		l[r] = Flushed(a*l[r] + b*l[from])
	}
	for n := range k.Count {
		c := &k.Components[n]
		c.Offset[r] = Flushed(a*c.Offset[r] + b*c.Offset[from])
		for j := range c.Columns[:k.Own] {
			l := &c.Columns[j].L
			l[r] = Flushed(a*l[r] + b*l[from])
		}
	}
}

// A number below tiny is taken as zero. That is above the subnormal numbers of single precision.
const tiny = 1e-30

// Flushed ends a decay before it reaches the subnormal numbers, which are slow.
func Flushed(x float64) float64 {
	if x*x < tiny*tiny { // quicker than math.Abs
		return 0
	}
	return x
}

// Scale follows x[r] ← a·x[r], and sets X[r].
func (k *Filter) Scale(r int, a float64) {
	k.X[r] = Flushed(a * k.X[r])
	k.Mix(r, a, Absent, 0)
}

// PendingShare is the share of a variance up to which [Filter.AddNoise] gathers noise.
const PendingShare = 0.05

// AddNoise adds to the variance of one state. To factor that in costs as much as a
// measurement, and in single precision a small amount would be rounded away. So the noise
// is gathered until it is a share of the state's variance, given the states before it.
func (k *Filter) AddNoise(r int, variance float64) {
	if r == Absent {
		return
	}
	k.Pending[r] += variance
	c := &k.Shared[r]
	if r < k.Own {
		c = &k.Components[0].Columns[r]
	}
	if k.Pending[r] > PendingShare*c.D*c.L[r]*c.L[r] {
		k.settle(r)
	}
}

// settle factors in a state's pending noise.
func (k *Filter) settle(r int) {
	if c := &k.Shared[r]; r == k.N-1 && r >= k.Own { // the last column has only its diagonal
		c.D, c.L[r] = c.D*c.L[r]*c.L[r]+k.Pending[r], 1
	} else {
		var unit Vector
		unit[r] = 1
		k.addTerm(k.Pending[r], &unit, r)
	}
	k.Pending[r] = 0
}

// Decay takes one step of a Gauss–Markov process about zero, with that standard deviation.
// ratio is the step over the process's correlation time, or length.
func (k *Filter) Decay(r int, sigma, ratio float64) {
	kept := 1 / (1 + ratio)
	k.Scale(r, kept)
	k.AddNoise(r, sigma*sigma*(1-kept*kept))
}

// Reset gives a state a new mean and variance, independent of the others.
func (k *Filter) Reset(r int, mean, variance float64) {
	if r == Absent {
		return
	}
	k.Scale(r, 0)
	k.X[r], k.Pending[r] = mean, variance
	k.settle(r)
}

// AddTerm adds d·l·lᵀ to the covariance: noise that several states share. It overwrites l.
func (k *Filter) AddTerm(d float64, l *Vector) { k.addTerm(d, l, 0) }

// addTerm is AddTerm for an l that is zero before the given row.
func (k *Filter) addTerm(d float64, l *Vector, first int) {
	if first < k.Own {
		for n := 1; n < k.Count; n++ {
			own := *l
			absorb(k.Components[n].Columns[:k.Own], first, k.N, d, &own)
		}
		d = absorb(k.Components[0].Columns[:k.Own], first, k.N, d, l)
	}
	absorb(k.Shared[:k.N], max(first, k.Own), k.N, d, l)
}

// absorb rotates the term d·l·lᵀ into the columns from the first given, by Givens rotations
// without square roots. It leaves in l, and returns the weight of, what belongs in later columns.
func absorb(columns []Column, first, rows int, d float64, l *Vector) float64 {
	for j := first; j < len(columns); j++ {
		c := &columns[j]
		old, added := c.L[j], l[j]
		total := c.D*old*old + d*added*added
		if d*added*added < tiny {
			l[j] = 0
			continue
		}
		perTotal := 1 / total
		keep, take := c.D*old*perTotal, d*added*perTotal
		below := c.L[j+1 : rows]
		rest := l[j+1:][:len(below)]
		rotate(below, rest, keep, take, old, added)
		d *= c.D * perTotal
		c.D, c.L[j], l[j] = total, 1, 0
	}
	return d
}

// rotate and the other inner loops take two rows at a time, which saves a tenth of a filter's time.
func rotate(column, l []float64, keep, take, old, added float64) {
	l = l[:len(column)]
	i := 1
	for ; i < len(column); i += 2 {
		x0, x1, y0, y1 := column[i-1], column[i], l[i-1], l[i]
		column[i-1], column[i], l[i-1], l[i] = keep*x0+take*y0, keep*x1+take*y1, old*y0-added*x0, old*y1-added*x1
	}
	if i == len(column) {
		column[i-1], l[i-1] = keep*column[i-1]+take*l[i-1], old*l[i-1]-added*column[i-1]
	}
}

// Adopt replaces some states by those of another filter, with their covariance. Each pair is
// an index here and an index there. Both filters must have one component.
func (k *Filter) Adopt(from *Filter, pairs ...[2]int) {
	for _, p := range pairs {
		k.Scale(p[0], 0)
		k.X[p[0]], k.Pending[p[0]] = from.X[p[1]], from.Pending[p[1]]
	}
	for j := range from.N {
		c := &from.Shared[j]
		if j < from.Own {
			c = &from.Components[0].Columns[j]
		}
		var l Vector
		for _, p := range pairs {
			l[p[0]] = c.L[p[1]]
		}
		k.AddTerm(c.D, &l)
	}
}

// Copy makes state r equal to an earlier one.
func (k *Filter) Copy(r, from int) {
	k.settle(from)
	k.X[r] = k.X[from]
	k.Mix(r, 0, from, 1)
}
