package ems

import (
	"math"
	"slices"

	"github.com/hessim/hessim/estimator"
)

// Policy says what decides the tones.
type Policy string

// The policies. The zero value is [Scheduled].
const (
	Scheduled Policy = "schedule"  // the three steps
	OnDemand  Policy = "on-demand" // whatever reaches a [Target] for the least loss
)

// Policies lists them.
func Policies() []Policy { return []Policy{Scheduled, OnDemand} }

// Target is the sigmas that [OnDemand] must reach, and by when. Zero leaves one free.
type Target struct {
	RsPct, RtPct, TauPct, CapacityPct float64
	WithinS                           float64
}

// Spreads returns the four as fractions.
func (t *Target) Spreads() estimator.Spreads {
	return estimator.Spreads{t.RsPct / 100, t.RtPct / 100, t.TauPct / 100, t.CapacityPct / 100}
}

// It aims at these shares of the targets, so that the errors measured over many runs are inside
// them too. The pair goes on teaching after a burst, which gives Rt and τ as much margin again.
var aimShares = estimator.Spreads{0.9, 0.97, 0.97, 0.9}

const (
	// A sigma is undone once it has drifted this much of the way from the aim to the target.
	undoneShare = 0.8
	// A plan is begun when the time left is this many times its length, plus a share of the time allowed.
	timeMargin, reserveShare = 1.25, 0.005
	// The margin is wider where what a tone teaches depends on the load to come.
	roughMargin = 2.5
	// A plan rests on the estimates, so they must first be this sure. If the load has not seen to that
	// in this share of the time allowed, by this time, or with so many time constants left, tones do.
	vagueSpread, scoutedSpread         = 0.4, 0.24
	scoutShare, scoutByS, scoutingTaus = 0.45, 550, 30
	// Until then it makes no plan unless they are firm, or the load is one steady current.
	// That teaches little, and a filter left on it can wander off.
	firmSpread = 0.15
	// A target that would take longer than the time allowed, and than this, is left alone.
	leastHorizonS = 1000
)

// buyer is the on-demand policy. Information from the load is free, and a strong, short tone
// loses less than a long, weak one, so it waits for as long as it safely can. Then it plays
// the best plan a burst at a time, planning again after each.
type buyer struct {
	c       *Config
	targets estimator.Spreads
	belief  func() *estimator.Belief
	sampleS float64 // while a tone sounds
	room    headroom

	nextS      float64 // of the next decision
	lookedS    float64 // of the last
	soundsTill float64
	scouted    int  // bursts
	rough      bool // as the last outlook was
	wants      [len(estimator.Spreads{})]want
}

func newBuyer(c *Config) *buyer {
	b := &buyer{c: c, targets: c.Injection.Target.Spreads(), room: headroom{c: c}}
	for k, target := range b.targets {
		b.wants[k] = want{open: target > 0, dueS: c.Injection.Target.WithinS}
	}
	return b
}

func (b *buyer) horizonS() float64 { return max(b.c.Injection.Target.WithinS, leastHorizonS) }

// decide returns the burst to begin now, which is empty while it waits.
func (b *buyer) decide(nowS float64, e *estimator.Estimate, now *limits) (next burst) {
	if nowS < b.nextS {
		return next
	}
	spreads, sounded := e.Spreads(), b.soundsTill > b.lookedS
	b.lookedS = nowS
	aims, dueS := b.review(nowS, &spreads, sounded)
	const idleS, fewestLooks = 10, 200
	b.nextS = nowS + min(idleS, b.c.Injection.Target.WithinS/fewestLooks)
	if aims == (estimator.Spreads{}) {
		return next
	}
	withinS, vague := b.c.Injection.Target.WithinS, b.vague(&aims, &spreads)
	early := nowS < min(scoutShare*dueS, scoutByS, dueS-scoutingTaus*e.TauS.Mean)
	if early && slices.Max(spreads[:capacity]) > firmSpread && (!vague || !b.room.steady()) {
		return next
	}
	hz := tonesFor(e.TauS.Mean, b.sampleS)
	outlook := b.belief().Outlook(e, &hz, b.sampleS)
	b.rough = outlook.Rough()
	shop, leftS := b.room.shop(&outlook, now, b.horizonS()), dueS-nowS-reserveShare*withinS
	allowedS, margin := leftS, timeMargin
	if outlook.Rough() {
		allowedS, margin = leftS/roughMargin, roughMargin
	}
	if dueS > withinS && leftS < 0 { // drift undoes a target slowly, so the repair need not be the quickest
		allowedS = withinS / 4
	}
	plan := shop.plan(aims, allowedS)
	// Rs alone is worth knowing the pair for only if it cannot be had without. A real cell's pair stays vague.
	hampered := plan.durationS() == 0 || plan.bursts[1].durationS > 0 || plan.durationS() > leftS/2 && leftS > 0
	if outlook.Rough() {
		hampered = hampered && b.scouted < 2 && max(spreads[rt], spreads[tau]) > vagueSpread
	} else if b.scouted >= 2 { // left half done, it might have to be finished at the last moment
		hampered = true
	}
	if vague && (aims[rt]+aims[tau] > 0 || hampered) {
		return b.scout(nowS, shop, min(e.TauS.Mean, leftS/20))
	}
	if plan.durationS() == 0 {
		plan = shop.nearest(aims)
	}
	slackS := leftS - margin*plan.durationS()
	if plan.durationS() == 0 {
		slackS = b.horizonS() / 10
	}
	if slackS > 0 {
		b.nextS = max(b.nextS, nowS+min(slackS/2, b.horizonS()/20))
		return next
	}
	next = b.begin(nowS, plan.first())
	for k := range b.wants {
		if w := &b.wants[k]; plan.aims[k] > 0 {
			if w.spentS == 0 {
				w.promisedS, w.bestSpread = plan.durationS(), spreads[k]
			}
			w.spentS += next.durationS
		}
	}
	return next
}

