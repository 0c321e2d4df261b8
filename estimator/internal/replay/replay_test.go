package replay

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/hessim/hessim/plant"
)

// richLog has every unknown, at an awkward value, and a current that changes sign.
func richLog(t *testing.T) (*Shape, *Log, []int) {
	ocv, err := plant.Formula{2.6031, 0.0674, -1.527, -0.6265, -0.0297}.Curve()
	smoothed, other := plant.TableOCV([]float64{0, 1}, []float64{3.3, 4.1})
	if err != nil || other != nil {
		t.Fatal(err, other)
	}
	s := &Shape{Knots: []float64{0.2, 0.55, 0.6, 0.9}, Energies: true, Shifted: true, Splined: true, Smoothed: smoothed, Cell: plant.Cell{
		OCV: ocv, CapacityAh: 0.23, RsOhm: 0.083, Pairs: []plant.RC{{RtOhm: 0.027, TauS: 13}, {RtOhm: 0.019, TauS: 71}},
		DischargeEfficiency: 0.99, ChargeEfficiency: 0.97, DiffusionS: 370, Hysteresis: plant.Hysteresis{VoltageV: 0.011, Rate: 23},
		Activation: plant.Activation{ReferenceC: 21},
		OCVShift:   plant.OCVShift{SoC: []float64{0, 1}, TemperatureC: []float64{0, 40}, VoltageV: []float64{0.05, -0.02, 0, 0}},
	}}
	l := &Log{Unknowns: Of(&s.Cell, 0.83), OpeningAh: 0.013}
	places := []int{SoC, Capacity, Rs, Rt(0), Tau(0), Rt(1), Tau(1), Diffusion, HysteresisV, HysteresisRate}
	random := rand.New(rand.NewPCG(3, 4))
	draw := func(place int, size float64) {
		l.Unknowns[place], places = size*random.NormFloat64(), append(places, place)
	}
	for _, of := range places[2:8] {
		draw(Energy(of), 2)
	}
	for _, of := range s.Resistances() {
		for k := range s.Knots {
			draw(Knot(of, k), 0.4)
		}
	}
	for k := range 2 * ShiftKnots {
		draw(Entropy+k, 0.01)
	}
	draw(Smear, 0.5)
	for k := range Splines {
		draw(OCV+k, 0.01)
	}
	for k := range 300 {
		x := float64(k)
		a := 0.7 + math.Sin(x/9) + 0.5*math.Sin(x/1.3)
		l.Rows = append(l.Rows, Row{DtS: float64(k % 4), MeanA: a, CurrentA: a + 0.1, TemperatureC: 5 + x/10, Weight: 1e3})
	}
	return s, l, places
}

func voltages(s *Shape, l *Log, volts []float64) {
	c := l.Circuit(s)
	for k := range l.Rows {
		volts[k] = c.Next(&l.Rows[k])
	}
}

func TestEveryDerivativeAgainstDifferences(t *testing.T) {
	for _, law := range plant.HysteresisLaws() {
		t.Run(string(law), func(t *testing.T) { derivativesAgainstDifferences(t, law) })
	}
}

func derivativesAgainstDifferences(t *testing.T, law plant.HysteresisLaw) {
	s, l, places := richLog(t)
	s.Cell.HysteresisLaw = law
	for _, place := range places {
		want := mat.NewDense(len(l.Rows), 1, nil)
		fd.Jacobian(want, func(volts, x []float64) {
			moved := *l
			moved.Unknowns[place] = x[0]
			voltages(s, &moved, volts)
		}, []float64{l.Unknowns[place]}, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-6})
		l.Each(s, func(row int, _ float64, g *Unknowns) {
			if !(math.Abs(g[place]-want.At(row, 0)) < 2e-7) {
				t.Fatalf("unknown %d, row %d: %.9g, want %.9g", place, row, g[place], want.At(row, 0))
			}
		})
	}
}

func TestSolveFindsWhatMadeTheLog(t *testing.T) {
	s, l, places := richLog(t)
	volts, truth := make([]float64, len(l.Rows)), l.Unknowns
	voltages(s, l, volts)
	for k, v := range volts {
		l.Rows[k].VoltageV, l.Rows[k].Weight = v, 1e5
	}
	p := &Problem{Shape: s, Logs: []*Log{l}, Tolerance: 1e-6}
	for _, place := range places[:10] {
		l.Unknowns[place] += 0.03
		p.Expect(p.Free(place, l), l.Unknowns[place], 10)
	}
	p.Solve(t.Context())
	for _, place := range places[:10] {
		if miss := l.Unknowns[place] - truth[place]; !(math.Abs(miss) < 1e-5) {
			t.Errorf("unknown %d is off by %g", place, miss)
		}
	}
}

// With no data the posterior is the prior, whose covariance is known in closed form.
func TestChainIsGaussMarkov(t *testing.T) {
	s, l, _ := richLog(t)
	l.Rows = nil
	p := &Problem{Shape: s, Logs: []*Log{l}, Tolerance: 1e-6}
	p.Chain([]int{p.Free(OCV, l), p.Free(OCV+1, l), p.Free(OCV+2, l)}, 0.03, 0.7)
	covariance := Invert(p.Solve(t.Context()))
	for i := range 3 {
		for j := range 3 {
			if want := 0.03 * 0.03 * math.Pow(0.7, math.Abs(float64(i-j))); math.Abs(covariance.At(i, j)-want) > 1e-12 {
				t.Errorf("covariance %d, %d is %g, want %g", i, j, covariance.At(i, j), want)
			}
		}
	}
}
