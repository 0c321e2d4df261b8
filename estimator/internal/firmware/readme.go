package firmware

import (
	"bytes"
	_ "embed" // for the template
	"text/template"
)

//go:embed readme.tmpl
var readmeText string

var readmeTemplate = template.Must(template.New("readme").Parse(readmeText))

func (e *export) readme() []byte {
	var text bytes.Buffer
	_ = readmeTemplate.Execute(&text, struct { // a buffer cannot fail
		Board
		StateBytes, LongestStepS int
		FirstSoC, FirstSigma     float64
	}{e.Board, e.stateBytes(), longestStepS, e.c.SoC.Mean, e.c.SoC.Sigma})
	return text.Bytes()
}
