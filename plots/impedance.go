package plots

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/hessim/hessim/plots/internal/chart"
	"github.com/hessim/hessim/scenarios/lab"
)

// Impedance returns a spectrum's Nyquist and Bode plots, its course along the log if a tone recurs, and that of each cell of a string.
func Impedance(s *lab.Spectrum) (figures []Figure) {
	if len(s.Tones) == 0 {
		return nil
	}
	v := spectrumView{s, 1e3, "mΩ"}
	if slices.ContainsFunc(s.Tones, func(t lab.Tone) bool { return cmplx.Abs(t.Ohm()) > 2 }) {
		v.scale, v.unit = 1, "Ω"
	}
	figures = []Figure{v.nyquist(), v.bode()}
	if recurring := s.AtUsualFrequency(); len(recurring) > 2 {
		figures = append(figures, v.course(recurring))
	}
	if hz, cells := s.CellsAtBestFrequency(); len(cells) > 0 {
		figures = append(figures, v.cells(hz, cells))
	}
	return figures
}

type spectrumView struct {
	*lab.Spectrum
	scale float64
	unit  string
}

// part is a number that is read off an impedance at a frequency.
type part func(hz float64, ohm complex128) float64

func (v spectrumView) real(_ float64, ohm complex128) float64 { return v.scale * real(ohm) }

func (v spectrumView) minusImag(_ float64, ohm complex128) float64 { return -v.scale * imag(ohm) }

// series returns the measured points with their bars, and the model's points if there is one. sigma is in the unit of y.
func (v spectrumView) series(tones []lab.Tone, x func(k int, ohm complex128) float64, y part, sigma func(*lab.Tone) float64) []chart.Series {
	small := len(tones) > 2*mostCounted
	bars := chart.Series{Label: "±3σ", Kind: chart.Whiskers, Ink: chart.Grey, Small: small}
	measured := chart.Series{Label: "Measured", Kind: chart.Points, Ink: chart.Blue, Small: small}
	model := chart.Series{Label: "Model", Kind: chart.Points, Ink: chart.Vermilion, Small: small}
	for k := range tones {
		t := &tones[k]
		at, value := x(k, t.Ohm()), y(t.FrequencyHz, t.Ohm())
		measured.X, measured.Y = append(measured.X, at), append(measured.Y, value)
		bars.X, bars.Y, bars.Y2 = append(bars.X, at), append(bars.Y, value-3*sigma(t)), append(bars.Y2, value+3*sigma(t))
		if t.ModelRealOhm != nil {
			ohm := complex(*t.ModelRealOhm, *t.ModelImagOhm)
			model.X, model.Y = append(model.X, x(k, ohm)), append(model.Y, y(t.FrequencyHz, ohm))
		}
	}
	if model.X == nil {
		return []chart.Series{bars, measured}
	}
	return []chart.Series{bars, model, measured}
}

func (v spectrumView) sigma(t *lab.Tone) float64 { return v.scale * t.SigmaOhm }

// curves draws the model between the tones, for the first and the last of them.
func (v spectrumView) curves(x, y part) (all []chart.Series) {
	for k, m := range v.Models {
		if k > 0 && k < len(v.Models)-1 {
			continue
		}
		line := chart.Series{Kind: chart.Dotted, Ink: chart.Vermilion}
		for n, hz := range m.FrequenciesHz {
			line.X, line.Y = append(line.X, x(hz, m.Ohm[n])), append(line.Y, y(hz, m.Ohm[n]))
		}
		all = append(all, line)
	}
	return all
}

func (v spectrumView) modelNote() string {
	if len(v.Models) == 0 {
		return ""
	}
	return " The model is at each tone's SoC and temperature, and the dotted lines follow it between the tones."
}

