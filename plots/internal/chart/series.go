package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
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
	case s.Kind == Dashed && (s.Ink == Black || !p.Greyscale):
		dashes = []float64{4, 2.5}
	case s.Kind == Envelope:
		style.Width, dashes = p.em()/14, nil
	case !p.Greyscale:
		dashes = nil
	}
	for _, d := range dashes {
		style.Dashes = append(style.Dashes, vg.Length(d)*style.Width)
	}
	return style
}

func (p *pen) fill(s *Series) color.Color {
	if s.Kind == Band || s.Kind == Whiskers {
		return tint(p.colour(s.Ink), 0.28)
	}
	return p.colour(s.Ink)
}

// mark draws a marker. They are polygons, as gonum's PDF arcs are not reliable.
func (p *pen) mark(c *draw.Canvas, s *Series, at vg.Point) {
	shapes := [...]struct {
		corners int
		turn    float64
		size    vg.Length
	}{{16, 0, 0.21}, {4, 0.5, 0.27}, {3, 0.75, 0.3}, {4, 0, 0.29}, {3, 0.25, 0.3}, {5, 0.25, 0.26}}
	shape := shapes[int(s.Ink)%len(shapes)]
	radius := shape.size * p.em()
	if s.Kind == Points && len(s.X) == 1 {
		radius *= 1.5
	}
	points := make([]vg.Point, shape.corners)
	for k := range points {
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + shape.turn) / float64(shape.corners))
		points[k] = vg.Point{X: at.X + radius*vg.Length(cos), Y: at.Y + radius*vg.Length(sin)}
	}
	c.FillPolygon(p.fill(s), points)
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
		case Whiskers:
			p.whiskers(s)
		default:
			for _, stretch := range p.stretches(s) {
				p.curve(s, stretch[0], stretch[1])
			}
		}
	}
}

func (p *painter) shade() {
	c := &p.area
	for k, s := range p.Shades {
		left, right := max(p.x(s.From), c.Min.X), min(p.x(s.To), c.Max.X)
		if right <= left {
			continue
		}
		c.FillPolygon(color.Gray{Y: []uint8{230, 239, 248}[k%3]}, box(left, c.Min.Y, right, c.Max.Y))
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
	if s.Kind != Band && s.Kind != Points {
		c.StrokeLines(p.stroke(s), c.ClipLinesXY(outline...)...)
	}
	if s.Kind == Points || s.Kind == Joined {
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

func (p *painter) bars(s *Series) {
	const halfWidth = 0.32
	for k, at := range s.X {
		if p.X.shows(s.Y[k]) && p.X.shows(s.Y2[k]) {
			p.area.FillPolygon(p.fill(s), p.area.ClipPolygonXY(box(p.x(s.Y[k]), p.y(at-halfWidth), p.x(s.Y2[k]), p.y(at+halfWidth))))
		}
	}
}

func (p *painter) whiskers(s *Series) {
	for k, at := range s.X {
		if p.X.shows(at) && p.Y.shows(s.Y[k]) && p.Y.shows(s.Y2[k]) {
			p.area.FillPolygon(p.fill(s), p.area.ClipPolygonXY(box(p.x(at)-p.em()/3, p.y(s.Y[k]), p.x(at)+p.em()/3, p.y(s.Y2[k]))))
		}
	}
}

// heatScale maps the values of a heat map to colours that also darken steadily in grey.
type heatScale struct {
	lo, hi float64
	log    bool
	grey   bool
}

func (p *pen) heatScale(s *Series) heatScale {
	h := heatScale{grey: p.Greyscale}
	h.lo, h.hi = (&Axis{}).span(s.Y2, 0)
	h.log = h.lo > 0 && h.hi > 10*h.lo
	return h
}

// at returns the colour a share of the way from lo to hi.
func (h heatScale) at(share float64) color.Color {
	level := 0.95 - 0.75*min(max(share, 0), 1)
	if h.grey {
		return color.Gray{Y: uint8(255 * level)}
	}
	colours := moreland.ExtendedBlackBody()
	colours.SetMax(1)
	c, _ := colours.At(level) // level is inside the range just set
	return c
}

func (h heatScale) share(v float64) float64 {
	if h.log {
		return math.Log(v/h.lo) / math.Log(h.hi/h.lo)
	}
	return (v - h.lo) / (h.hi - h.lo)
}

func (p *painter) cells(s *Series) {
	scale := p.heatScale(s)
	for k, v := range s.Y2 {
		if !(&Axis{}).shows(v) {
			continue
		}
		x, y := s.X[k], s.Y[k]
		p.area.FillPolygon(scale.at(scale.share(v)), box(p.x(x-0.5), p.y(y-0.5), p.x(x+0.5), p.y(y+0.5)))
		style, label := p.small, ShortNumber(v)
		style.XAlign, style.YAlign = text.XCenter, text.YCenter
		if scale.share(v) > 0.5 {
			style.Color = color.White
		}
		if style.Width("0.0000") < p.x(1)-p.x(0) && style.Height(label) < p.y(1)-p.y(0) {
			p.area.FillText(style, vg.Point{X: p.x(x), Y: p.y(y)}, label)
		}
	}
}

// ShortNumber writes about three figures.
func ShortNumber(v float64) string {
	if math.Abs(v) >= 1000 && math.Abs(v) < 1e6 {
		return trueMinus(fmt.Sprintf("%.0f", v))
	}
	return trueMinus(fmt.Sprintf("%.3g", v))
}
