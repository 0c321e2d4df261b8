// Package external puts a program of the user's in the loop, as an estimator or a strategy.
//
// The program reads CSV on its standard input and answers each row with one on its standard
// output. What it is told beforehand is in its environment. docs/external.md gives the protocol.
package external

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"
	"unicode/utf8"
)

// Command is how to start a program.
type Command struct {
	Flag    string // that named it, for messages
	Line    string // for the system's shell
	Timeout time.Duration
}

// Error is a fault of the program's, which its author can mend.
type Error struct {
	Command   Command
	Problem   string
	LastWords string // the end of its standard error
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%s %.200q %s", e.Command.Flag, e.Command.Line, e.Problem)
	if e.LastWords == "" {
		return text
	}
	return text + "\nIts last words:\n  " + strings.ReplaceAll(e.LastWords, "\n", "\n  ")
}

// tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const mostBytes = 2000
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	t.text = t.text[max(len(t.text)-mostBytes, 0):]
	return len(p), nil
}

func (t *tail) String() string {
	const mostLines = 12
	t.mu.Lock()
	defer t.mu.Unlock()
	lines := strings.Split(strings.TrimSpace(strings.Map(printable, string(t.text))), "\n")
	return strings.Join(lines[max(len(lines)-mostLines, 0):], "\n")
}

// printable keeps a program's escape codes from acting on the terminal.
func printable(r rune) rune {
	switch {
	case r == '\r':
		return -1
	case r == utf8.RuneError, unicode.IsControl(r) && r != '\n' && r != '\t':
		return '?'
	}
	return r
}

// process is a running program, with all that it starts.
type process struct {
	cmd     *exec.Cmd
	in, out *os.File
	lines   *bufio.Reader
	stderr  tail
	turns   atomic.Int64 // odd while an answer is awaited
	stop    context.CancelCauseFunc
	ctx     context.Context
	exited  chan struct{}
}

var errStalled = errors.New("stalled")

// longestLine is in bytes.
const longestLine = 1 << 16

// grace is how long a program has to end by itself once its input has.
const grace = 2 * time.Second

func start(ctx context.Context, c Command, environment []string) (*process, error) {
	p := &process{cmd: shell(c.Line), exited: make(chan struct{})}
	childIn, in, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childIn.Close() //nolint:errcheck // the program has its own copy
	out, childOut, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, in.Close())
	}
	defer childOut.Close() //nolint:errcheck // the same
	p.in, p.out, p.lines = in, out, bufio.NewReaderSize(out, longestLine)
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = childIn, childOut, &p.stderr, grace/10
	p.cmd.Env = append(os.Environ(), environment...)
	if err := p.cmd.Start(); err != nil {
		return nil, errors.Join(err, in.Close(), out.Close())
	}
	go func() {
		_ = p.cmd.Wait() // ProcessState says how it ended
		close(p.exited)
	}()
	p.ctx, p.stop = context.WithCancelCause(ctx)
	go p.watch(c.Timeout)
	return p, nil
}

// watch kills the program when it stalls or is stopped, which also ends any read or write
// that waits on it. It looks now and then, as a timer for each row would take longer than the row.
func (p *process) watch(timeout time.Duration) {
	const looks = 10
	ticker := time.NewTicker(max(timeout/looks, time.Millisecond))
	defer ticker.Stop()
	for seen, same := int64(0), 0; p.ctx.Err() == nil; {
		select {
		case <-p.ctx.Done():
		case <-ticker.C:
			if turn := p.turns.Load(); turn != seen || turn%2 == 0 {
				seen, same = turn, 0
			} else if same++; same == looks {
				p.stop(errStalled)
			}
		}
	}
	killAll(p.cmd.Process)
	_, _ = p.in.Close(), p.out.Close()
}

// ask writes a row, and returns the next line that is not blank. That is good until the next call.
// A line that has no end may have been cut short, so it comes with an error.
func (p *process) ask(row []byte) ([]byte, error) {
	p.turns.Add(1)
	defer p.turns.Add(1)
	// A program that has gone may have answered first, and that tells more than the broken pipe.
	_, _ = p.in.Write(row)
	for {
		line, err := p.lines.ReadSlice('\n')
		switch line = bytes.TrimSpace(line); {
		case errors.Is(err, bufio.ErrBufferFull):
			return line, nonsense(fmt.Sprintf("wrote a line of more than %d bytes; expected one short row", longestLine))
		case err != nil:
			return line, cmp.Or(context.Cause(p.ctx), err)
		case len(line) > 0:
			return line, nil
		}
	}
}

// finish ends the program's input, waits a little for it to end, and kills what is left.
// It returns the first line that nobody asked for, and how the program ended if that was by itself.
func (p *process) finish(wait time.Duration) (unasked string, ended *os.ProcessState) {
	_ = p.in.Close()
	limit := time.NewTimer(wait)
	defer limit.Stop()
	answer := make(chan string, 1)
	go func() {
		line, _ := p.ask(nil)
		answer <- string(line)
	}()
	select {
	case <-p.exited:
		ended = p.cmd.ProcessState
	case <-limit.C:
	}
	killAll(p.cmd.Process)                                        // which frees the pipe of any that it left behind
	defer time.AfterFunc(grace/10, func() { p.stop(nil) }).Stop() // or of one that left the group
	unasked = <-answer
	p.stop(nil)
	<-p.exited
	return unasked, ended
}
