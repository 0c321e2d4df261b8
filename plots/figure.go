package plots

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/hessim/hessim/plots/internal/chart"
)

// Figure is one figure, ready to be drawn.
type Figure struct {
	Name    string // fit for a file name
	Caption string
	sheet   chart.Sheet
	excerpt bool // a panel that another figure holds too
}

func newFigure(name, caption string, panels ...chart.Panel) Figure {
	return Figure{Name: name, Caption: caption, sheet: chart.Sheet{Panels: panels}}
}

// grid sets a figure's panels in columns and letters them.
func (f Figure) grid(columns int) Figure {
	f.sheet.Columns, f.sheet.Panels = columns, slices.Clone(f.sheet.Panels)
	for k := range f.sheet.Panels {
		p := &f.sheet.Panels[k]
		p.Title = fmt.Sprintf("(%c) %s", 'a'+k, p.Title)
	}
	return f
}

// Format is a kind of file, named by its extension.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// Formats lists the formats.
func Formats() []Format { return []Format{PNG, SVG, PDF} }

// Style is how figures are printed. A zero field takes its default.
type Style struct {
	ColumnMm  float64 // width of one column of panels; default 88
	FontPt    float64 // default 8
	DPI       int     // of a PNG; default 300
	Greyscale bool    // greys and dashes in place of colours
}

func (s Style) withDefaults() Style {
	return Style{cmp.Or(s.ColumnMm, 88), cmp.Or(s.FontPt, 8), cmp.Or(s.DPI, 300), s.Greyscale}
}

// Write draws the figure. The same figure always gives the same bytes.
func (f *Figure) Write(w io.Writer, format Format, style Style) error {
	style = style.withDefaults()
	look := chart.Look{WidthMm: style.ColumnMm * float64(max(f.sheet.Columns, 1)), FontPt: style.FontPt, DPI: style.DPI, Greyscale: style.Greyscale}
	switch format {
	case PNG:
		return f.sheet.WritePNG(w, look)
	case SVG:
		return f.sheet.WriteSVG(w, look)
	case PDF:
		return f.sheet.WritePDF(w, look)
	}
	return fmt.Errorf("unknown figure format %q; expected one of %v", format, Formats())
}

// orNaN makes an unknown number a gap in its series.
func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}
