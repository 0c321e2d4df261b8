package lab

import (
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hessim/hessim/cycles"
)

func TestAToneTooFastForItsRowsIsNotTakenForItsAlias(t *testing.T) {
	log, _ := simulate(t, load("charger load.duration_s=400 estimator.method=joint injection.step1.frequencies_hz=[0.8] injection.step2.frequencies_hz=[]"))
	// Each row of the copy stands for ten.
	slow := &cycles.Table{}
	for k := 10; k <= 2000; k += 10 {
		slow.TimeS, slow.CurrentA, slow.VoltageV = append(slow.TimeS, log.TimeS[k]), append(slow.CurrentA, log.CurrentA[k]), append(slow.VoltageV, log.VoltageV[k])
		slow.MeanCurrentA = append(slow.MeanCurrentA, stat.Mean(log.MeanCurrentA[k-9:k+1], nil))
	}
	s := must(Impedance(t.Context(), Log{"slow", slow}, 0))
	if wantWarning(t, s.Warnings, "alias"); len(s.Tones) > 0 {
		t.Errorf("%+v", s.Tones)
	}
}
