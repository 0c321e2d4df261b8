package estimator

import (
	"cmp"
	"math"

	"github.com/hessim/hessim/plant"
)

// doubt is every way in which the joint filter lets a real cell depart from its model.
// Each is a state or a prior, so each sigma that the filter reports comes from here.
// Without them, thousands of samples would average away an error that they all share.
//
// The voltage gains the term
//
//	curve(z) + ripple + gap·(1 + h)/2 − slow·(the drop that a sustained current makes)
//
// and Rs, the pairs and the diffusion time wander as charge moves. The sizes come from
// the fit of the cell at hand. The figures below are the same for every cell.
type doubt struct {
	e *joint
	// The shares of the fast and the slow drop that are in doubt.
	fast, slow float64

	curveAt, rippleAt, slowAt, gapAt, countAt, diffusionAt int

	sustainedV, branch       plant.Lag
	diffusionS               positive
	gapV, dtS, lastA, loadA2 float64
}

const (
	// curve is an error in the OCV that is the same on every pass, so that a hundred
	// cycles teach no more of it than one. It is straight between so many points, alike
	// over so much SoC, and this share of Model.ErrorV.
	curveKnots, curveSoC, curveSize = 11, 0.2, 0.7
	// It grows by a share of the hysteresis, whose path no model knows, and where the OCV
	// is steep, by a slip in SoC.
	hysteresisShare, slipSoC = 0.5, 0.002

	// ripple and slow do not repeat. They forget themselves over this much SoC, and ripple
	// over this long a rest. It is this many times Model.ErrorV.
	rippleSoC, rippleS, rippleSize = 0.025, 20_000, 2
	// A current is sustained once it has lasted this long.
	sustainedS = 600

	// gap is the error in the charging branch: that share of the modelled hysteresis. With
	// none modelled it is the first of these, or the second for an OCV as flat as a
	// two-phase electrode's, and the cell is taken to change branch at this rate.
	usualGapV, plateauGapV, plateauSlopeV, usualRate = 0.015, 0.05, 0.4, 10

	// Charge counted in is off by this share against charge counted out, and beyond
	// that the count wanders by this much over a whole discharge.
	countShare, countSoC = 0.01, 0.005
	// A current that is only sampled has a mean that is off by this share of each change: 1/√12.
	aliasShare = 0.29

	// Other duties are further from a fit than its own logs are, so the shares are no less
	// than these. Outside the fitted temperatures they grow by themselves in so many kelvin.
	leastFast, leastSlow, outsideK = 0.02, 0.15, 15
	// The fast share of a cell that no fit has measured.
	unfittedFastPct = 4
	// Over a whole discharge Rs wanders by this many times its share, and the pairs and
	// diffusion by this many times theirs.
	fastWander, slowWander = 3, 0.5
	// A looser diffusion time would trade against SoC.
	diffusionSpread = 0.1

	// What is left of the fast drop's error is alike for this long, and the error of a
	// straight line through the OCV for this long. Faster logging earns no more trust.
	loadS, lineS = 30, 300
	// Current and voltage are seldom read at quite the same instant.
	skewShare = 0.3

	// A log may start under load: after the first C-rate has flowed for so long, and the
	// second for loadS, and on either branch of the hysteresis.
	pastC, pastS, latestC, branchSigma = 0.7, 3000, 0.5, 0.7

	// Features of the OCV narrower than this do not repeat under load.
	blurSoC = 0.03
	// A cell can pass its fitted ends by this much.
	beyondSoC = 0.05

	doubtStates = curveKnots + 5
)

func (d *doubt) start(e *joint) {
	k, m := &e.k, &e.c.Model
	*d = doubt{e: e, curveAt: k.n, dtS: 1, branch: plant.Lag{Value: -1}}
	d.fast, d.slow = max(cmp.Or(m.Misfit.FastPct, unfittedFastPct)/100, leastFast), max(m.Misfit.SlowPct/100, leastSlow)
	if d.gapV = hysteresisShare * m.Hysteresis.VoltageV; d.gapV == 0 {
		if d.gapV = usualGapV; m.typicalSlopeV() < plateauSlopeV {
			d.gapV = plateauGapV
		}
	}
	var sigmasV [curveKnots]float64
	for i := range sigmasV {
		slopeV := chord(m.OCV.At, float64(i)/(curveKnots-1), square(blurSoC), 0).slopeV
		sigmasV[i] = math.Sqrt(square(curveSize*m.ErrorV) + square(hysteresisShare*m.Hysteresis.VoltageV) + square(slipSoC*slopeV))
		at := k.add(0, sigmasV[i])
		for j := range i {
			shared := sigmasV[i] * sigmasV[j] * math.Exp(-float64(i-j)/(curveKnots-1)/curveSoC)
			k.p[at][d.curveAt+j], k.p[d.curveAt+j][at] = shared, shared
		}
	}
	d.rippleAt, d.slowAt, d.gapAt = k.add(0, rippleSize*m.ErrorV), k.add(0, d.slow), k.add(0, d.gapV)
	d.countAt = k.add(0, countShare)
	if e.surfaceAt > 0 {
		d.diffusionAt, d.diffusionS = k.add(0, diffusionSpread), newPositive(m.DiffusionS)
	}
}