func (v spectrumView) nyquist() Figure {
	points := v.series(v.Tones, func(_ int, ohm complex128) float64 { return v.real(0, ohm) }, v.minusImag, v.sigma)
	measured := &points[len(points)-1]
	byHz := func(a, b lab.Tone) int { return cmp.Compare(a.FrequencyHz, b.FrequencyHz) }
	ends := []lab.Tone{slices.MinFunc(v.Tones, byHz), slices.MaxFunc(v.Tones, byHz)}
	title := ""
	if len(v.AtUsualFrequency()) == len(v.Tones) {
		title = fmt.Sprintf("At %.3g Hz:", ends[0].FrequencyHz)
	}
	for _, t := range v.Tones {
		note := ""
		if title == "" && (slices.Contains(ends, t) || len(v.Tones) <= 4) {
			note = fmt.Sprintf("%.3g Hz", t.FrequencyHz)
		}
		measured.Notes = append(measured.Notes, note)
	}
	// An ohm is about as long on both axes.
	const aspect = 0.8
	var xs, ys []float64
	for _, s := range points {
		xs, ys = append(xs, s.X...), slices.Concat(ys, s.Y, s.Y2)
	}
	middleX, lowY := (slices.Min(xs)+slices.Max(xs))/2, min(slices.Min(ys), 0)
	width := 1.2 * max(slices.Max(xs)-slices.Min(xs), (slices.Max(ys)-lowY)/aspect, math.Abs(middleX)/10)
	f := newFigure("nyquist", "The impedance at each tone."+v.modelNote(), chart.Panel{
		Title:  title,
		X:      chart.Axis{Label: "Re Z (" + v.unit + ")", Min: middleX - width/2, Max: middleX + width/2},
		Y:      chart.Axis{Label: "−Im Z (" + v.unit + ")", Min: lowY - width/40, Max: lowY - width/40 + aspect*width},
		Series: slices.Concat(v.curves(v.real, v.minusImag), points),
	})
	f.sheet.Aspect = aspect
	return f
}

func (v spectrumView) bode() Figure {
	across := chart.Axis{Label: "Frequency (Hz)", Log: true, Min: math.Inf(1)}
	for _, t := range v.Tones {
		across.Min, across.Max = min(across.Min, t.FrequencyHz/2), max(across.Max, 2*t.FrequencyHz)
	}
	panel := func(label string, y part, sigma func(*lab.Tone) float64) chart.Panel {
		return chart.Panel{X: across, Y: chart.Axis{Label: label}, Series: slices.Concat(
			v.curves(func(hz float64, _ complex128) float64 { return hz }, y),
			v.series(v.Tones, func(k int, _ complex128) float64 { return v.Tones[k].FrequencyHz }, y, sigma))}
	}
	const degrees = 180 / math.Pi
	return newFigure("bode", "The size and phase of the impedance against frequency."+v.modelNote(),
		panel("|Z| ("+v.unit+")", func(_ float64, ohm complex128) float64 { return v.scale * cmplx.Abs(ohm) }, v.sigma),
		panel("Phase (°)", func(_ float64, ohm complex128) float64 { return degrees * cmplx.Phase(ohm) },
			func(t *lab.Tone) float64 { return degrees * math.Atan2(t.SigmaOhm, cmplx.Abs(t.Ohm())) }))
}

// parts draws the real and the imaginary part of some tones against anything.
func (v spectrumView) parts(across chart.Axis, tones []lab.Tone, x func(k int, ohm complex128) float64) []chart.Panel {
	return []chart.Panel{
		{X: across, Y: chart.Axis{Label: "Re Z (" + v.unit + ")"}, Series: v.series(tones, x, v.real, v.sigma)},
		{X: across, Y: chart.Axis{Label: "−Im Z (" + v.unit + ")"}, Series: v.series(tones, x, v.minusImag, v.sigma)},
	}
}

func (v spectrumView) course(tones []lab.Tone) Figure {
	across, unitS := chart.Axis{Label: "Time (s)"}, 1.0
	if tones[len(tones)-1].EndS > 7200 {
		across.Label, unitS = "Time (h)", 3600
	}
	return newFigure("course", fmt.Sprintf("The impedance at %.3g Hz, along the log.", tones[0].FrequencyHz),
		v.parts(across, tones, func(k int, _ complex128) float64 { return (tones[k].StartS + tones[k].EndS) / 2 / unitS })...)
}

func (v spectrumView) cells(hz float64, cells []lab.CellTone) Figure {
	across, first := counted("Cell", cells[len(cells)-1].Cell)
	tones := make([]lab.Tone, len(cells))
	for k, c := range cells {
		tones[k] = c.Tone
	}
	return newFigure("cells", fmt.Sprintf("Each cell's impedance at %.3g Hz.", hz), v.parts(across, tones, func(k int, _ complex128) float64 { return first + float64(cells[k].Cell-1) })...)
}
