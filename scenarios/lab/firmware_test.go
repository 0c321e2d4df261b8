package lab

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// needTools skips a test without them, unless HESSIM_TOOLS says that they have been installed.
func needTools(t *testing.T, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil && os.Getenv("HESSIM_TOOLS") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf("the exported C is not tested, as %s is not installed", tool)
		}
	}
}

// board is an export in a folder of its own.
type board struct {
	*Firmware
	dir string
}

func exported(t *testing.T, s *scenarios.Scenario) board {
	b := board{must(ExportFirmware(s.Clone())), t.TempDir()}
	for _, f := range b.Files {
		must(0, os.WriteFile(filepath.Join(b.dir, f.Name), f.Text, 0o666))
	}
	return b
}

func (b board) run(t *testing.T, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = b.dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%.200s: %v\n%.3000s", command, err, output)
	}
	return string(output)
}

// sources is the estimator's, and some of testdata/board.
func (b board) sources(harness ...string) (all []string) {
	for _, f := range b.Files {
		if strings.HasSuffix(f.Name, ".c") && f.Name != "replay.c" {
			all = append(all, f.Name)
		}
	}
	for _, name := range harness {
		all = append(all, must(filepath.Abs(filepath.Join("testdata", "board", name))))
	}
	return all
}

const strictC = " -std=c99 -pedantic -Wall -Wextra -Wdouble-promotion -Wconversion -Wshadow -Werror -I. "

// build makes the program ./main.
func (b board) build(t *testing.T, compiler string, harness ...string) {
	t.Helper()
	b.run(t, slices.Concat(strings.Fields(compiler), b.sources(harness...), []string{"-lm", "-o", "main"})...)
}

// These are as drive.c has them.
type (
	cValue struct{ Mean, Sigma float32 }
	cRow   struct {
		SoC, CapacityAh, RsOhm    cValue
		LeastWeight, Instructions float32
	}
	cEnd struct {
		PulseOhm, DischargeW, ChargeW                                     cValue
		Fits, Restarts, FailedCheck, StateBytes, StackBytes, Count, Power float32
	}
)

// pair is what the Go and the C made of the same samples.
type pair struct {
	estimates []estimator.Estimate
	result    *Estimation
	rows      []cRow
	end       cEnd
}

// drive estimates a log in Go, and then in C by a command.
func (b board) drive(t *testing.T, s *scenarios.Scenario, log Log, command ...string) (p pair) {
	t.Helper()
	var in []float32
	lastS := 0.0
	s = s.Clone()
	s.AdaptToLog()
	p.result = must(Estimate(t.Context(), must(s.Prepare()), log, func(r *sim.Row) {
		gap := float32(0)
		if r.Sample.AfterGap {
			gap = 1
		}
		in = append(in, float32(r.Sample.TimeS-lastS), float32(r.Sample.CurrentA), float32(r.Sample.VoltageV), float32(r.Sample.MeanCurrentA), float32(r.Sample.TemperatureC), gap)
		p.estimates, lastS = append(p.estimates, r.Estimate), r.Sample.TimeS
	}))
	must(0, os.WriteFile(filepath.Join(b.dir, "in.bin"), must(binary.Append(nil, binary.LittleEndian, in)), 0o666))
	b.run(t, command...)
	out := bytes.NewReader(must(os.ReadFile(filepath.Join(b.dir, "out.bin"))))
	p.rows = make([]cRow, len(p.estimates))
	must(0, binary.Read(out, binary.LittleEndian, p.rows))
	must(0, binary.Read(out, binary.LittleEndian, &p.end))
	if p.end.Restarts != 0 || p.end.FailedCheck != 0 || int(p.end.StateBytes) != b.StateBytes || slices.ContainsFunc(p.rows, func(r cRow) bool { return r.LeastWeight != 0 }) {
		t.Errorf("%s: a variance went below zero, or %+v with a state of %d bytes expected", log.Name, p.end, b.StateBytes)
	}
	return p
}

// apart gives a difference for each row.
func (p *pair) apart(of func(c *cRow, e *estimator.Estimate) float64) (rms, most float64) {
	all := make([]float64, len(p.rows))
	for k := range all {
		all[k] = of(&p.rows[k], &p.estimates[k])
	}
	return floats.Norm(all, 2) / math.Sqrt(float64(len(all))), floats.Norm(all, math.Inf(1))
}

func socPts(c *cRow, e *estimator.Estimate) float64 { return 100 * (float64(c.SoC.Mean) - e.SoC.Mean) }

// inSigmas is the largest difference in a mean or a sigma, over that sigma.
func inSigmas(c *cRow, e *estimator.Estimate) (most float64) {
	for k, got := range []cValue{c.SoC, c.CapacityAh, c.RsOhm} {
		want := []estimator.Value{e.SoC, e.CapacityAh, e.RsOhm}[k]
		most = max(most, math.Abs(float64(got.Mean)-want.Mean)/want.Sigma, math.Abs(float64(got.Sigma)/want.Sigma-1))
	}
	return most
}

