package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// drawable bounds what is drawn: gonum/plot hangs on a range near the end of float64.
const drawable = 1e30

func (a *Axis) shows(v float64) bool {
	return math.Abs(v) < drawable && (!a.Log || v > 1/drawable)
}

// configure sets the range and ticks. margin is the share of the range left free
// at each end, and room is roughly how many labels fit.
func (a *Axis) configure(to *plot.Axis, values []float64, margin float64, room int) {
	if n := len(a.Categories); n > 0 {
		to.Min, to.Max = -0.5, float64(n)-0.5
		var ticks []plot.Tick
		for k := 0; k < n; k += (n + room - 1) / room {
			ticks = append(ticks, plot.Tick{Value: float64(k), Label: a.Categories[k]})
		}
		to.Tick.Marker = plot.ConstantTicks(ticks)
		return
	}
	lo, hi := a.Min, a.Max
	if !(lo < hi) || !a.shows(lo) || !a.shows(hi) || hi-lo < 1e-9*math.Abs(hi) {
		if a.FromZero {
			values = append(values, 0)
		}
		lo, hi = a.span(values, margin)
	}
	to.Min, to.Max = lo, hi
	to.Tick.Marker = plot.ConstantTicks(linearTicks(lo, hi, room))
	if a.Log {
		to.Scale, to.Tick.Marker = plot.LogScale{}, plot.ConstantTicks(logTicks(lo, hi, room))
	}
	if scale := asinhScale(a.LinearWithin); scale > 0 && max(hi, -lo) > 5*a.LinearWithin {
		lo, hi = min(lo, -3*a.LinearWithin), max(hi, 3*a.LinearWithin)
		if a.Min >= a.Max { // a margin that was fitted along a straight scale is too wide on one side
			lo, hi = a.span(values, 0)
			lo, hi = min(1.5*lo, -3*a.LinearWithin), max(1.5*hi, 3*a.LinearWithin)
		}
		to.Min, to.Max, to.Scale, to.Tick.Marker = lo, hi, scale, plot.ConstantTicks(scale.ticks(lo, hi, room))
	}
}

// asinhScale is linear within its own size of zero, and logarithmic far outside.
type asinhScale float64

func (s asinhScale) Normalize(lo, hi, x float64) float64 {
	bend := func(v float64) float64 { return math.Asinh(v / float64(s)) }
	return (bend(x) - bend(lo)) / (bend(hi) - bend(lo))
}

// ticks labels zero, the powers of ten, and a round number near each end, leaving out any that would crowd the one before.
func (s asinhScale) ticks(lo, hi float64, room int) []plot.Tick {
	ticks := []plot.Tick{{Value: 0, Label: "0"}}
	for _, end := range []float64{lo, hi} {
		last, before := 0.0, len(ticks)
		add := func(size float64) {
			if v := math.Copysign(size, end); math.Abs(s.Normalize(lo, hi, v)-s.Normalize(lo, hi, last))*float64(room) > 0.5 {
				ticks, last = append(ticks, plot.Tick{Value: v, Label: ShortNumber(v)}), v
			}
		}
		top := math.Pow(10, math.Floor(math.Log10(math.Abs(end))))
		round := top * math.Floor(math.Abs(end)/top)
		for size := math.Pow(10, math.Ceil(math.Log10(float64(s)))); size < round/4; size *= 10 {
			add(size)
		}
		add(round)
		if len(ticks) == before+1 && round > 5*float64(s) { // zero and an end alone would read as a straight scale
			middle := float64(s) * math.Sinh(math.Asinh(round/float64(s))/2)
			decade := math.Pow(10, math.Floor(math.Log10(middle)))
			ticks = ticks[:before]
			for _, size := range []float64{decade * math.Round(middle/decade), round} {
				v := math.Copysign(size, end)
				ticks = append(ticks, plot.Tick{Value: v, Label: ShortNumber(v)})
			}
		}
	}
	return ticks
}

func (a *Axis) span(values []float64, margin float64) (lo, hi float64) {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !a.shows(v) })
	if len(values) == 0 {
		values = []float64{1}
	}
	lo, hi = slices.Min(values), slices.Max(values)
	if a.Log {
		factor := math.Pow(max(hi/lo, 2), max(margin, 0.02))
		return lo / factor, hi * factor
	}
	if size := max(math.Abs(lo), math.Abs(hi)); size < 1e-12 {
		return -1, 1
	} else if hi-lo < 1e-6*size {
		return lo - size/20, hi + size/20
	}
	return lo - margin*(hi-lo), hi + margin*(hi-lo)
}

// linearTicks labels multiples of 1, 2 or 5 times a power of ten.
func linearTicks(lo, hi float64, room int) (ticks []plot.Tick) {
	rough := (hi - lo) / float64(room)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, m := range []float64{1, 2, 5, 10} {
		if m*step >= rough {
			step *= m
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for k := math.Ceil(lo/step - 1e-9); k*step <= hi+step*1e-9; k++ {
		label := strconv.FormatFloat(k*step+0, 'f', decimals, 64)
		if len(label) > 8 {
			label = strconv.FormatFloat(k*step+0, 'g', 8, 64)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(k*step, lo), hi), Label: trueMinus(label)})
	}
	if len(ticks) < 2 && room < 20 { // one label gives no scale
		return linearTicks(lo, hi, room+1)
	}
	return ticks
}

// logTicks labels the decades, and 2 and 5 between them where there is room.
func logTicks(lo, hi float64, room int) (ticks []plot.Tick) {
	decades := math.Log10(hi / lo)
	if decades < 1.1 {
		return linearTicks(lo, hi, room)
	}
	every := int(math.Ceil(decades / float64(room)))
	for exponent := int(math.Floor(math.Log10(lo))); exponent <= int(math.Log10(hi)); exponent++ {
		for m := 1.0; m < 10; m++ {
			tick := plot.Tick{Value: m * math.Pow10(exponent)}
			if m == 1 && exponent%every == 0 || (m == 2 || m == 5) && 3*decades <= float64(room+2) {
				tick.Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
			}
			if tick.Value >= lo && tick.Value <= hi && (every == 1 || m == 1) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func trueMinus(number string) string {
	if rest, negative := strings.CutPrefix(number, "-"); negative {
		return "−" + rest
	}
	return number
}
