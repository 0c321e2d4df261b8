package kalman

// Piece is one of the components that [Filter.Split] makes.
type Piece struct {
	// Shift is its mean of the sum that is split, less the old component's.
	Shift float64
	Share float64 // of the old component's weight
}

// Moments returns a component's offset and variance of the sum u·x.
func (k *Filter) Moments(n int, u *[MaxOwn]float64) (offset, variance float64) {
	c := &k.Components[n]
	for j := range k.Own {
		variance += c.Columns[j].D * square(dot(u[:k.Own], c.Columns[j].L[:]))
	}
	return dot(u[:k.Own], c.Offset[:]), variance
}

// Split replaces a component by narrower ones, in each of which u·x has the given variance.
// The states follow that sum by their regression on it. There must be room for the pieces.
func (k *Filter) Split(n int, u *[MaxOwn]float64, variance float64, pieces []Piece) {
	c := &k.Components[n]
	// To narrow it is to measure the sum, with the noise that leaves that variance.
	var f [MaxOwn]float64
	for j := range k.Own {
		f[j] = dot(u[:k.Own], c.Columns[j].L[:])
	}
	var gain Vector
	_, before := k.Moments(n, u)
	update(c.Columns[:k.Own], 0, f[:], variance*before/(before-variance), gain[:k.N])
	for p := len(pieces) - 1; p >= 0; p-- { // the first piece, in the old place, comes last
		piece := c
		if p > 0 {
			piece = &k.Components[k.Count]
			*piece = *c
			k.Count++
		}
		piece.Weight *= pieces[p].Share
		addScaled(piece.Offset[:k.N], pieces[p].Shift/before, gain[:])
	}
	k.recentre()
}

// Merge replaces two components by one with the same mean and covariance. Only what they
// disagree on in the linear states alone is left out, as no shared column can hold it.
func (k *Filter) Merge(a, b int) {
	to, from := &k.Components[min(a, b)], &k.Components[max(a, b)]
	weight := to.Weight + from.Weight
	share, columns := from.Weight/weight, to.Columns[:k.Own]
	for j := range columns {
		columns[j].D *= 1 - share
	}
	for j := range columns {
		absorb(columns, j, k.N, share*from.Columns[j].D, &from.Columns[j].L)
	}
	apart := &from.Offset
	addScaled(apart[:k.N], -1, to.Offset[:])
	addScaled(to.Offset[:k.N], share, apart[:])
	absorb(columns, 0, k.N, share*(1-share), apart)
	to.Weight = weight
	k.Count--
	*from = k.Components[k.Count]
	k.recentre()
}

// Distance is the squared Mahalanobis distance between two components, over two states
// that they have to themselves, by the mean of their covariances.
func (k *Filter) Distance(a, b, r, s int) float64 {
	p, q := &k.Components[a], &k.Components[b]
	mean := func(i, j int) float64 { return (p.covariance(i, j, k.Own) + q.covariance(i, j, k.Own)) / 2 }
	rr, rs, ss := mean(r, r), mean(r, s), mean(s, s)
	dr, ds := p.Offset[r]-q.Offset[r], p.Offset[s]-q.Offset[s]
	// The second state is taken given the first. Rounding may leave it no variance.
	return dr*dr/rr + square(ds-dr*rs/rr)/max(ss-rs*rs/rr, 1e-6*ss)
}
