package main

import (
	"fmt"
	"math"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/hessim/hessim/scenarios/study"
)

// progress counts the runs of a command, and estimates the time left from their pace so far.
type progress struct {
	began              time.Time
	finished, expected atomic.Int64
	// exact says that the total is known, and is not a search's guess.
	exact bool
}

// leftS is zero while there is no telling.
func (p *progress) leftS(elapsed time.Duration) float64 {
	finished, expected := p.finished.Load(), p.expected.Load()
	if finished == 0 {
		return 0
	}
	return elapsed.Seconds() * float64(max(expected-finished, 0)) / float64(finished)
}

func (p *progress) line(elapsed time.Duration, ended bool) string {
	text := fmt.Sprint(p.finished.Load())
	if p.exact {
		text += fmt.Sprint("/", p.expected.Load())
	}
	text += fmt.Sprintf(" runs in %.1f s", elapsed.Seconds())
	switch leftS := p.leftS(elapsed); {
	case ended || leftS == 0:
	case leftS < 100:
		text += fmt.Sprintf("; about %.0f s left", math.Ceil(leftS))
	default:
		text += fmt.Sprintf("; about %.0f min left", leftS/60)
	}
	return text
}

// start shows progress through so many runs, or −1 for a search, which says what it expects as it goes.
// On a terminal that is a bar, and in a log file a line now and then.
func (f *effortFlags) start(cmd *cobra.Command, runs int) (e study.Effort, done func()) {
	p := &progress{began: time.Now(), exact: runs >= 0}
	p.expected.Store(int64(runs))
	e = study.Effort{Workers: f.workers, OnRun: func() { p.finished.Add(1) }, OnExpect: func(left int) { p.expected.Store(p.finished.Load() + int64(left)) }}
	every, show := 10*time.Second, func(ended bool) { cmd.PrintErrln(p.line(time.Since(p.began), ended)) }
	if file, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		const parts = 1000
		bar := progressbar.NewOptions(parts, progressbar.OptionSetWriter(file), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionSetWidth(20))
		// A bar that cannot be drawn is no reason to stop.
		every, show = 200*time.Millisecond, func(ended bool) {
			if ended {
				_ = bar.Clear()
				return
			}
			bar.Describe(p.line(time.Since(p.began), false))
			_ = bar.Set64(min(parts*p.finished.Load()/max(p.expected.Load(), 1), parts-1))
		}
	}
	ticker, stop := time.NewTicker(every), make(chan struct{})
	go func() {
		for {
			select {
			case <-ticker.C:
				show(false)
			case <-stop:
				return
			}
		}
	}()
	return e, func() { stop <- struct{}{}; show(true) }
}
