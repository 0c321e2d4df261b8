//go:build unix

package external

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hessim/hessim/ems"
	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

func plan(t *testing.T, overrides ...string) *scenarios.Plan {
	t.Helper()
	s, err := scenarios.Load(scenarios.Default, append([]string{"load.repeat=1", "estimator.method=joint"}, overrides...)...)
	if err != nil {
		t.Fatal(err)
	}
	p, err := s.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func estimate(ctx context.Context, p *scenarios.Plan, line string, timeout time.Duration) (*sim.Summary, error) {
	return sim.Run(ctx, p, sim.Options{Baseline: &sim.Baseline{}, NewEstimator: func() estimator.Estimator {
		return NewEstimator(ctx, Command{"--estimator-command", line, timeout})
	}})
}

// alive takes a process that has ended and not been waited for as gone.
func alive(t *testing.T, pidFile string) bool {
	text, err := os.ReadFile(pidFile)
	pid, errPid := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || errPid != nil {
		t.Fatal(err, errPid)
	}
	for range 100 {
		if state, _ := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(pid)).Output(); len(state) == 0 || state[0] == 'Z' {
			return false
		}
		time.Sleep(20 * time.Millisecond)
	}
	return true
}

const each = "read h; while read l; do %s; done"

func TestFaultsAreNamedAndLeaveNothing(t *testing.T) {
	p := plan(t, "load.cycle=ece15")
	for _, c := range []struct{ script, want string }{
		{"echo broke >&2; exit 3", "ended (exit status 3) before it answered row 1, at 0 s\nIts last words:\n  broke"},
		{`printf '\033[2Jbroke' >&2; exit 3`, "words:\n  ?[2Jbroke"},
		{"echo soc_est; read h; read l; printf 0.", "before it answered row 1,"},
		{"echo soc_est; printf '0.5%070000d\\n' 0; sleep 100", "a line of more than"},
		{"no-such-program-here", "not found"},
		{"echo soc_est; read h; read l; echo 0.5; kill -9 $$", "row 2"},
		{"echo thinking >&2; sleep 100", "flush its output"},
		{"echo hello; sleep 100", `began with "hello"`},
		{"echo soc_sigma; sleep 100", "expected a header with soc_est"},
		{"echo soc_est; " + fmt.Sprintf(each, "echo nan"), `answered "nan" to row 1`},
		{"echo soc_est; " + fmt.Sprintf(each, "echo 80"), "from -1 to 2"},
		{"echo soc_est; " + fmt.Sprintf(each, "echo 0,5"), "1 number(s)"},
		{"echo soc_est,soc_sigma; " + fmt.Sprintf(each, "echo 0.5,-1"), "soc_sigma to be"},
		{"echo time_s,soc_est; " + fmt.Sprintf(each, "echo 0,0.5"), "own time_s"},
		{"echo soc_est; " + fmt.Sprintf(each, "echo 0.5; echo 0.5"), "out of step"},
		{"echo soc_est; " + fmt.Sprintf(each, "echo 0.5") + "; exit 1", "but then failed"},
		{"echo soc_est; " + fmt.Sprintf(each, "echo 0.5") + "; sleep 100", ""},
	} {
		t.Run(c.want, func(t *testing.T) {
			t.Parallel()
			pidFile, timeout := filepath.Join(t.TempDir(), "pid"), time.Minute
			if c.want == "flush its output" {
				timeout = time.Second
			}
			_, err := estimate(t.Context(), p, fmt.Sprintf("sleep 100 >/dev/null 2>&1 & echo $! >'%s'; %s", pidFile, c.script), timeout)
			if errors.As(err, new(*Error)) != (c.want != "") || !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("got %v", err)
			}
			if alive(t, pidFile) {
				t.Error("what it started is still running")
			}
		})
	}
}

