package plots

import (
	"bytes"
	_ "embed" // for the template
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios/sim"
)

// Report is one page that tells a result to someone who did not run it. All its
// text is shown as text, whatever markup it holds.
type Report struct {
	Title    string
	Finding  string // one sentence
	Notes    []string
	Warnings []string
	Tables   []Grid
	Figures  []Figure
	// System, if set, is drawn as a diagram.
	System *sim.System

	Version  string
	Command  string
	Scenario string // as TOML; may be empty
}

//go:embed report.html
var reportText string

var reportTemplate = template.Must(template.New("report").Funcs(template.FuncMap{"short": short, "pieces": pieces}).Parse(reportText))

// With these, and base 64's extra third, a report stays under 5 MB.
const (
	pictureBudgetBytes = 2_500_000
	longestTextBytes   = 200_000
)

type picture struct {
	Caption string
	Images  []image
}

type image struct {
	Alt    string
	Source template.URL
}

// Write writes the report as one HTML file that needs no other, and no network.
// Each panel is an image of its own, so that a narrow screen can stack them.
func (r *Report) Write(w io.Writer, style Style) error {
	page := struct {
		Report
		Pictures []picture
		Diagram  *diagram
	}{Report: *r, Diagram: newDiagram(r.System)}
	page.Command, page.Scenario = abridged(r.Command), abridged(r.Scenario)
	page.Tables = nil
	for _, g := range r.Tables {
		page.Tables = append(page.Tables, g.fitted()...)
	}
	var shown []Figure
	panels := 0
	for _, f := range r.Figures {
		if !f.repeats {
			shown, panels = append(shown, f), panels+len(f.sheet.Panels)
		}
	}
	for _, f := range shown {
		p := picture{Caption: f.Caption}
		for _, panel := range f.sheet.Panels {
			source, err := embedded(panel, f.sheet.Aspect, style.Greyscale, pictureBudgetBytes/panels)
			if err != nil {
				return err
			}
			p.Images = append(p.Images, image{strings.TrimSpace(panel.Title + " " + panel.Y.Label + " against " + panel.X.Label), source})
		}
		page.Pictures = append(page.Pictures, p)
	}
	return reportTemplate.Execute(w, page)
}

// embedded draws a panel as SVG, or as a bitmap if that would be too large.
func embedded(panel chart.Panel, aspect float64, greyscale bool, mostBytes int) (template.URL, error) {
	f := Figure{sheet: chart.Sheet{Panels: []chart.Panel{panel}, Aspect: aspect}}
	var drawn bytes.Buffer
	kind, style := "svg+xml", Style{DPI: 200, Greyscale: greyscale}
	err := f.Write(&drawn, SVG, style)
	if err == nil && drawn.Len() > mostBytes {
		drawn.Reset()
		kind, err = "png", f.Write(&drawn, PNG, style)
	}
	return template.URL("data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(drawn.Bytes())), err
}

func abridged(text string) string {
	if len(text) <= longestTextBytes {
		return text
	}
	return strings.ToValidUTF8(text[:longestTextBytes], "") + "\n… the rest is in the files beside this report."
}
