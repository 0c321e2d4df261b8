package main

import (
	"fmt"
	"strings"

	"github.com/hessim/hessim/estimator"
	"github.com/hessim/hessim/scenarios/lab"
)

func describeFit(f *lab.Fitting) string {
	heading := "Per cell"
	if f.DependsOnSoC {
		heading += ", at half charge"
	}
	if f.DependsOnTemperature {
		heading += fmt.Sprintf(", at %g °C", *f.ReferenceC)
	}
	t := table{{heading, "value ± 1σ"}}
	add := func(label string, v lab.Fitted, scale float64) {
		if v.Sigma == nil {
			t.add(label, significant(scale*v.Value, 5))
		} else {
			t.add(label, withSigma(scale*v.Value, scale**v.Sigma))
		}
	}
	add("Capacity (Ah)", f.CapacityAh, 1)
	add("Rs (mΩ)", f.RsOhm, 1e3)
	for n, p := range f.Pairs {
		add(fmt.Sprintf("Pair %d: Rt (mΩ)", n+1), p.RtOhm, 1e3)
		add(fmt.Sprintf("Pair %d: τ (s)", n+1), p.TauS, 1)
	}
	if f.DiffusionS != nil {
		add("Diffusion time (s)", *f.DiffusionS, 1)
	}
	if f.HysteresisV != nil {
		add("Hysteresis (± mV)", *f.HysteresisV, 1e3)
	}
	var tried []string
	for n, v := range f.RMSEByPairsV {
		tried = append(tried, fmt.Sprintf("%.2f mV with %d", 1e3*v, n+1))
	}
	return fmt.Sprintf("%s\nVoltage RMSE %.2f mV from SoC %g to %g, %.2f mV there when held out, and %.2f mV over all samples.\nPairs tried: %s.\n%s",
		t, 1e3*f.VoltageRMSEV, estimator.FitMinSoC, estimator.FitMaxSoC, 1e3*f.HeldOutRMSEV, 1e3*f.AllSamplesRMSEV, strings.Join(tried, ", "), describeReach(f))
}

// describeReach says what the fit found, where it holds, and how to take it further.
func describeReach(f *lab.Fitting) (text string) {
	var found, lacking []string
	for _, part := range []struct {
		name string
		has  bool
	}{
		{"dependence on SoC", f.DependsOnSoC}, {"dependence on temperature", f.DependsOnTemperature},
		{"diffusion", f.DiffusionS != nil}, {"hysteresis", f.HysteresisV != nil},
	} {
		if part.has {
			found = append(found, part.name)
		} else {
			lacking = append(lacking, part.name)
		}
	}
	if shift := f.Cell.OCVShift.TemperatureC; shift != nil {
		found = append(found, fmt.Sprintf("the OCV at %d temperatures", len(shift)))
	}
	if found != nil {
		text += "Found: " + strings.Join(found, ", ") + ".\n"
	}
	if lacking != nil {
		text += "Left out, as the logs do not call for it: " + strings.Join(lacking, ", ") + ".\n"
	}
	r, temperature := &f.Range, "at a temperature that was not given"
	if r.TemperatureC != nil {
		temperature = fmt.Sprintf("%g to %g °C", r.TemperatureC[0], r.TemperatureC[1])
	}
	return text + fmt.Sprintf("Fitted over SoC %.2f to %.2f, %g to %g A, and %s.\nThe further test that would help most is %s.\n",
		r.SoC[0], r.SoC[1], r.CurrentA[0], r.CurrentA[1], temperature, f.NextTest)
}