func TestInterruptEndsTheProgram(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(100*time.Millisecond, cancel)
	if _, err := estimate(ctx, plan(t), "sleep 100", time.Hour); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestItSeesTheSamplesAndNoTruth(t *testing.T) {
	var told [2]string
	for k, truth := range [][]string{{}, {"battery.rs_ohm=0.13", "battery.rt_ohm=0.02", "battery.tau_s=9", "battery.capacity_ah=2.2", "battery.initial_soc=0.7", "seed=9"}} {
		path, p := filepath.Join(t.TempDir(), "seen"), plan(t, append(truth, "load.cycle=ece15")...)
		var want strings.Builder
		samples := sim.NewSampleWriter(&want)
		_, err := sim.Run(t.Context(), p, sim.Options{Baseline: &sim.Baseline{}, OnSample: samples.Add, NewEstimator: func() estimator.Estimator {
			return NewEstimator(t.Context(), Command{Timeout: time.Minute, Line: fmt.Sprintf(
				`env | grep ^HESSIM_ | sort >'%s.env'; echo soc_est; read h; echo $h >&3; while read l; do echo $l >&3; echo 0.5; done`, path)}.withLog(path))
		}})
		seen, _ := os.ReadFile(path)
		environment, _ := os.ReadFile(path + ".env")
		if told[k] = string(environment); errors.Join(err, samples.Flush()) != nil || string(seen) != want.String() {
			t.Fatal(err, cmp.Diff(want.String(), string(seen)))
		}
	}
	if told[0] != told[1] || !strings.Contains(told[0], "HESSIM_GUESS_SOC=0.5 ") {
		t.Errorf("what it is told depends on the truth:\n%s", cmp.Diff(told[0], told[1]))
	}
}

func (c Command) withLog(path string) Command {
	c.Line = fmt.Sprintf("exec 3>'%s'; %s", path, c.Line)
	return c
}

const examples = "../../../../docs/examples/"

func need(t *testing.T, tool string) {
	if _, err := exec.LookPath(tool); err != nil {
		t.Skip(tool, " is not installed")
	}
}

func TestExampleEstimators(t *testing.T) {
	program := filepath.Join(t.TempDir(), "estimator")
	for tool, line := range map[string]string{
		"python3": "python3 " + examples + "estimator.py",
		"cc":      fmt.Sprintf("cc -O1 -o '%s' %sestimator.c -lm && exec '%[1]s'", program, examples),
	} {
		t.Run(tool, func(t *testing.T) {
			need(t, tool)
			t.Parallel()
			s, err := estimate(t.Context(), plan(t, "load.repeat=3"), line, time.Minute)
			if err != nil {
				t.Fatal(err)
			}
			if e := &s.Estimates; math.Abs(*e.RsOhm.ErrorPct) > 1 || math.Abs(*e.CapacityAh.ErrorPct) > 3 || *s.SoC.RMSEPts > 0.5 || *e.TauS.NotIdentified != sim.NotGiven {
				t.Errorf("Rs %.2f%%, capacity %.2f%%, SoC %.2f points", *e.RsOhm.ErrorPct, *e.CapacityAh.ErrorPct, *s.SoC.RMSEPts)
			}
		})
	}
}

func TestExampleStrategyIsLowPass(t *testing.T) {
	need(t, "python3")
	p := plan(t, "load.cycle=ece15")
	builtIn, err := sim.Run(t.Context(), p, sim.Options{Baseline: &sim.Baseline{}})
	own, errOwn := sim.Run(t.Context(), p, sim.Options{Baseline: &sim.Baseline{}, NewStrategy: func() ems.Strategy {
		return NewStrategy(t.Context(), Command{Line: "python3 " + examples + "strategy.py", Timeout: time.Minute})
	}})
	if err != nil || errOwn != nil || math.Abs(own.Energy.TotalLossJ/builtIn.Energy.TotalLossJ-1) > 1e-9 {
		t.Fatal(err, errOwn, own, builtIn)
	}
}
