package lab

import (
	"context"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/plant"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/sim"
)

// ModelSpectrum is a model's impedance at one SoC and temperature.
type ModelSpectrum struct {
	SoC           float64
	FrequenciesHz []float64
	Ohm           []complex128
}

// ModelMiss is the distance from the model's impedance to the measured one, as a share of the measured one.
// differs says that it is more than both the noise and a usual fit's error explain.
func (t *Tone) ModelMiss() (share float64, differs bool) {
	const usualShare = 0.1
	missOhm := cmplx.Abs(complex(*t.ModelRealOhm, *t.ModelImagOhm) - t.Ohm())
	share = missOhm / max(cmplx.Abs(t.Ohm()), t.SigmaOhm)
	return share, share > usualShare && missOhm > 3*t.SigmaOhm
}

// Overlay adds the impedance of a scenario's cell, as the scenario states it, to the spectrum of a log. Only the
// state of charge is estimated, by the batch method. It changes the scenario as [Prepare] does.
func (s *Spectrum) Overlay(ctx context.Context, cell *scenarios.Scenario, log Log) error {
	if err := cell.Set("estimator.method", string(estimator.Batch)); err != nil {
		return err
	}
	p, err := Prepare(cell, log)
	if err != nil || len(s.Tones) == 0 {
		return err
	}
	var socs, temperaturesC []float64
	e, err := estimate(ctx, p, log, nil, func(r *sim.Row) {
		socs, temperaturesC = append(socs, r.Estimate.SoC.Mean), append(temperaturesC, r.TemperatureC)
	}, false)
	if err != nil {
		return err
	}
	for _, w := range e.Warnings {
		if !slices.Contains(s.Warnings, w) {
			s.warn("in finding the SoC for the model: %s", w)
		}
	}
	ofElement, series := 1.0, 1.0
	if log.isPack(p) {
		ofElement, series = 1/float64(p.Pack.Parallel), float64(p.Pack.Series)
	}
	// along is the model at even times through a tone.
	along := func(t *Tone) (models []plant.Model) {
		const points = 9
		for _, timeS := range floats.Span(make([]float64, points), t.StartS, t.EndS) {
			row, _ := slices.BinarySearch(log.TimeS, timeS)
			row = min(row, len(socs)-1)
			models = append(models, plant.NewModel(&p.Pack.Cell, socs[row]))
			models[len(models)-1].Locate(temperaturesC[row])
		}
		return models
	}
	for k := range s.Tones {
		t := &s.Tones[k]
		models := along(t)
		if t.setModel(models, series*ofElement); k == 0 || t.StartS != s.Tones[k-1].StartS {
			s.Models = append(s.Models, s.modelSpectrum(models, *t.SoC, series*ofElement))
		}
	}
	for _, c := range s.Cells {
		for k := range c.Tones {
			c.Tones[k].setModel(along(&c.Tones[k]), ofElement)
		}
	}
	return nil
}

func meanOhm(models []plant.Model, hz, scale float64) (ohm complex128) {
	for k := range models {
		ohm += models[k].ImpedanceOhm(hz) * complex(scale/float64(len(models)), 0)
	}
	return ohm
}

func (t *Tone) setModel(models []plant.Model, scale float64) {
	ohm, soc := meanOhm(models, t.FrequencyHz, scale), 0.0
	for k := range models {
		soc += models[k].SoC / float64(len(models))
	}
	t.SoC, t.ModelRealOhm, t.ModelImagOhm = &soc, new(real(ohm)), new(imag(ohm))
}

// modelSpectrum reaches a little past the tones.
func (s *Spectrum) modelSpectrum(models []plant.Model, soc, scale float64) ModelSpectrum {
	const points = 60
	lowHz, highHz := s.Tones[0].FrequencyHz, s.Tones[0].FrequencyHz
	for _, t := range s.Tones {
		lowHz, highHz = min(lowHz, t.FrequencyHz), max(highHz, t.FrequencyHz)
	}
	m := ModelSpectrum{SoC: soc, FrequenciesHz: floats.LogSpan(make([]float64, points), lowHz/1.5, 3*highHz)}
	for _, hz := range m.FrequenciesHz {
		m.Ohm = append(m.Ohm, meanOhm(models, hz, scale))
	}
	return m
}