func (b *buyer) begin(nowS float64, next burst) burst {
	if next.durationS > 0 {
		b.soundsTill = nowS + next.durationS - b.sampleS/2
		b.nextS = b.soundsTill
	}
	return next
}

// scout begins the next burst of scouting, and leaves time after it for the pair to relax.
func (b *buyer) scout(nowS float64, s *shop, pauseS float64) burst {
	next := b.begin(nowS, s.scout(b.scouted))
	if next.durationS > 0 {
		b.scouted, b.nextS = b.scouted+1, b.nextS+max(pauseS, 0)
	}
	return next
}

// vague reports whether the pair is too little known to plan on. A filter discounts every
// sample until it is known, so that holds up Rs as well.
func (b *buyer) vague(aims, spreads *estimator.Spreads) bool {
	const mostBursts = 20
	limit := vagueSpread
	if b.scouted > 0 {
		limit = scoutedSpread
	}
	return b.scouted < mostBursts && slices.Max(aims[:capacity]) > 0 && slices.Max(spreads[:capacity]) > limit
}

// Places in [estimator.Spreads].
const rt, tau, capacity = 1, 2, 3

// aim is the sigma that tones work towards for one target, and the one at which they start again.
//
// On a real cell a heavy load both undoes what is known and drowns a tone. So there the sigma is
// kept near its aim while the load is light, and may rise a little past the target while it is heavy.
func (b *buyer) aim(k int) (aim, undoneAt float64) {
	target := b.targets[k]
	if aim = aimShares[k] * target; !b.rough || !b.room.varied || k == capacity {
		return aim, aim + undoneShare*(target-aim)
	}
	const most, slack, perLoad = 1.05, 1.03, 0.12
	aim = min(aim*math.Pow(max(b.room.loadRatio(), 1), perLoad), most*target)
	return aim, slack * aim
}

// review brings the wants up to date, and returns what the tones must reach and the earliest deadline.
func (b *buyer) review(nowS float64, spreads *estimator.Spreads, sounded bool) (aims estimator.Spreads, dueS float64) {
	dueS = math.Inf(1)
	for k, target := range b.targets {
		if target == 0 {
			continue
		}
		w, spread := &b.wants[k], spreads[k]
		aim, undoneAt := b.aim(k)
		w.followLoad(nowS, 1/(spread*spread), sounded, b.c.Injection.Target.WithinS)
		switch undone := spread > undoneAt; {
		case spread <= 1.01*aim, sounded && spread <= 1.02*aim: // near enough not to be worth another burst
			w.open, w.spentS, w.restS = false, 0, 0
		case !w.open && undone && k == capacity: // which only the load shows cheaply
			w.open, w.dueS = true, max(w.dueS, nowS+b.c.Injection.Target.WithinS)
		case !w.open && undone:
			w.open, w.dueS = true, max(w.dueS, nowS)
		}
		if w.judgeTones(nowS, spread, aim, b.horizonS()); !w.open || nowS < w.asideTillS {
			continue
		}
		expected := max(w.taught, 0) / max(w.quietS, 1) * max(w.dueS-nowS, 0)
		if needed := 1/(aim*aim) - expected; needed > w.information {
			aims[k], dueS = 1/math.Sqrt(needed), min(dueS, w.dueS)
		}
	}
	return aims, dueS
}
