package sizing

import (
	"context"
	"math"
	"slices"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

const dayS, yearDays, joulesPerKWh = 86400, 365.25, 3.6e6

// day is a run, the recharge after it, and the wait for the next.
type day struct {
	run *sim.Summary
	// lengthS is 24 h, or longer if the run and the recharge take longer.
	lengthS float64
	// drawnJ is what the charger and any source give for it.
	drawnJ float64
	// unmetJ counts the net demand of any part that was never reached.
	unmetJ float64
	// worked is the damage of that time, and stood that of as long parked.
	worked, stood plant.Damage
	// rangeFade is the fade at which its charge would no longer fit above ems.min_soc.
	rangeFade float64
	warnings  []string
}

// worn returns the plan with a cell that has aged so far, and ages no further.
func worn(p scenarios.Plan, w plant.Wear) *scenarios.Plan {
	c, growth := &p.Pack.Cell, 1+w.Growth
	c.Ageing, c.CapacityAh, c.RsOhm, c.Pairs = plant.Ageing{}, c.CapacityAh*(1-w.Fade), c.RsOhm*growth, slices.Clone(c.Pairs)
	for n := range c.Pairs {
		c.Pairs[n].RtOhm *= growth
	}
	if g := &p.Estimator.Initial; p.Estimator.Method == estimator.None { // the controller is taken to have followed the ageing
		g.CapacityAh, g.RsOhm, g.RtOhm = c.CapacityAh, c.RsOhm, c.Pairs[0].RtOhm
	}
	return &p
}

func simulateDay(ctx context.Context, p *scenarios.Plan, w plant.Wear) (*day, error) {
	pack, parallel := &p.Pack, float64(p.Pack.Parallel)
	gauge, now := plant.NewWearGauge(&pack.Cell, pack.InitialSoC), plant.Stress{SoC: pack.InitialSoC}
	leastSoC := pack.InitialSoC
	run, err := sim.Run(ctx, worn(*p, w), sim.Options{Baseline: new(sim.Baseline), OnRow: func(r *sim.Row) {
		now = plant.Stress{SoC: r.Truth.SoC, TemperatureC: r.TemperatureC, RateC: r.BatteryA / parallel / pack.CapacityAh}
		leastSoC = min(leastSoC, now.SoC)
		gauge.Add(now, p.EMS.StepS)
	}})
	if err != nil {
		return nil, err
	}
	d := &day{run: run, drawnJ: run.Energy.DrawnJ()}
	for step := int(math.Round(run.DurationS / p.EMS.StepS)); step < p.Demand.Steps(); step++ {
		d.unmetJ += p.Demand.At(step) * p.EMS.StepS
	}
	d.unmetJ = max(d.unmetJ, 0) + run.Energy.UnmetJ
	d.rangeFade = 1 - (1-w.Fade)*(pack.InitialSoC-leastSoC)/max(pack.InitialSoC-p.EMS.MinSoC, 1e-9)

	n := night{pack: &worn(*p, w).Pack, newAh: pack.CapacityAh, gauge: gauge, now: now}
	busyS := run.DurationS + n.recharge(p.Demand.RechargeA/parallel)
	d.lengthS = max(busyS, dayS)
	n.stand(d.lengthS - busyS)
	d.drawnJ += n.heatJ * parallel * float64(pack.Series)
	d.worked, d.warnings = gauge.Damage(), gauge.Doubts()

	standing := plant.NewWearGauge(&pack.Cell, pack.InitialSoC)
	standing.Add(plant.Stress{SoC: pack.InitialSoC, TemperatureC: pack.AmbientC}, d.lengthS)
	d.stood = standing.Damage()
	return d, nil
}
