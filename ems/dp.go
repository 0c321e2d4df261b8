package ems

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/plant"
)

// Optimum is the dp strategy for one load. It never changes once it is solved, so
// runs may share it.
type Optimum struct {
	c                 Config
	steps, stageSteps int
	minJ, gridJ       float64
	// prices has a row for each stage: −∂V/∂E at its end, between the grid's points.
	prices []float32
	stages []stage
}

// stage is the battery over about a second of the last trial run.
type stage struct {
	emfV, rsOhm, squareOhm, linearV float64
	minA, maxA                      float64
	bankV, sourceW                  float64
	// The range of what the tones have put into the supercapacitor.
	leastToneJ, mostToneJ float64
}

const (
	dpStageS = 1
	dpPasses = 4
	// maxDPCells bounds the table of prices to 400 MB.
	maxDPCells = 100_000_000
)

func dpStageSteps(stepS float64) int { return max(int(math.Round(dpStageS/stepS)), 1) }

// MaxDPSteps is the longest run that [Solve] takes with these settings.
func (c *Config) MaxDPSteps() int { return min(maxDPCells/c.DPGrid, 500_000) * dpStageSteps(c.StepS) }

// Solve finds the split that minimises the objective, by dynamic programming
// backwards in time over the supercapacitor's energy. It is a yardstick and not a
// controller: it knows the true pack, and demandW for every step.
//
// The pairs' voltages, the state of charge and any source's power are not on the grid. Each pass takes
// them from a trial run of the pass before, and bounds the pairs' loss from above
// by a quadratic that touches it there, so the passes close in on the optimum.
// Tones narrow the window of energy and of current, and cost nothing in the plan:
// a plan that paid for them would cancel them.
func Solve(ctx context.Context, c Config, pack plant.Pack, o Objective, steps int, demandW func(step int) float64) (*Optimum, error) {
	d := &Optimum{c: c, steps: steps, stageSteps: dpStageSteps(c.StepS)}
	d.minJ = c.Bank.EnergyJ(c.Bank.MinVoltageV)
	d.gridJ = (c.Bank.EnergyJ(c.Bank.MaxVoltageV) - d.minJ) / float64(c.DPGrid-1)
	d.stages = make([]stage, (steps+d.stageSteps-1)/d.stageSteps)
	d.prices = make([]float32, len(d.stages)*(c.DPGrid-1))
	for pass := range dpPasses {
		d.rehearse(pack, demandW, pass > 0)
		if err := d.workBack(ctx, &o, func(n int) float64 { return demandW(n) - d.stages[n/d.stageSteps].sourceW }); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// BatteryPowerW splits demand at the price that the table gives the bank's energy.
func (d *Optimum) BatteryPowerW(s *Situation) float64 {
	k := min(int(s.TimeS/s.StepS+0.5), d.steps-1) / d.stageSteps
	row := d.prices[k*(d.c.DPGrid-1):][:d.c.DPGrid-1]
	x := min(max((s.SupercapJ-d.minJ)/d.gridJ-0.5, 0), float64(len(row)-1))
	j := min(int(x), len(row)-2)
	m := d.marketIn(k, s.SupercapV)
	return s.DemandW - m.supercapW(s.DemandW, m.currentFor(s.DemandW), float64(row[j])+(x-float64(j))*float64(row[j+1]-row[j]))
}

func (d *Optimum) marketIn(k int, bankV float64) market {
	s := &d.stages[k]
	m, bank := newMarket(&d.c, bankV), &d.c.Bank
	// Beyond this share of V²/ESR the bank's loss is far from the quadratic that the plan takes it for.
	const mostLoad = 0.05
	m.ratingW = min(m.ratingW, mostLoad*bank.MaxVoltageV*bank.MaxVoltageV/bank.ESROhm)
	m.emfV, m.rsOhm, m.squareOhm, m.linearV = s.emfV, s.rsOhm, s.squareOhm, s.linearV
	m.limit(s.minA, s.maxA)
	return m
}

// rehearse runs a copy of the plant, on the last plan or else on the battery
// alone, and notes each stage.
func (d *Optimum) rehearse(pack plant.Pack, demandW func(int) float64, planned bool) {
	c := &d.c
	bus, tones := plant.NewBus(pack, c.Bank, c.Converter, c.StepS), c.newInjector()
	toneJ, fade, scale := 0.0, math.Exp(-c.StepS/toneFadeS), float64(pack.Series)/float64(pack.Parallel)
	meanA, pairs := make([]float64, len(d.stages)), make([]plant.RC, len(pack.Pairs))
	command, flow := plant.Command{MinA: math.Inf(-1), MaxA: math.Inf(1)}, plant.Flow{}
	source := newGovernor(c, c.StepS)
	for k := range d.stages {
		s, cell := stage{bankV: bus.Supercap.VoltageV(), leastToneJ: toneJ, mostToneJ: toneJ}, bus.Battery.Condition()
		s.emfV, s.rsOhm = bus.Battery.Source()
		s.emfV, s.squareOhm = max(s.emfV, 1e-3), cell.RsOhm*scale+c.CurrentWeightOhm
		s.minA, s.maxA = bus.Battery.CurrentRangeA()
		if command.MinA = math.Inf(-1); bus.Battery.SoC() >= c.MaxSoC { // as the controller will have it
			s.minA, command.MinA = 0, 0
		}
		for n := range pairs { // their means over the run
			pairs[n].RtOhm += cell.Pairs[n].RtOhm / float64(len(d.stages))
			pairs[n].TauS += cell.Pairs[n].TauS / float64(len(d.stages))
		}
		from, to := k*d.stageSteps, min((k+1)*d.stageSteps, d.steps)
		for n := from; n < to; n++ {
			bankV := bus.Supercap.VoltageV()
			if source != nil {
				command.SourceW = source.next(demandW(n), bus.Battery.SoC())
				s.sourceW += command.SourceW / float64(to-from)
			}
			now := Situation{TimeS: float64(n) * c.StepS, StepS: c.StepS, DemandW: demandW(n) - command.SourceW, SupercapV: bankV, SupercapJ: c.Bank.EnergyJ(bankV)}
			if command.BatteryW = now.DemandW; planned {
				command.BatteryW = d.BatteryPowerW(&now)
			}
			bus.Step(demandW(n), &command, &flow)
			meanA[k] += flow.BatteryA / float64(to-from)
			if toneJ += s.emfV * tones.next() * c.StepS; len(tones.tones) == 0 {
				toneJ *= fade
			}
			s.leastToneJ, s.mostToneJ = min(s.leastToneJ, toneJ), max(s.mostToneJ, toneJ)
		}
		s.minA, s.maxA = min(s.minA+tones.crestA, 0), max(s.maxA-tones.crestA, 0)
		d.stages[k] = s
	}
	for _, rc := range pairs {
		d.boundPair(rc.RtOhm*scale, rc.TauS, meanA)
	}
}

// boundPair adds a pair's loss Rt·|L·i|², where L is its low-pass filter, as
//
//	Rt·i² + 2·Rt·(LᵀL·i₀ − i₀)·i
//
// which has the same slope at the rehearsal's current i₀, and is nowhere lower.
func (d *Optimum) boundPair(ohm, tauS float64, meanA []float64) {
	gain := lagGain(float64(d.stageSteps)*d.c.StepS, tauS)
	filtered, w := make([]float64, len(meanA)), 0.0
	for k, a := range meanA {
		w += gain * (a - w)
		filtered[k] = w
	}
	// The pair's charge at the end turns to heat later, or has been drawn for nothing.
	w = filtered[len(filtered)-1] / 2
	for k := range slices.Backward(meanA) {
		w += gain * (filtered[k] - w)
		d.stages[k].squareOhm += ohm
		d.stages[k].linearV += 2 * ohm * (w - meanA[k])
	}
}

// move is one way to spend a stage.
type move struct {
	costJ, gainJ float64
	squareW2S    float64 // ∫p² dt, which meets more ESR loss in an emptier bank
}

// moves lists the stage's splits at each price, after the one that leaves the bank alone.
func (d *Optimum) moves(all []move, k int, prices []float64, demandW func(int) float64) []move {
	m := d.marketIn(k, d.stages[k].bankV)
	all = append(all[:0], make([]move, len(prices)+1)...)
	for n := k * d.stageSteps; n < min((k+1)*d.stageSteps, d.steps); n++ {
		wantW := demandW(n)
		aloneA, aloneJ := m.currentFor(wantW), m.costW(wantW, 0)*d.c.StepS
		all[0].costJ += aloneJ
		for j, price := range prices {
			if p := m.supercapW(wantW, aloneA, price); p == 0 {
				all[j+1].costJ += aloneJ
			} else {
				all[j+1].costJ += m.costW(wantW, p) * d.c.StepS
				all[j+1].gainJ -= (p + m.lossW(p)) * d.c.StepS
				all[j+1].squareW2S += p * p * d.c.StepS
			}
		}
	}
	return slices.Compact(all)
}

// trialPrices spans the currents of the load, most finely about its mean.
func (d *Optimum) trialPrices(meanA float64, demandW func(int) float64) []float64 {
	m := d.marketIn(len(d.stages)/2, 0)
	m.linearV = 0
	peakW := 0.0
	for n := range d.steps {
		peakW = max(peakW, math.Abs(demandW(n)))
	}
	reachA, prices := m.currentFor(peakW)+math.Abs(meanA), floats.Span(make([]float64, max(d.c.DPGrid/4, 9)), -1, 1)
	for j, x := range prices {
		prices[j] = max(m.priceAt(meanA+reachA*x*math.Abs(x))+2*m.band()*x, leastPrice)
	}
	// Where the battery meets a limit, a joule in the bank can be worth far more, or be in the way.
	const ratio = 1.4
	if !d.meetsALimit(demandW) {
		return prices
	}
	for price := min(prices[0], -0.01) * ratio; prices[0] > leastPrice; price *= ratio {
		prices = slices.Insert(prices, 0, max(price, leastPrice))
	}
	for price := max(prices[len(prices)-1], 0.01) * ratio; price < unmetPrice; price *= ratio * ratio {
		prices = append(prices, price)
	}
	return prices
}

// meetsALimit reports whether the battery alone would, at any step.
func (d *Optimum) meetsALimit(demandW func(int) float64) bool {
	behind := d.c.Converter.Side == plant.BatterySide
	for n := range d.steps {
		s := &d.stages[n/d.stageSteps]
		if w := demandW(n); behind && math.Abs(w) > d.c.Converter.RatingW || w < (s.emfV-s.rsOhm*s.minA)*s.minA || w > (s.emfV-s.rsOhm*s.maxA)*s.maxA {
			return true
		}
	}
	return false
}

// workBack fills the table from Bellman's equation, V(E) = min cost + V′(E + gain).
func (d *Optimum) workBack(ctx context.Context, o *Objective, demandW func(int) float64) error {
	bank, points := &d.c.Bank, d.c.DPGrid
	value, earlier := make([]float64, points), make([]float64, points)
	leakJ := make([]float64, points) // over one stage
	perW, extraPerW, v := make([]float64, points), make([]float64, points), bank.MaxVoltageV
	for j := range slices.Backward(value) {
		energyJ := d.minJ + float64(j)*d.gridJ
		for range 20 { // Newton's method from above, where it cannot overshoot
			v -= (bank.EnergyJ(v) - energyJ) / (v * (bank.CapacitanceF + bank.CapacitanceFPerV*v))
		}
		value[j], perW[j] = o.SettleJ(bank.EnergyJ(bank.InitialVoltageV)-energyJ), newMarket(&d.c, v).perW
		leakJ[j] = v * v * bank.LeakageA / bank.MaxVoltageV * float64(d.stageSteps) * d.c.StepS
	}
	rcS := bank.ESROhm * bank.CapacitanceF
	share := 1 - math.Pow(rcS/(rcS+d.c.StepS), float64(d.stageSteps))
	prices, moves := d.trialPrices(o.MeanA, demandW), []move(nil)
	for k := range slices.Backward(d.stages) {
		if k%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		d.makeRoomForTones(value, &d.stages[k])
		for j := range points - 1 {
			d.prices[k*(points-1)+j] = float32(max((value[j]-value[j+1])/d.gridJ, leastPrice))
		}
		moves = d.moves(moves, k, prices, demandW)
		copy(extraPerW, perW)
		floats.AddConst(-newMarket(&d.c, d.stages[k].bankV).perW, extraPerW)
		bestMoves(earlier, value, extraPerW, moves, d.gridJ, share)
		// Leakage is a loss, and lowers the energy too.
		value[0] = earlier[0] + leakJ[0]
		for j := 1; j < points; j++ {
			value[j] = earlier[j] + leakJ[j] + min(leakJ[j]/d.gridJ, 1)*(earlier[j-1]-earlier[j])
		}
	}
	return nil
}

// makeRoomForTones charges for energies at which the tones would leave the window.
func (d *Optimum) makeRoomForTones(value []float64, s *stage) {
	const pricePerStage = 0.02
	spanJ := d.gridJ * float64(len(value)-1)
	if s.mostToneJ-s.leastToneJ < 1e-6*spanJ {
		return
	}
	marginJ := 0.02 * spanJ // for the drop across the ESR
	for j := range value {
		energyJ := float64(j) * d.gridJ
		value[j] += pricePerStage * (max(marginJ-energyJ-s.leastToneJ, 0) + max(energyJ+s.mostToneJ+marginJ-spanJ, 0))
	}
}

// bestMoves sets each earlier value. The window is on the terminals, behind the ESR, so a stage
// can go only a share of the way to either end. A move that would go further is made for only as
// much of the stage as fits.
func bestMoves(earlier, later, extraPerW []float64, moves []move, gridJ, share float64) {
	last, restJ := len(later)-1, moves[0].costJ
	for j, v := range later {
		earlier[j] = v + restJ
	}
	for _, m := range moves[1:] {
		cells := m.gainJ / gridJ
		whole := math.Floor(cells)
		shift, part := int(min(max(whole, -1e9), 1e9)), cells-whole
		// The whole move fits from these points.
		from, to := max(-cells/share, 0), float64(last)-max(cells/share, 0)
		for j := range earlier {
			v := m.costJ + m.squareW2S*extraPerW[j]
			if x := float64(j); x >= from && x <= to && j+shift < last {
				v += later[j+shift] + part*(later[j+shift+1]-later[j+shift])
			} else if fits := min(max(cells, -share*x), share*(float64(last)-x)); fits != 0 {
				below := min(int(x+fits), last-1)
				v = restJ + (v-restJ)*fits/cells + later[below] + (x+fits-float64(below))*(later[below+1]-later[below])
			} else {
				continue
			}
			if v < earlier[j] {
				earlier[j] = v
			}
		}
	}
}
