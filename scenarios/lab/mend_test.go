package lab

import (
	"slices"
	"testing"
)

func TestGlitchesAndPacksGiveTheCellsCapacity(t *testing.T) {
	t.Parallel()
	cell := load(benchDrive + "battery.series=12 battery.parallel=3").TOML()
	log := benchLog(t, benchDrive)
	want := estimated(t, cell, log).Estimates.CapacityAh

	glitched, pack := Log{log.Name, new(*log.Table)}, Log{log.Name, new(*log.Table)}
	glitched.VoltageV, glitched.TemperatureC = slices.Clone(log.VoltageV), slices.Clone(log.TemperatureC)
	glitched.VoltageV[0], glitched.VoltageV[2000], glitched.TemperatureC[900] = 0, 65.535, 127
	got := estimated(t, cell, glitched)
	near(t, "capacity with glitches", *got.Estimates.CapacityAh.Value, *want.Value, *want.Sigma/2)
	wantWarning(t, got.Warnings, "2 voltage reading(s)")
	wantWarning(t, got.Warnings, "1 temperature reading(s)")

	pack.VoltageV, pack.CurrentA, pack.MeanCurrentA = nil, nil, nil
	for k := range log.Rows() {
		pack.VoltageV, pack.CurrentA = append(pack.VoltageV, 12*log.VoltageV[k]), append(pack.CurrentA, 3*log.CurrentA[k])
		pack.MeanCurrentA = append(pack.MeanCurrentA, 3*log.MeanCurrentA[k])
	}
	near(t, "capacity from a pack", *estimated(t, cell, pack).Estimates.CapacityAh.Value, *want.Value, 1e-6)
}

func TestSlowTestThatStopsEarly(t *testing.T) {
	t.Parallel()
	slow := benchLog(t, benchSlow)
	part := rows(t, slow, func(k int) bool { return k < slow.Rows()*3/4 })
	f := must(Fit(t.Context(), Tests{Dynamic: []Log{benchLog(t, benchDrive+"load.repeat=4")}, Slow: []Log{part}}))
	wantWarning(t, f.Warnings, "has no knee")
}
