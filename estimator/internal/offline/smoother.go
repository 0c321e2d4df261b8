package offline

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/kalman"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/replay"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// The smoother gives the SoC and the capacity at each sample, given the whole log.
//
// It is a fixed-point smoother. At points along the log, the joint filter gains a copy of its
// states z and g. A copy never steps, but every later correction reaches it through its
// covariance, in each component of the mixture. There is room for only a few copies, so the
// oldest is then kept as its regression on the next, and a backward pass carries the end of
// the log through those, as Rauch, Tung and Striebel's smoother does. Between two points the
// SoC follows the count of charge.
const liveCopies = 6

// point is z and g at one sample.
type point struct {
	sample int
	// fall is the count of charge up to there, at the guessed capacity, and moved the sum of its size.
	fall, moved float64

	mean       *mat.VecDense
	covariance mat.Matrix
	// While the backward pass is still to come, those two are given the next point, less gain times it.
	gain *mat.Dense
}

// smoothed runs the filter over the log once more, for the circuit, beside the smoothed points.
type smoothed struct {
	joint.Filter
	c        *problem.Config
	points   []point
	count    count
	estimate problem.Estimate
	// constant is the circuit at the end of the log, before its factors, if it holds throughout.
	constant *problem.Estimate
}

// count follows the charge along a log.
type count struct {
	clock       problem.Clock
	samples     int
	fall, moved float64
}

func (n *count) add(c *problem.Config, s *problem.Sample) {
	drop := c.SoCDrop(s.MeanCurrentA, n.clock.Tick(s))
	if s.AfterGap {
		drop = 0
	}
	n.samples, n.fall, n.moved = n.samples+1, n.fall+drop, n.moved+math.Abs(drop)
}

func smooth(c *problem.Config, samples []problem.Sample) problem.Filter {
	s := &smoothed{c: c}
	s.Start(c)
	if len(samples) == 0 {
		return &s.Filter
	}
	last := s.forward(samples)
	if c.ErrorV == 0 && c.ResistanceDrift == 0 {
		f := s.Factors()
		s.constant = &problem.Estimate{RsOhm: last.RsOhm.Times(1 / f.Rs), RtOhm: last.RtOhm.Times(1 / f.Rt[0]), TauS: last.TauS.Times(1 / f.Tau[0])}
	}
	s.backward()
	s.Start(c)
	return s
}

// forward runs the filter with its copies. It sets points at both ends, on both sides of each
// gap, and wherever enough charge has moved.
func (s *smoothed) forward(samples []problem.Sample) (last *problem.Estimate) {
	k, first := &s.Kalman, s.Kalman.N
	for range 2 * liveCopies {
		k.Add(0, 0)
	}
	at := func(point int) int { return first + 2*(point%liveCopies) }
	var n count
	for i := range samples {
		last = s.Filter.Update(&samples[i])
		n.add(s.c, &samples[i])
		next := len(s.points)
		edge := i == 0 || i == len(samples)-1 || samples[i].AfterGap || samples[i+1].AfterGap
		if !edge && n.moved < s.points[next-1].moved+tuning.Of.SmootherStepSoC {
			continue
		}
		if oldest := next - liveCopies; oldest >= 0 {
			s.points[oldest].regress(k, at(oldest), at(oldest+1))
		}
		k.Copy(at(next), s.Charge.SoCAt)
		k.Copy(at(next)+1, s.Charge.GAt)
		s.points = append(s.points, point{sample: i, fall: n.fall, moved: n.moved})
	}
	for p := max(len(s.points)-liveCopies, 0); p < len(s.points); p++ {
		s.points[p].mean, s.points[p].covariance = means(k, at(p)), block(k, at(p), at(p))
	}
	return last
}

func means(k *kalman.Filter, at int) *mat.VecDense {
	return mat.NewVecDense(2, []float64{k.X[at], k.X[at+1]})
}

func block(k *kalman.Filter, a, b int) *mat.Dense {
	return mat.NewDense(2, 2, []float64{k.Covariance(a, b), k.Covariance(a, b+1), k.Covariance(a+1, b), k.Covariance(a+1, b+1)})
}

// regress keeps the copy at one place as its regression on the copy at another.
func (p *point) regress(k *kalman.Filter, at, on int) {
	cross, left := block(k, at, on), block(k, at, at)
	var explained mat.Dense
	var expected mat.VecDense
	p.gain, p.mean, p.covariance = new(mat.Dense), means(k, at), left
	p.gain.Mul(cross, replay.Invert(mat.NewSymDense(2, block(k, on, on).RawMatrix().Data)))
	expected.MulVec(p.gain, means(k, on))
	p.mean.SubVec(p.mean, &expected)
	explained.Mul(p.gain, cross.T())
	left.Sub(left, &explained)
}

func (s *smoothed) backward() {
	for n := len(s.points) - liveCopies - 1; n >= 0; n-- {
		p, next := &s.points[n], &s.points[n+1]
		var mean mat.VecDense
		var covariance mat.Dense
		mean.MulVec(p.gain, next.mean)
		mean.AddVec(&mean, p.mean)
		covariance.Product(p.gain, next.covariance, p.gain.T())
		covariance.Add(&covariance, p.covariance)
		p.mean, p.covariance = &mean, &covariance
	}
}

func (s *smoothed) Update(sample *problem.Sample) *problem.Estimate {
	e := &s.estimate
	*e = *s.Filter.Update(sample)
	if len(s.points) > 1 && s.count.samples > s.points[1].sample {
		s.points = s.points[1:]
	}
	s.count.add(s.c, sample)
	// Each neighbouring point gives the SoC by the count from it. The nearer has the larger share.
	a, b, share := &s.points[0], &s.points[min(1, len(s.points)-1)], 1.0
	if s.count.samples <= b.sample && b.moved > a.moved {
		share = (s.count.moved - a.moved) / (b.moved - a.moved)
	} else if s.count.samples <= b.sample {
		share = 0
	}
	between := func(of func(*point) float64) float64 { return (1-share)*of(a) + share*of(b) }
	e.SoC.Mean = problem.Clamp(between(func(p *point) float64 { return p.mean.AtVec(0) - (s.count.fall-p.fall)*p.mean.AtVec(1) }), 0, 1)
	e.SoC.Sigma = problem.Sigma(between(func(p *point) float64 {
		fall, v := s.count.fall-p.fall, p.covariance
		return v.At(0, 0) - fall*(2*v.At(0, 1)-fall*v.At(1, 1))
	}))
	e.CapacityAh = s.c.Capacity(between(func(p *point) float64 { return p.mean.AtVec(1) }), between(func(p *point) float64 { return p.covariance.At(1, 1) }))
	if c, f := s.constant, s.Factors(); c != nil {
		e.RsOhm, e.RtOhm, e.TauS = c.RsOhm.Times(f.Rs), c.RtOhm.Times(f.Rt[0]), c.TauS.Times(f.Tau[0])
	}
	return e
}
