package lab

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// carried estimates logs in order, and passes the state through its file after each.
func carried(t *testing.T, c *Carry, builtIn string, viaFile bool, logs ...Log) (*Life, *Carry) {
	life := new(Life)
	for _, log := range logs {
		life.Add(log.Name, must(c.Estimate(t.Context(), must(planFor(t, must(scenarios.BuiltinText(builtIn)), log)), log, func(*sim.Row) {})))
		if viaFile {
			c = must(Resume(save(t, StateFile, must(json.Marshal(c)))))
		}
	}
	return life, c
}

// days is the logs of a cell at 85% of its capacity, one after the other.
func days(count int, seed uint64) (logs []Log, capacityAh float64) {
	v := newVehicle("lg-hg2", 1, 1, 0, seed)
	v.change(1, 0.85, 1.3)
	for range count {
		v.day(0.4, 0.85)
		logs = append(logs, v.take())
	}
	return logs, 1 / v.cells[0].PerAh
}

func capacityOf(life *Life, n int) (ah, sigmaAh float64) {
	q := life.Logs[n].Estimates.CapacityAh
	return *q.Value, *q.Sigma
}

func TestCarryNarrowsAndResumesAlike(t *testing.T) {
	t.Parallel()
	logs, trueAh := days(5, 1)
	whole, _ := carried(t, new(Carry), "lg-hg2", false, logs...)
	resumed, _ := carried(t, new(Carry), "lg-hg2", true, logs...)
	_, firstSigma := capacityOf(whole, 0)
	lastAh, lastSigma := capacityOf(whole, 4)
	resumedAh, _ := capacityOf(resumed, 4)
	near(t, "resumed", resumedAh, lastAh, 1e-12)
	near(t, "capacity", lastAh, trueAh, 3*lastSigma)
	hindsight := whole.Logs[0].Carried.HindsightCapacityAh
	near(t, "the first log in hindsight", *hindsight.Value, trueAh, 3**hindsight.Sigma)
	if c := whole.Logs[4].Carried; lastSigma > 0.8*firstSigma || *hindsight.Sigma > 0.9*firstSigma || c.FromLogs != 4 || !c.SoC {
		t.Errorf("sigma from %v to %v, and %v in hindsight: %+v", firstSigma, lastSigma, *hindsight.Sigma, c)
	}
}

func TestUncertaintyGrowsWithTheInterval(t *testing.T) {
	t.Parallel()
	logs, _ := days(2, 2)
	lastSigma := 0.0
	for _, laterS := range []float64{0, 7 * 86400, 60 * 86400} {
		short := rows(t, logs[1], func(k int) bool { return k < 20 })
		short.OriginS = laterS
		life, _ := carried(t, new(Carry), "lg-hg2", false, logs[0], short)
		if _, sigma := capacityOf(life, 1); sigma <= lastSigma || life.Logs[1].Carried.SoC != (laterS == 0) {
			t.Errorf("after %v s: sigma %v, %+v", laterS, sigma, life.Logs[1].Carried)
		} else {
			lastSigma = sigma
		}
	}
}

func TestOneBadLogSpoilsNoOther(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(Log) Log{
		"current 30% high": func(l Log) Log { return Log{l.Name, l.Divided(1, 1/1.3)} },
		"current halved":   func(l Log) Log { return Log{l.Name, l.Divided(1, 2)} },
		"voltage 5% low":   func(l Log) Log { return Log{l.Name, l.Divided(1/0.95, 1)} },
	} {
		for bad := range 3 {
			logs, trueAh := days(5, 3)
			logs[bad] = spoil(logs[bad])
			life, _ := carried(t, new(Carry), "lg-hg2", false, logs...)
			for n := range logs {
				if n != bad {
					ah, sigma := capacityOf(life, n)
					near(t, fmt.Sprint(name, " in log ", bad, ": log ", n), ah, trueAh, min(3*sigma, 0.06*trueAh))
				}
				if life.SetAside(n) != (n == bad) && strings.HasPrefix(name, "current") { // a low voltage only moves the SoC
					t.Errorf("%s in log %d: log %d is %+v", name, bad, n, life.Logs[n].Carried)
				}
			}
		}
	}
}

func TestClocksThatFollowOnByChance(t *testing.T) {
	t.Parallel()
	logs, _ := days(1, 4)
	other := newVehicle("lg-hg2", 1, 1, 0, 4)
	other.change(1, 0.85, 1.3)
	other.timeS, other.cells[0].SoC = logs[0].TimeS[logs[0].Rows()-1], 0.5
	other.drive(0.3)
	life, _ := carried(t, new(Carry), "lg-hg2", false, logs[0], other.take())
	soc := life.Logs[1].Estimates.SoC
	wantWarning(t, life.Warnings, "its SoC does not")
	near(t, "SoC", *soc.Value, other.cells[0].SoC, math.Min(3**soc.Sigma, 0.02))
}

func TestCellsDifferencesAreCarried(t *testing.T) {
	t.Parallel()
	v := planted("lg-hg2", 12, 0.2, 5)
	v.parallel = 1
	first := v.take()
	first.Table = first.Divided(1, 2)
	v.rest(600)
	life, c := carried(t, new(Carry), "lg-hg2", true, first, v.take())
	if !slices.Equal(life.String.Suspects, []int{5, 11}) {
		t.Errorf("at rest, the suspects are %v", life.String.Suspects)
	}

	// Neither a dead channel nor a log with no cell voltages loses what is known of the weak cell.
	v.rest(600)
	plain := v.take()
	plain.CellV = nil
	v.rest(600)
	dead := v.take()
	floats.AddConst(math.NaN(), dead.CellV[4])
	life, c = carried(t, c, "lg-hg2", true, plain, dead)
	if wantWarning(t, life.Warnings, "1 of the 12 cells have no voltage"); life.String.WeakestCell != 5 {
		t.Errorf("%+v", life.String)
	}

	v.change(5, 1/0.87, 1)
	v.cells[4].SoC = v.cells[0].SoC
	v.day(0.2, 0.95)
	life, _ = carried(t, c, "lg-hg2", true, v.take())
	if wantWarning(t, life.Warnings, "the first is cell 5"); !slices.Equal(life.String.Suspects, []int{11}) {
		t.Errorf("with a new cell 5, the suspects are %v", life.String.Suspects)
	}
}

func TestStateOfFormat1AndDamagedOnes(t *testing.T) {
	t.Parallel()
	const path = "../../cmd/hessim/testdata/format1/state.json"
	logs, trueAh := days(3, 1)
	life, _ := carried(t, must(Resume(path)), "lg-hg2", false, rows(t, logs[2], func(k int) bool { return k < 20 }))
	ah, _ := capacityOf(life, 0)
	near(t, "capacity from the stored state", ah, trueAh, 0.04*trueAh)

	text := string(must(os.ReadFile(path)))
	for want, damaged := range map[string]string{
		"later release":     strings.Replace(text, `"format":1`, `"format":2`, 1),
		"is damaged":        text[:len(text)/2],
		"expected a per_ah": strings.Replace(text, "per_ah", "other", 1),
		"a sigma above 0":   strings.Replace(text, `"sigma":`, `"sigma":-`, 1),
		"correlation":       strings.Replace(text, `"correlations":[]`, `"correlations":[2]`, 1),
		"not a saved state": `{"format":1,"rows":3}`,
	} {
		_, err := Resume(save(t, StateFile, []byte(damaged)))
		wantWarning(t, []string{fmt.Sprint(err)}, want)
	}
}