// unsettle allows that the cell was not at rest before the first sample. All its lags
// then stem from one past current, and the fast pairs from the latest as well.
func (d *doubt) unsettle() {
	e := d.e
	k, m, pastA := &e.k, &e.model, pastC*e.c.Initial.CapacityAh
	var past vector
	for n, p := range e.pairs {
		at, tauS := p.at+pairCurrent, m.Pairs[n].TauS*m.Factors.Tau[n]
		past[at] = m.Factors.Rt[n] * pastA * pastS / (pastS + tauS)
		k.reset(at, 0, square(m.Factors.Rt[n]*latestC*e.c.Initial.CapacityAh)*loadS/(loadS+tauS))
	}
	for n := 0; e.surfaceAt > 0 && n < plant.DiffusionModes; n++ {
		past[e.surfaceAt+n] = m.SteadyLagPerA(n) * pastA
		k.reset(e.surfaceAt+n, 0, square(past[e.surfaceAt+n]/2))
	}
	if e.branchAt > 0 {
		k.reset(e.branchAt, 0, square(branchSigma))
	}
	for i := range k.n {
		for j := range k.n {
			k.p[i][j] += past[i] * past[j]
		}
	}
}

// predict follows a step that took drop out of the SoC. It returns the variance that
// the load adds to this sample.
func (d *doubt) predict(s *Sample, dtS, drop float64) (variance float64) {
	e := d.e
	k, m, moved := &e.k, &e.model, math.Abs(drop)
	fast, slow := d.fast, d.slow
	if span := e.c.Model.Fitted.TemperatureC; span != [2]float64{} {
		growth := 1 + max(span[0]-s.TemperatureC, s.TemperatureC-span[1], 0)/outsideK
		fast, slow = growth*fast, growth*slow
	}

	k.p[stateSoC][stateSoC] += square(countSoC) * moved
	if s.MeanCurrentA == s.CurrentA {
		k.p[stateSoC][stateSoC] += square(aliasShare * e.c.socDrop(s.CurrentA-d.lastA, dtS))
	}
	if drop < 0 {
		k.x[stateSoC] -= drop * k.x[d.countAt]
		k.mix(stateSoC, 1, d.countAt, -drop)
	}
	rsOhm, allOhm := m.RsOhm*m.Factors.Rs, 0.0
	k.p[stateRs][stateRs] += square(fastWander*fast*m.RsOhm) * moved
	for n, p := range e.pairs {
		k.p[p.at+pairLogOhm][p.at+pairLogOhm] += square(slowWander*slow) * moved
		allOhm += m.Pairs[n].RtOhm * m.Factors.Rt[n]
	}
	if e.surfaceAt > 0 {
		for n := range m.Surface {
			k.mix(e.surfaceAt+n, 1, d.diffusionAt, m.Surface[n].PerLogTarget()+m.Surface[n].PerLogTau())
		}
		k.p[d.diffusionAt][d.diffusionAt] += square(slowWander*slow) * moved
	}

	k.forget(d.rippleAt, rippleSize*e.c.Model.ErrorV, moved/rippleSoC+dtS/rippleS)
	k.forget(d.slowAt, slow, moved/rippleSoC)
	k.forget(d.gapAt, d.gapV, moved/curveSoC)
	d.sustainedV.SetRatio(dtS / sustainedS)
	d.sustainedV.Advance((rsOhm + allOhm) * s.MeanCurrentA)
	if e.branchAt > 0 {
		d.branch.Value = m.Branch.Value
	} else {
		d.branch.Switch(usualRate, drop)
	}

	skewV := skewShare * rsOhm * (s.CurrentA - d.lastA)
	d.lastA = s.CurrentA
	d.loadA2 += (square(s.MeanCurrentA) - d.loadA2) * dtS / (dtS + loadS)
	d.dtS = cmp.Or(dtS, d.dtS)
	return square(skewV) + d.alike(loadS)*(square(fast*rsOhm)*(d.loadA2+square(s.CurrentA))+square(e.c.Model.ErrorV/10))
}

// alike is how many samples share an error that lasts so long.
func (d *doubt) alike(lastsS float64) float64 { return 1 + lastsS/max(d.dtS, 1e-3) }

// measure returns the term that doubt adds to the voltage, and sets its gradient in h.
func (d *doubt) measure(h *vector) (errorV float64) {
	x := clamp(d.e.model.SurfaceSoC(), 0, 1) * (curveKnots - 1)
	i := min(max(int(x), 0), curveKnots-2)
	h[d.curveAt+i], h[d.curveAt+i+1] = 1-(x-float64(i)), x-float64(i)
	h[d.rippleAt], h[d.slowAt], h[d.gapAt] = 1, -d.sustainedV.Value, (1+d.branch.Value)/2
	for j := d.curveAt; j <= d.gapAt; j++ {
		errorV += h[j] * d.e.k.x[j]
	}
	return errorV
}

// handBack gives the model its diffusion time.
func (d *doubt) handBack() {
	if e := d.e; e.surfaceAt > 0 {
		e.k.x[d.diffusionAt] = clamp(e.k.x[d.diffusionAt], -maxLogTau, maxLogTau)
		d.diffusionS.follow(e.k.x[d.diffusionAt])
		e.model.DiffusionS = d.diffusionS.value
	}
}
