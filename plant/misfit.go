package plant

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

// Misfit is how far a real cell strays from the model that was fitted to it, as
// standard deviations. The zero value is a cell that is its model.
type Misfit struct {
	OCVV    float64
	FastPct float64 // of the drop across Rs
	SlowPct float64 // of the drops across the pairs and of diffusion
	// LagPts is the lag of the surface at 1C, in points of SoC, that the fit's tests could not show. It is not drawn.
	LagPts float64
}

// Times returns the misfit at a multiple of its size.
func (m Misfit) Times(scale float64) Misfit {
	return Misfit{scale * m.OCVV, scale * m.FastPct, scale * m.SlowPct, scale * m.LagPts}
}

// Draw returns one of the cells that c may really be. Its OCV, Rs and each Rt stray by
// random curves over SoC, and its time constants and diffusion time by random factors.
func (m Misfit) Draw(c Cell, seed uint64) Cell {
	random := rand.New(rand.NewPCG(seed, misfitStream))
	stated, inOCV := c.OCV, newWiggle(random, m.OCVV)
	c.OCV = tabulate(func(soc float64) (float64, float64) {
		v, slopeV := stated.At(soc)
		moreV, moreSlopeV := inOCV.at(soc)
		return v + moreV, slopeV + moreSlopeV
	})
	slowly := func() float64 { return math.Exp(m.SlowPct / 100 * random.NormFloat64()) }
	c.DiffusionS, c.Pairs = c.DiffusionS*slowly(), slices.Clone(c.Pairs)
	from := c.Table
	to := Table{SoC: slices.Clone(from.SoC), TemperatureC: from.TemperatureC}
	for k := range 2*harmonics + 1 {
		to.SoC = append(to.SoC, float64(k)/(2*harmonics))
	}
	slices.Sort(to.SoC)
	to.SoC = slices.Compact(to.SoC)
	strayed := func(factors []float64, pct float64) (all []float64) {
		w := newWiggle(random, pct/100)
		for row := range max(len(from.TemperatureC), 1) {
			p := place{cold: row * max(len(from.SoC), 1), warm: row * max(len(from.SoC), 1)}
			for _, soc := range to.SoC {
				p.setSoC(from.SoC, soc)
				factor, _ := p.read(factors)
				logFactor, _ := w.at(soc)
				all = append(all, factor*math.Exp(logFactor))
			}
		}
		return all
	}
	to.RsFactor, to.RtFactor, to.TauFactor = strayed(from.RsFactor, m.FastPct), strayed(from.RtFactor, m.SlowPct), strayed(from.TauFactor, 0)
	for n := range c.Pairs {
		if c.Pairs[n].TauS *= slowly(); n > 0 {
			to.ExtraRtFactor = append(to.ExtraRtFactor, strayed(from.rtFactor(n), m.SlowPct)...)
		}
	}
	c.Table = to
	return c
}

const harmonics = 20

// wiggle is a random curve over SoC: the real part of Σ c[k]·exp(iπkz). Its period is
// twice the range of SoC, so that the two ends are unrelated.
type wiggle [harmonics + 1]complex128

// newWiggle has the spectrum of a Gauss–Markov process that is alike over a fifth of
// the SoC, as the errors of measured cells are.
func newWiggle(random *rand.Rand, sigma float64) (w wiggle) {
	const alikeSoC = 0.2
	total := 0.0
	for k := range w {
		x := math.Pi * float64(k) * alikeSoC
		power := 1 / (1 + x*x)
		if k == 0 {
			power /= 2
		}
		w[k], total = complex(random.NormFloat64(), random.NormFloat64())*complex(math.Sqrt(power), 0), total+power
	}
	for k := range w {
		w[k] *= complex(sigma/math.Sqrt(total), 0)
	}
	return w
}

func (w *wiggle) at(soc float64) (value, slope float64) {
	turn, wave := cmplx.Rect(1, math.Pi*soc), complex(1, 0)
	for k, c := range w {
		value, slope = value+real(c*wave), slope-math.Pi*float64(k)*imag(c*wave)
		wave *= turn
	}
	return value, slope
}
