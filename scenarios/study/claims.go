package study

import (
	"fmt"
	"math"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios/sim"
)

// Claim is one of the paper's findings beside ours.
type Claim struct {
	Paper   string  `json:"claim"`
	Ours    string  `json:"ours"`
	Verdict Verdict `json:"verdict"`
}

// Verdict says whether a claim holds in simulation.
type Verdict string

// The verdicts.
const (
	Holds  Verdict = "holds"
	Mostly Verdict = "mostly holds"
	Fails  Verdict = "does not hold"
)

// Caveat belongs beside every list of claims.
const Caveat = "The paper reports an experiment on a real cell. Ours is a simulation of the paper's own model, " +
	"so it tests the algorithms and cannot confirm or refute the measurements."

func verdict(holds, mostly bool) Verdict {
	switch {
	case holds:
		return Holds
	case mostly:
		return Mostly
	}
	return Fails
}

// orNaN lets an unknown figure fail every comparison.
func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func (ev *evidence) claims(paper *Paper) (all []Claim) {
	add := func(claim string, v Verdict, format string, args ...any) {
		all = append(all, Claim{claim, fmt.Sprintf(format, args...), v})
	}
	temperatures := [...]string{"20 °C", "40 °C"}
	for k, b := range ev.benches {
		within := orNaN(b.SoC.WithinPct)
		add("SoC comes within 1% from 30% off, at "+temperatures[k], verdict(within >= 95, within >= 50),
			"it stays within 1 point, from 600 s into Step 3, on %.1f%% of seeds; RMSE %.2f points", within, orNaN(b.SoC.RMSEPts))
	}
	for k, b := range ev.benches {
		add("Capacity converges 600 s into Step 3, at "+temperatures[k], verdict(b.convergedS <= claimedConvergenceS, b.convergedS <= 1.5*claimedConvergenceS),
			"the RMS error is then %.0f%% and the bound %.1f%%; it stays within %d%% from %.0f s (median)", b.earlyRMSPct, b.earlyBoundPct, convergedPct, b.convergedS)
	}
	b := ev.benches[0]
	add("Rs is found accurately in Step 1", verdict(orNaN(b.Rs.RMSPct) <= 1, false), "RMS error %.2f%%", orNaN(b.Rs.RMSPct))
	add("Rt keeps a static error", verdict(orNaN(b.Rt.BiasLowPct)*orNaN(b.Rt.BiasHighPct) > 0, false),
		"bias %+.1f%% even on an ideal cell; %+.1f%% once the OCV's slope is modelled (refined)",
		orNaN(b.Rt.BiasPct), orNaN(paper.Find(Experiment1, estimator.Refined).Rt.BiasPct))

	ours, own, same := paper.Find(Experiment1, estimator.Sequential), paper.Find(Experiment3, estimator.Concurrent), paper.Find(Experiment1, estimator.Concurrent)
	socPts := orNaN(own.SoC.RMSEPts)
	add("The concurrent filter is left with an SoC error of about 2%", verdict(socPts >= 1.5, socPts >= 1), "RMSE %.2f points", socPts)
	const lostPct = 25
	add("The concurrent filter cannot track Rt and τ", verdict(own.Rt.Unidentified > 0 || orNaN(own.Rt.RMSPct) > lostPct, orNaN(own.Tau.RMSPct) > lostPct),
		"RMS error %.1f%% and %.1f%%, against bounds of %.1f%% and %.1f%%", orNaN(own.Rt.RMSPct), orNaN(own.Tau.RMSPct), orNaN(own.Rt.BoundPct), orNaN(own.Tau.BoundPct))
	wins := func(rival *Statistics) (n int) {
		for p := range sim.NumParameters {
			if orNaN(ours.Parameter(p).RMSPct) < orNaN(rival.Parameter(p).RMSPct) {
				n++
			}
		}
		return n
	}
	add("Sequential is more accurate than concurrent", verdict(wins(own) == int(sim.NumParameters), wins(own) >= 2),
		"it is better on %d of 4 parameters with each on its own current, and on %d with both on the same", wins(own), wins(same))
	add("Sequential costs less to compute", verdict(ev.sequentialS < ev.concurrentS, false),
		"%.0f ns a sample against %.0f ns, timed on this machine", 1e9*ev.sequentialS, 1e9*ev.concurrentS)
	return all
}
