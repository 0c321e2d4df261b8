//go:build long

package lab

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/cycles"
)

// wornCycle is a charge and the discharge after it, which gave capacityAh at about 1C.
type wornCycle struct {
	charge, discharge Log
	capacityAh        float64
}

// wornCell reads every cycle of a cell that was aged on the bench.
func wornCell(t *testing.T, name string) (all []wornCycle) {
	path := filepath.Join(dataFolder(t), "measured", name+".csv")
	file := must(os.Open(path))
	defer file.Close() //nolint:errcheck // opened only for reading
	rows := slices.CompactFunc(must(csv.NewReader(file).ReadAll())[1:], func(a, b []string) bool { return a[0] == b[0] })
	for _, row := range rows {
		read := func(kind string) Log {
			return Log{row[0] + " " + kind, must(cycles.Read(path+"::where=cycle="+row[0]+"::where=kind="+kind, cycles.Options{}))}
		}
		all = append(all, wornCycle{read("charge"), read("discharge"), must(strconv.ParseFloat(row[2], 64))})
	}
	return all
}

// fitted is the cell of this cycle alone. Its discharge doubles as the slow test.
func (c wornCycle) fitted(t *testing.T, withCharge bool) []byte {
	tests := Tests{Dynamic: []Log{c.discharge}, Slow: []Log{c.discharge}}
	if withCharge {
		tests.Dynamic, tests.InitialSoC = []Log{c.discharge, c.charge}, []float64{1, 0}
	}
	return must(Fit(t.Context(), tests)).TOML()
}

// partCharge is the charge from 30 to 80% of all that it takes in.
func (c wornCycle) partCharge() Log {
	l := c.charge
	inAh := make([]float64, l.Rows())
	for k := 1; k < l.Rows(); k++ {
		inAh[k] = inAh[k-1] + max(-l.CurrentA[k], 0)*(l.TimeS[k]-l.TimeS[k-1])/3600
	}
	from, _ := slices.BinarySearch(inAh, 0.3*inAh[len(inAh)-1])
	to, _ := slices.BinarySearch(inAh, 0.8*inAh[len(inAh)-1])
	part := Log{l.Name, &cycles.Table{VoltageV: l.VoltageV[from:to]}}
	if part.TimeS, part.CurrentA = l.TimeS[from:to], l.CurrentA[from:to]; l.TemperatureC != nil {
		part.TemperatureC = l.TemperatureC[from:to]
	}
	return part
}

// usableScore is the RMS error of the usable capacity, in points of the first cycle's, and the RMS of error over sigma.
func usableScore(t *testing.T, cell []byte, life []wornCycle, part func(wornCycle) Log) (rmsPts, z float64) {
	for _, c := range life[1:] {
		q := estimated(t, cell, part(c)).Estimates.UsableAh
		missAh := *q.Value - c.capacityAh
		rmsPts, z = math.Hypot(rmsPts, 100*missAh/life[0].capacityAh), math.Hypot(z, missAh / *q.Sigma)
	}
	n := math.Sqrt(float64(len(life) - 1))
	return rmsPts / n, z / n
}

// CS2_36 and B0006 took no part in the design.
func TestLongWornCells(t *testing.T) {
	parts := []struct {
		name    string
		of      func(wornCycle) Log
		mostPts float64
	}{
		{"whole discharge", func(c wornCycle) Log { return c.discharge }, 3},
		{"whole charge", func(c wornCycle) Log { return c.charge }, 5}, // the aim is 4
		{"charge from 30 to 80%", wornCycle.partCharge, 12},
	}
	names := []string{"calce_cs2/CS2_35", "calce_cs2/CS2_36", "nasa_b0005_6/B0005", "nasa_b0005_6/B0006"}
	for _, withCharge := range []bool{true, false} {
		allPts, allZ := make([]float64, len(parts)), make([]float64, len(parts))
		for _, name := range names {
			life := wornCell(t, name)
			cell := life[0].fitted(t, withCharge)
			for n, part := range parts {
				pts, z := usableScore(t, cell, life, part.of)
				t.Logf("%s, fitted with its charge %v, %s: %.1f points, z %.1f", name, withCharge, part.name, pts, z)
				allPts[n], allZ[n] = math.Hypot(allPts[n], pts/2), math.Hypot(allZ[n], z/2)
			}
		}
		t.Logf("all four: %.1f points, z %.1f", allPts, allZ)
		for n, part := range parts {
			near(t, part.name, allPts[n], 0, part.mostPts)
		}
		near(t, "z on part of a charge", allZ[2], 0, 1.5)
	}
}

// From full, an offset of four times what is allowed for is followed and named. A log that starts on
// the plateau can tell only half as much from its SoC.
func TestLongVoltageOffsetOnLFP(t *testing.T) {
	for _, c := range []trial{{plettWide, "dyn_15c"}, {a123Both, "dyn20_25c"}} {
		for _, offsetV := range []float64{-0.02, 0.02} {
			whole, cut := c.fromFull(t, c.names), c.cut(t, c.names, 0)
			floats.AddConst(offsetV, whole.VoltageV)
			floats.AddConst(offsetV/2, cut.VoltageV)
			s := whole.estimate(t, c.fit(t).TOML())
			wantWarning(t, s.warnings, "voltage_bias_v")
			new(tally).add(t, s)
			new(tally).add(t, cut.estimate(t, c.fit(t).TOML()))
		}
	}
}
