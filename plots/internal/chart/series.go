package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// painter draws a panel's data. It is a plot.Plotter.
type painter struct {
	*Panel
	pen
	x, y func(float64) vg.Length
	area draw.Canvas
}

// pen holds the sizes that follow from a Look.
type pen struct {
	Look
	text, small text.Style
}

func (p *pen) em() vg.Length { return vg.Length(p.FontPt) }

func (p *pen) stroke(s *Series) draw.LineStyle {
	style := draw.LineStyle{Color: p.colour(s.Ink), Width: p.em() / 9}
	dashes := inks[s.Ink].dashes
	switch {
	case s.Kind == Dotted:
		style.Width, dashes = p.em()/12, []float64{1.2, 2}
	case s.Kind == Dashed && (s.Ink == Black || !p.Greyscale):
		dashes = []float64{4, 2.5}
	case s.Kind == Envelope:
		style.Width, dashes = p.em()/14, nil
	case !p.Greyscale || s.Alone:
		dashes = nil
	}
	for _, d := range dashes {
		style.Dashes = append(style.Dashes, vg.Length(d)*style.Width)
	}
	return style
}

func (p *pen) fill(s *Series) color.Color {
	if s.Kind == Band {
		return tint(p.colour(s.Ink), 0.28)
	}
	if s.Kind == Bars && p.Greyscale {
		return color.Gray{Y: inks[s.Ink].barGrey}
	}
	return p.colour(s.Ink)
}

func box(left, bottom, right, top vg.Length) []vg.Point {
	return []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}

func (p *painter) Plot(c draw.Canvas, plt *plot.Plot) {
	p.area = c
	p.x, p.y = plt.Transforms(&c)
	p.shade()
	for k := range p.Series {
		s := &p.Series[k]
		switch s.Kind {
		case Bars:
			p.bars(s)
		case Cells:
			p.cells(s)
		case Whiskers, Spans:
			p.intervals(s)
		default:
			for _, stretch := range p.stretches(s) {
				p.curve(s, stretch[0], stretch[1])
			}
		}
	}
	for k := range p.Series {
		p.notes(&p.Series[k])
	}
	p.barValues()
	p.offScale()
}

func (p *painter) shade() {
	c := &p.area
	for k, s := range p.Shades {
		left, right := max(p.x(s.From), c.Min.X), min(p.x(s.To), c.Max.X)
		if right <= left {
			continue
		}
		if !p.Greyscale {
			c.FillPolygon(color.Gray{Y: []uint8{230, 239, 248}[k%3]}, box(left, c.Min.Y, right, c.Max.Y))
		}
		for _, edge := range []vg.Length{left, right} { // in grey, a ground would swallow the bands
			if p.Greyscale && edge > c.Min.X && edge < c.Max.X {
				c.StrokeLine2(draw.LineStyle{Color: color.Gray{Y: 90}, Width: p.em() / 20}, edge, c.Min.Y, edge, c.Max.Y+p.em())
			}
		}
		style, label := p.small, s.Label
		style.XAlign, style.Color = text.XCenter, color.Gray{Y: 90}
		if style.Width(label) > right-left {
			label = s.Short
		}
		if style.Width(label) < 1.5*(right-left) {
			c.FillText(style, vg.Point{X: (left + right) / 2, Y: c.Max.Y + p.em()/5}, label)
		}
	}
}

// stretches returns the index ranges of s that can be drawn without a gap.
func (p *painter) stretches(s *Series) (all [][2]int) {
	open := false
	for k := range s.X {
		good := p.X.shows(s.X[k]) && p.Y.shows(s.Y[k]) && (s.Y2 == nil || p.Y.shows(s.Y2[k]))
		if good && !open {
			all = append(all, [2]int{k, k})
		}
		if open = good; good {
			all[len(all)-1][1] = k + 1
		}
	}
	return all
}

func (p *painter) curve(s *Series, from, to int) {
	c := &p.area
	// Far outside the frame, the exact place no longer matters, and would overflow.
	reach := 100 * (c.Max.Y - c.Min.Y)
	trace := func(y []float64) []vg.Point {
		points := make([]vg.Point, 0, to-from)
		for k := from; k < to; k++ {
			points = append(points, vg.Point{X: p.x(s.X[k]), Y: min(max(p.y(y[k]), -reach), reach)})
		}
		return points
	}
	lower := trace(s.Y)
	outline := [][]vg.Point{thin(lower)}
	if s.Kind == Band || s.Kind == Envelope {
		upper := thin(trace(s.Y2))
		slices.Reverse(upper)
		c.FillPolygon(p.fill(s), c.ClipPolygonXY(slices.Concat(outline[0], upper)))
		outline = append(outline, upper)
	}
	if s.Kind != Band && s.Kind != Points && s.Kind != Rings {
		c.StrokeLines(p.stroke(s), c.ClipLinesXY(outline...)...)
	}
	if s.Kind.marked() {
		for _, at := range lower {
			if c.Contains(at) {
				p.mark(c, s, at)
			}
		}
	}
}

// thin drops the points that lie within a hair of a straight line through their
// neighbours, which makes vector files several times smaller.
func thin(points []vg.Point) []vg.Point {
	const hair = 0.03 // of a point: an eighth of a pixel at 300 dpi
	kept := []vg.Point{points[0]}
	lo, hi := vg.Length(math.Inf(-1)), vg.Length(math.Inf(1))
	for k := 1; k < len(points); k++ {
		d := points[k].Sub(kept[len(kept)-1])
		if slope := d.Y / d.X; k > 1 && !(d.X > 0 && slope >= lo && slope <= hi) {
			kept = append(kept, points[k-1])
			d, lo, hi = points[k].Sub(points[k-1]), vg.Length(math.Inf(-1)), vg.Length(math.Inf(1))
		}
		lo, hi = max(lo, (d.Y-hair)/d.X), min(hi, (d.Y+hair)/d.X)
		if d.X <= 0 {
			lo, hi = 1, -1 // no slope passes, so the next point keeps this one
		}
	}
	return append(kept, points[len(points)-1])
}

// ShortNumber writes about three figures.
func ShortNumber(v float64) string {
	if math.Abs(v) >= 1000 && math.Abs(v) < 1e6 {
		return trueMinus(fmt.Sprintf("%.0f", v))
	}
	return trueMinus(fmt.Sprintf("%.3g", v))
}
