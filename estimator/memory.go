package estimator

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/memory"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/series"
	"github.com/hessim/hessim/estimator/internal/tuning"
)

// Memory is what the joint filter has learnt of a cell, for [Config.Memory] to start the next log
// from. No method changes it. Its JSON is a stored format, which later releases read.
type Memory struct{ m problem.Memory }

// Memory returns what the belief has to pass on, or nil if it is not the joint filter's.
func (b *Belief) Memory() *Memory {
	if b.posterior.Remember == nil {
		return nil
	}
	return &Memory{*b.posterior.Remember()}
}

// CapacityAh is the capacity that it holds.
func (m *Memory) CapacityAh() Value {
	s := m.m.States.Find(memory.PerAh)
	return Value{1 / s.Mean, s.Sigma / square(s.Mean)}
}

// HoldsSoC reports whether the next log would start from a remembered SoC.
func (m *Memory) HoldsSoC() bool { return m.m.States.Find(memory.SoC) != nil }

// Interval is what lies between the end of one log and a later moment.
type Interval struct {
	// Known is false if the logs' clocks do not say how long it was.
	Known     bool
	DurationS float64
	// MovedSoC is the charge that is likely to have moved in it, in either direction.
	MovedSoC float64
}

// FadeSpread is the relative sigma of the change in capacity over the interval. Fade is a trend as
// well as a random walk, so over a long interval this grows in proportion.
func (i Interval) FadeSpread() float64 {
	t := &tuning.Of
	if !i.Known {
		return t.UnknownFade
	}
	const yearS = 365.25 * 24 * problem.SecondsPerHour
	trend := t.CycleTrend*i.MovedSoC + t.YearTrend*i.DurationS/yearS
	return min(math.Sqrt(problem.FadeVariance(1, i.DurationS, i.MovedSoC)+square(trend)), t.MostFade)
}

// After returns the memory as it stands after an interval. It keeps the SoC only over one in which little charge can have moved.
func (m *Memory) After(i Interval) *Memory {
	t, fade := &tuning.Of, i.FadeSpread()
	lostSoC := t.UnknownC * i.DurationS / problem.SecondsPerHour
	later := m.widened(fade, math.Hypot(t.DutyResistance, t.ResistancePerFade*fade), lostSoC)
	later.m.LowestSoC = min(later.m.LowestSoC+fade/t.UnseenShare, 1)
	for n, cell := range later.m.Cells {
		later.m.Cells[n] = series.After(cell, fade)
	}
	if soc := later.m.States.Find(memory.SoC); !i.Known || soc != nil && square(soc.Sigma) > 1.0/12 {
		return later.WithoutSoC()
	}
	return later
}

// Widened returns a memory that is less sure of the capacity and the resistances, by these relative sigmas.
func (m *Memory) Widened(capacity, resistance float64) *Memory {
	return m.widened(capacity, resistance, 0)
}

func (m *Memory) widened(capacity, resistance, soc float64) *Memory {
	wider := *m
	wider.m.Cells = slices.Clone(m.m.Cells)
	wider.m.States = m.m.States.Widened(func(s *memory.State) float64 {
		switch {
		case s.Name == memory.SoC:
			return soc
		case s.Name == memory.PerAh:
			return capacity * s.Mean
		case s.Name == memory.RsOhm:
			return resistance * s.Mean
		case strings.HasPrefix(string(s.Name), joint.PairPrefix):
			return resistance
		}
		return 0
	})
	return &wider
}

// RsChange is how far another memory's Rs is from this one's, as a share of this one's.
func (m *Memory) RsChange(to *Memory) Value {
	a, b := m.m.States.Find(memory.RsOhm), to.m.States.Find(memory.RsOhm)
	if a == nil || b == nil {
		return Value{Sigma: math.Inf(1)}
	}
	return Value{b.Mean/a.Mean - 1, math.Hypot(a.Sigma, b.Sigma) / a.Mean}
}

// WithoutChangedCells forgets each cell of a string on which another memory disagrees by more than so many
// sigmas, as it does if the cell was replaced. It also returns the places of those cells.
func (m *Memory) WithoutChangedCells(other *Memory, sigmas float64) (_ *Memory, changed []int) {
	less := *m
	less.m.Cells = slices.Clone(m.m.Cells)
	for n := 0; n < len(m.m.Cells) && len(m.m.Cells) == len(other.m.Cells); n++ {
		if m.m.Cells[n].Disagrees(other.m.Cells[n], sigmas) {
			less.m.Cells[n], changed = nil, append(changed, n)
		}
	}
	return &less, changed
}

// WithoutSoC returns a memory that leaves the SoC to the first guess.
func (m *Memory) WithoutSoC() *Memory {
	less := *m
	less.m.States = m.m.States.Only(func(n memory.Name) bool { return n != memory.SoC })
	return &less
}

// ForAnotherModel returns only what does not depend on the cell's model: the capacity, and how a string's cells differ.
func (m *Memory) ForAnotherModel() *Memory {
	return &Memory{problem.Memory{States: m.m.States.Only(func(n memory.Name) bool { return n == memory.PerAh }), LowestSoC: m.m.LowestSoC, Cells: m.m.Cells}}
}

// MarshalJSON writes the stored format.
func (m *Memory) MarshalJSON() ([]byte, error) { return json.Marshal(&m.m) }

// UnmarshalJSON reads it, and refuses what is no belief about a cell.
func (m *Memory) UnmarshalJSON(text []byte) error {
	if err := json.Unmarshal(text, &m.m); err != nil {
		return err
	}
	for _, g := range append([]memory.Gaussian{m.m.States}, m.m.Cells...) {
		if err := g.Check(); err != nil {
			return fmt.Errorf("the state %w", err)
		}
	}
	const least = 1e-9
	perAh, rs := m.m.States.Find(memory.PerAh), m.m.States.Find(memory.RsOhm)
	if perAh == nil || perAh.Mean < least || rs != nil && math.Abs(rs.Mean) < least*least || !(m.m.LowestSoC >= 0 && m.m.LowestSoC <= 1) {
		return errors.New("expected a per_ah above 0, an rs_ohm that is not 0, and a lowest_soc from 0 to 1")
	}
	return nil
}
