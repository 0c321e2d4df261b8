package kalman

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const states, own = 9, 3

// gaussian is the reference: a mean and a full covariance.
type gaussian struct {
	x *mat.VecDense
	p *mat.Dense
}

func (g gaussian) transition(r int, a float64, from int, b float64) {
	f := mat.NewDense(states, states, nil)
	for i := range states {
		f.Set(i, i, 1)
	}
	f.Set(r, r, a)
	f.Set(r, from, b)
	g.x.MulVec(f, mat.VecDenseCopyOf(g.x))
	g.p.Product(f, mat.DenseCopyOf(g.p), f.T())
}

// observe returns the measurement's likelihood.
func (g gaussian) observe(h *mat.VecDense, y, noise float64) float64 {
	var ph mat.VecDense
	ph.MulVec(g.p, h)
	s, innovation := mat.Dot(h, &ph)+noise, y-mat.Dot(h, g.x)
	g.x.AddScaledVec(g.x, innovation/s, &ph)
	g.p.RankOne(g.p, -1/s, &ph, &ph)
	return math.Exp(-innovation*innovation/s/2) / math.Sqrt(s)
}

func moments(k *Filter) gaussian {
	g := gaussian{mat.VecDenseCopyOf(mat.NewVecDense(states, k.X[:states])), mat.NewDense(states, states, nil)}
	g.p.Apply(func(i, j int, _ float64) float64 { return k.Covariance(i, j) }, g.p)
	return g
}

// component returns one Gaussian of the sum.
func component(k Filter, n int) gaussian {
	c := k.Components[n]
	addScaled(k.X[:], 1, c.Offset[:])
	c.Weight, c.Offset = 1, Vector{}
	k.Count, k.Components[0] = 1, c
	return moments(&k)
}

func wantSame(t *testing.T, what string, got, want gaussian) {
	t.Helper()
	if !mat.EqualApprox(got.x, want.x, 1e-9) || !mat.EqualApprox(got.p, want.p, 1e-9) {
		t.Fatalf("%s: got\n%.4g\n%.4g\nwant\n%.4g\n%.4g", what, got.x.RawVector().Data, mat.Formatted(got.p), want.x.RawVector().Data, mat.Formatted(want.p))
	}
}

func randomVector(random *rand.Rand) (v Vector) {
	for i := range states {
		v[i] = random.NormFloat64()
	}
	return v
}

func correlated(random *rand.Rand) *Filter {
	k := new(Filter)
	k.Clear()
	for i := range states {
		if i == own {
			k.OwnAll()
		}
		k.Add(random.NormFloat64(), float64(i+1))
	}
	for range states {
		k.AddTerm(1, new(randomVector(random)))
	}
	return k
}

func TestOneComponentAgainstMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	k := correlated(random)
	want := moments(k)
	for step := range 200 {
		r := 1 + random.IntN(states-1)
		from, a, b := random.IntN(r), random.Float64()*float64(step%5)/3, random.NormFloat64()
		k.X[r] = a*k.X[r] + b*k.X[from]
		k.Mix(r, a, from, b)
		want.transition(r, a, from, b)

		r = random.IntN(states)
		noise := k.Variance(r) + 0.1 // too large to be left pending
		k.AddNoise(r, noise)
		want.p.Set(r, r, want.p.At(r, r)+noise)

		k.Push(r, 0.01)
		want.x.AddScaledVec(want.x, 0.01, want.p.ColView(r))

		m := Measurement{H: randomVector(random)}
		h, y := mat.NewVecDense(states, m.H[:states]), random.NormFloat64()
		if got := k.VarianceAlong(m.H[:]); math.Abs(got/mat.Inner(h, want.p, h)-1) > 1e-9 {
			t.Fatalf("the variance along h is %g", got)
		}
		k.Observe(&m, y-dot(m.H[:], k.X[:]), 0.7)
		want.observe(h, y, 0.7)
		wantSame(t, "after a step", moments(k), want)
	}
}

func TestSmallNoiseIsNotLost(t *testing.T) {
	k := correlated(rand.New(rand.NewPCG(3, 4)))
	want := moments(k)
	for range 1000 {
		k.AddNoise(1, 1e-3)
	}
	want.p.Set(1, 1, want.p.At(1, 1)+1)
	wantSame(t, "after many small steps", moments(k), want)
}

func TestResetCopyAndAdopt(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	k, other := correlated(random), correlated(random)
	want, source := moments(k), moments(other)
	k.Reset(2, 7, 3)
	want.transition(2, 0, 0, 0)
	want.x.SetVec(2, 7)
	want.p.Set(2, 2, 3)
	wantSame(t, "Reset", moments(k), want)

	k.Copy(8, 1)
	want.transition(8, 0, 1, 1)
	wantSame(t, "Copy", moments(k), want)

	pairs := [][2]int{{1, 6}, {5, 0}}
	k.Adopt(other, pairs...)
	for _, p := range pairs {
		want.transition(p[0], 0, 0, 0)
	}
	for _, p := range pairs {
		want.x.SetVec(p[0], source.x.AtVec(p[1]))
		for _, q := range pairs {
			want.p.Set(p[0], q[0], source.p.At(p[1], q[1]))
		}
	}
	wantSame(t, "Adopt", moments(k), want)
}

func splitInThree(k *Filter, u *[MaxOwn]float64) {
	_, variance := k.Moments(0, u)
	reach := math.Sqrt(3 * 0.6 * variance)
	k.Split(0, u, 0.4*variance, []Piece{{0, 2.0 / 3}, {-reach, 1.0 / 6}, {reach, 1.0 / 6}})
}

func TestSplitAndMergeKeepTheMoments(t *testing.T) {
	k := correlated(rand.New(rand.NewPCG(7, 8)))
	want := moments(k)
	splitInThree(k, &[MaxOwn]float64{0.3, 1})
	splitInThree(k, &[MaxOwn]float64{0, 1, -0.5})
	for k.Count > 1 {
		wantSame(t, "as a mixture", moments(k), want)
		k.Merge(k.Count-1, 0)
	}
	wantSame(t, "merged again", moments(k), want)
}

// Each component has a slope of its own, and must end as a filter of its own would, with the weight of Bayes's rule.
func TestComponentsAgainstSeparateFilters(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	k, m := correlated(random), Measurement{U: [MaxOwn]float64{0.3, 1, 0.2}}
	splitInThree(k, &m.U)
	for range 20 {
		m.H = randomVector(random)
		k.Project(&m)
		var want [3]gaussian
		var weights [3]float64
		y := 5 * random.NormFloat64()
		for n := range want {
			slope, h := random.NormFloat64(), mat.VecDenseCopyOf(mat.NewVecDense(states, m.H[:states]))
			addScaled(h.RawVector().Data[:own], slope, m.U[:])
			want[n] = component(*k, n)
			expected := dot(h.RawVector().Data, k.X[:]) + m.Views[n].LinearOffset + slope*m.Views[n].Offset
			m.Lines[n] = Line{Slope: slope, Innovation: y - expected, Noise: 30}
			weights[n] = k.Components[n].Weight * want[n].observe(h, y, 30)
		}
		k.Correct(&m)
		for n, weight := range weights {
			weight /= weights[0] + weights[1] + weights[2]
			at := 0
			for at < k.Count && math.Abs(k.Components[at].Weight/weight-1) > 1e-9 {
				at++
			}
			if at == k.Count {
				t.Fatalf("no component has the weight %g", weight)
			}
			wantSame(t, "a component", component(*k, at), want[n])
		}
	}
}