// wantSamePulses allows for the C's simpler gradients, and for its pulse resistance being read at the filter's own shift.
func (p *pair) wantSamePulses(t *testing.T) {
	t.Helper()
	pulse := &p.result.Pulse
	for k, want := range []sim.Quantity{pulse.ResistanceOhm, pulse.DischargePowerW, pulse.ChargePowerW} {
		got := []cValue{p.end.PulseOhm, p.end.DischargeW, p.end.ChargeW}[k]
		if want.Value != nil && (math.Abs(float64(got.Mean)-*want.Value) > 0.3**want.Sigma || math.Abs(float64(got.Sigma) / *want.Sigma - 1) > 0.2) {
			t.Errorf("pulse quantity %d is %v in C, and %g ± %g in Go", k, got, *want.Value, *want.Sigma)
		}
	}
}

// holdTogether runs a scenario's own simulation through both, with a gap cut out of it.
func holdTogether(t *testing.T, spec string) {
	needTools(t, "cc")
	t.Parallel()
	s := load(spec)
	log, _ := simulate(t, s.Clone())
	log = rows(t, log, func(row int) bool { return row < log.Rows()*7/10 || row > log.Rows()*3/4 })
	b := exported(t, s)
	b.build(t, "cc -O1"+strictC, "drive.c")
	p := b.drive(t, s, log, "./main")
	rms, most := p.apart(inSigmas)
	if t.Logf("%.4f sigmas RMS, and %.3f at most", rms, most); rms > 0.02 {
		t.Fail()
	}
	if p.wantSamePulses(t); (p.end.Fits == 1) == p.result.Residuals.Misfits() {
		t.Errorf("the C says that the model fits: %g", p.end.Fits)
	}
}

const shortDrive = " load.repeat=2 estimator.method=joint"

func TestFirmwareFollowsTheGo(t *testing.T) {
	for _, spec := range []string{"field sensors.voltage_delay_s=0.01", "a123-lfp sensors.voltage_noise_v=0.001"} {
		t.Run(spec, func(t *testing.T) { holdTogether(t, spec+shortDrive) })
	}
}

func TestFirmwaresTonesAreTheSimulations(t *testing.T) {
	needTools(t, "cc")
	t.Parallel()
	s := load("lg-hg2 load.cycle=rest load.duration_s=3000 load.repeat=1 ems.strategy=cycler injection.repeat_every_s=1300 injection.step3.frequencies_hz=[0.004] injection.step3.amplitudes_c=[0.1] injection.step3.start_s=1188")
	var wantA []float64
	must(sim.Run(t.Context(), must(s.Prepare()), sim.Options{Baseline: new(sim.Baseline), OnRow: func(r *sim.Row) { wantA = append(wantA, r.InjectionA) }}))
	b := exported(t, s)
	b.run(t, slices.Concat(strings.Fields("cc"+strictC+"hessim_tones.c hessim_cell.c"), b.sources("tones.c")[len(b.sources()):], []string{"-lm", "-o", "main"})...)
	for _, callsPerStep := range []string{"1", "625"} {
		var gotA []float64
		for word := range strings.FieldsSeq(b.run(t, "./main", strconv.Itoa(len(wantA)), callsPerStep)) {
			gotA = append(gotA, must(strconv.ParseFloat(word, 64)))
		}
		near(t, "the largest difference", floats.Distance(gotA, wantA, math.Inf(1)), 0, 0.002*floats.Max(wantA))
	}
}

func TestFirmwareRefusesByName(t *testing.T) {
	for spec, want := range map[string]string{
		"lg-hg2 estimator.method=batch":    "estimator.method is batch",
		"paper-20c":                        "estimator.method is sequential",
		"lg-hg2 estimator.model.error_v=0": "estimator.model.error_v",
		"lg-hg2 injection.policy=on-demand injection.target.rs_pct=4":               "injection.policy",
		"lg-hg2 spread.estimator.initial.soc=[0.2,0.8]":                             "[spread]",
		"nedc estimator.initial.resistance_spread=1 estimator.initial.tau_spread=1": "replay",
	} {
		if _, err := ExportFirmware(load(spec)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", spec, err)
		}
	}
}

func TestAScenariosNameStaysInItsComment(t *testing.T) {
	s := load("lg-hg2")
	s.Name = "x */ #error\n/* ??/\\\r`<b>"
	for _, f := range must(ExportFirmware(s)).Files {
		if first, _, _ := strings.Cut(string(f.Text), "\n"); strings.Contains(string(f.Text), "#error\n") || strings.Count(first, "*/") > 1 || strings.ContainsAny(first, "?\\\r<") {
			t.Errorf("%s starts %q", f.Name, first)
		}
	}
}
