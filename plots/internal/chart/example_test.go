package chart_test

import (
	"fmt"
	"strings"

	"github.com/hessim/hessim/plots/internal/chart"
)

func ExampleSheet() {
	sheet := chart.Sheet{Panels: []chart.Panel{{
		X: chart.Axis{Label: "Time (s)"}, Y: chart.Axis{Label: "Rₛ (mΩ)"},
		Series: []chart.Series{{Label: "Estimate", X: []float64{0, 1, 2}, Y: []float64{20, 90, 100}}},
	}}}
	var svg strings.Builder
	err := sheet.WriteSVG(&svg, chart.Look{WidthMm: 88, FontPt: 8})
	fmt.Println(err, strings.Contains(svg.String(), ">Estimate<"))
	// Output: <nil> true
}
