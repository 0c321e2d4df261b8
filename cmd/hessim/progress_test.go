package main

import (
	"testing"
	"time"
)

func TestProgressShowsTheTimeLeft(t *testing.T) {
	for _, c := range []struct {
		exact              bool
		finished, expected int64
		want               string
	}{
		{true, 50, 200, "50/200 runs in 10.0 s; about 30 s left"},
		{false, 10, 310, "10 runs in 10.0 s; about 5 min left"},
		{false, 10, -1, "10 runs in 10.0 s"},
		{true, 0, 200, "0/200 runs in 10.0 s"},
	} {
		p := progress{exact: c.exact}
		p.finished.Store(c.finished)
		p.expected.Store(c.expected)
		if got := p.line(10*time.Second, false); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
