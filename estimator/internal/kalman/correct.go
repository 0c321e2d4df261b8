package kalman

import "math"

// Measurement is one scalar measurement
//
//	y = φ(u) + H·x + noise,   u = U·x
//
// where φ is any function, and u is a sum of the states that components have to themselves.
// Set H and U, call [Filter.Project], give each component its [Line], and call [Filter.Correct].
type Measurement struct {
	H     Vector
	U     [MaxOwn]float64
	Views [MaxComponents]View
	Lines [MaxComponents]Line

	// MostScatter is the largest square of an innovation that white noise would give.
	MostScatter float64

	// Correct sets the variance of the heaviest component's innovation.
	Variance float64

	// H·l for each column l, the variance that the shared ones give, and the gains so far.
	shared, sharedGain, gain Vector
	sharedVariance           float64
}

// View is what one component believes of u, and of the linear part H·x.
type View struct {
	// The offsets are the component's means less the filter's.
	Offset, Variance             float64
	LinearOffset, LinearVariance float64
	Covariance                   float64

	u, linear [MaxOwn]float64 // U·l and H·l for each of its columns
}

// Line is the measurement as one component takes it.
type Line struct {
	// Slope stands in for φ, and Innovation is y less what the component expects.
	Slope, Innovation float64
	// Noise is a variance, which takes in the error of the straight line.
	Noise float64
}

// Project sets the measurement's views.
func (k *Filter) Project(m *Measurement) {
	h, variance := m.H[:k.N], 0.0
	for j := k.Own; j < k.N; j++ {
		c := &k.Shared[j]
		f := dot(h[j:], c.L[j:])
		m.shared[j], variance = f, variance+c.D*f*f
	}
	m.sharedVariance = variance
	for n := range k.Count {
		c, v := &k.Components[n], &m.Views[n]
		v.Offset, v.LinearOffset, v.Variance, v.Covariance, v.LinearVariance = 0, 0, 0, 0, variance
		if k.Count > 1 {
			v.Offset, v.LinearOffset = dot(m.U[:k.Own], c.Offset[:]), dot(h, c.Offset[:])
		}
		for j := range k.Own {
			column := &c.Columns[j]
			u, f := dot(m.U[j:k.Own], column.L[j:]), dot(h[j:], column.L[j:])
			v.u[j], v.linear[j] = u, f
			v.Variance += column.D * u * u
			v.Covariance += column.D * u * f
			v.LinearVariance += column.D * f * f
		}
	}
}

// Correct applies a measurement by Bierman's update, and weighs each component by how
// likely it found the measurement.
//
// A component's noise is partly an error that many samples share, which is allowed for by
// making it larger. Its size then says nothing of how far one sample scatters, so the weights
// leave out the part of the Gaussian's normalising factor that is due to it. They must then also
// leave out the sample's own scatter, or the component with most noise would gain on every sample.
func (k *Filter) Correct(m *Measurement) {
	clear(m.sharedGain[:k.N])
	update(k.Shared[:k.N], k.Own, m.shared[:], m.Lines[0].Noise, m.sharedGain[:k.N])

	scatter := k.scatter(m)
	var logWeights [MaxComponents]float64
	for n := range k.Count {
		c, v, line := &k.Components[n], &m.Views[n], &m.Lines[n]
		var f [MaxOwn]float64
		for j := range k.Own {
			f[j] = v.linear[j] + line.Slope*v.u[j]
		}
		gain, mean := m.sharedGain[:k.N], k.X[:k.N]
		if k.Count > 1 {
			gain, mean = m.gain[:k.N], c.Offset[:k.N]
			copy(gain, m.sharedGain[:])
		}
		noise := line.Noise + m.sharedVariance
		variance := update(c.Columns[:k.Own], 0, f[:], noise, gain)
		addScaled(mean, line.Innovation/variance, gain)
		if n == 0 {
			m.Variance = variance
		}
		if k.Count > 1 {
			logWeights[n] = -((square(line.Innovation)-scatter)/variance + math.Log(variance/noise)) / 2
		}
	}
	if k.Count > 1 {
		k.reweigh(logWeights[:k.Count])
	}
}

// scatter is the square of the innovation that the components have in common, as far as white noise explains it.
func (k *Filter) scatter(m *Measurement) float64 {
	mean := 0.0
	for n := range k.Count {
		mean += k.Components[n].Weight * m.Lines[n].Innovation
	}
	return min(mean*mean, m.MostScatter)
}

// update takes a measurement through the columns, from the last back to the first given.
// f has the measurement's gradient times each column. It adds their part of P·h to gain, and
// returns the variance with their part of hᵀ·P·h added.
func update(columns []Column, first int, f []float64, variance float64, gain []float64) float64 {
	perVariance := 1 / variance
	for j := len(columns) - 1; j >= first; j-- {
		if f[j] == 0 {
			continue
		}
		c := &columns[j]
		v, pull, before := c.D*f[j], f[j]*perVariance, variance
		variance += v * f[j]
		perVariance = 1 / variance
		c.D *= before * perVariance
		g := gain[j:]
		l := c.L[j:][:len(g)]
		i := 1
		for ; i < len(l); i += 2 {
			x0, x1, g0, g1 := l[i-1], l[i], g[i-1], g[i]
			l[i-1], l[i], g[i-1], g[i] = x0-pull*g0, x1-pull*g1, g0+v*x0, g1+v*x1
		}
		if i == len(l) {
			l[i-1], g[i-1] = l[i-1]-pull*g[i-1], g[i-1]+v*l[i-1]
		}
	}
	return variance
}

func (k *Filter) reweigh(logWeights []float64) {
	best, total := logWeights[0], 0.0
	for _, w := range logWeights {
		best = max(best, w)
	}
	for n, w := range logWeights {
		c := &k.Components[n]
		c.Weight = max(c.Weight*math.Exp(w-best), tiny) // never zero, which no evidence could undo
		total += c.Weight
	}
	for n := range logWeights {
		k.Components[n].Weight /= total
	}
	k.recentre()
}

// Observe applies the linear measurement m.H. The innovation is about X.
func (k *Filter) Observe(m *Measurement, innovation, noise float64) {
	k.Project(m)
	for n := range k.Count {
		m.Lines[n] = Line{Innovation: innovation - m.Views[n].LinearOffset, Noise: noise}
	}
	k.Correct(m)
}

// Push moves each state by its covariance with state r, times an amount. That is the effect
// of a term in the log likelihood that has this slope in x[r].
func (k *Filter) Push(r int, amount float64) {
	if r == Absent {
		return
	}
	x := k.X[:k.N]
	for j := k.Own; j <= r; j++ {
		c := &k.Shared[j]
		addScaled(x[j:], amount*c.D*c.L[r], c.L[j:])
	}
	for n := range k.Count {
		c := &k.Components[n]
		if k.Count > 1 {
			x = c.Offset[:k.N]
		}
		for j := range k.Own {
			column := &c.Columns[j]
			addScaled(x[j:], amount*column.D*column.L[r], column.L[j:])
		}
	}
	if k.Count > 1 {
		k.recentre()
	}
}
