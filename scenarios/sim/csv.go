package sim

import (
	"bufio"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hessim/hessim/estimator"
)

const (
	// exact writes the shortest digits that read back as the same number.
	exact = -1
	// plenty is for values that nothing is recomputed from.
	plenty = 10
)

// NumberWriter writes CSV rows of numbers. Like the bufio.Writer inside it, it
// holds on to the first error until Flush.
type NumberWriter struct {
	out  *bufio.Writer
	line []byte
	// Plain has [NumberWriter.Row] write no exponents, which a cycler may misread.
	Plain bool
}

// NewNumberWriter writes the header.
func NewNumberWriter(w io.Writer, header string) *NumberWriter {
	n := &NumberWriter{out: bufio.NewWriterSize(w, 1<<16), line: []byte(header + ",")}
	n.endRow()
	return n
}

func appendNumbers(line []byte, digits int, values ...float64) []byte {
	for _, x := range values {
		if !math.IsNaN(x) { // which an estimator gives for what it leaves out
			line = strconv.AppendFloat(line, x+0, 'g', digits, 64) // +0 clears a negative zero
		}
		line = append(line, ',')
	}
	return line
}

func (n *NumberWriter) add(digits int, values ...float64) {
	if !n.Plain {
		n.line = appendNumbers(n.line, digits, values...)
		return
	}
	for _, x := range values {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // what was just written
		n.line = append(strconv.AppendFloat(n.line, rounded+0, 'f', -1, 64), ',')
	}
}

func (n *NumberWriter) endRow() {
	n.line[len(n.line)-1] = '\n'
	_, _ = n.out.Write(n.line)
	n.line = n.line[:0]
}

// Row writes one row: a time, and values to ten figures.
func (n *NumberWriter) Row(timeS float64, values ...float64) {
	n.add(15, timeS)
	n.add(plenty, values...)
	n.endRow()
}

// Flush writes what is buffered and returns the first error of any write.
func (n *NumberWriter) Flush() error { return n.out.Flush() }

const estimateHeader = "soc_est,soc_sigma,rs_est_ohm,rs_sigma_ohm,rt_est_ohm,rt_sigma_ohm," +
	"tau_est_s,tau_sigma_s,capacity_est_ah,capacity_sigma_ah"

func appendEstimate(line []byte, e *estimator.Estimate) []byte {
	for _, v := range [...]estimator.Value{e.SoC, e.RsOhm, e.RtOhm, e.TauS, e.CapacityAh} {
		line = appendNumbers(line, plenty, v.Mean, v.Sigma)
	}
	return line
}

// TraceWriter streams a run's trace.csv.
type TraceWriter struct {
	*NumberWriter
	every, rows int
	// An estimate stands for many rows, so its text is kept.
	estimate estimator.Estimate
	text     []byte
}

// NewTraceWriter writes the header. The writer keeps one row in every so many.
func NewTraceWriter(w io.Writer, every int) *TraceWriter {
	const header = "time_s,demand_w,battery_w,supercap_w,unmet_w,injection_a,battery_a,battery_v,supercap_v,soc,"
	return &TraceWriter{NumberWriter: NewNumberWriter(w, header+estimateHeader+",capacity_ah,temperature_c,source_w"), every: max(every, 1)}
}

// Add takes the next row.
func (t *TraceWriter) Add(r *Row) {
	if t.rows++; t.rows%t.every != 0 {
		return
	}
	t.add(15, r.TimeS)
	t.add(exact, r.DemandW, r.BatteryW, r.SupercapW, r.UnmetW) // so that they balance in the file too
	t.add(plenty, r.InjectionA, r.BatteryA, r.BatteryV, r.SupercapV, r.Truth.SoC)
	if t.text == nil || r.Estimate != t.estimate {
		t.estimate, t.text = r.Estimate, appendEstimate(t.text[:0], &r.Estimate)
	}
	t.line = append(t.line, t.text...)
	t.add(plenty, r.Truth.CapacityAh, r.TemperatureC)
	t.add(exact, r.SourceW)
	t.endRow()
}

// SampleWriter streams measurements.csv, exactly as the estimator saw it.
type SampleWriter struct{ *NumberWriter }

// NewSampleWriter writes the header.
func NewSampleWriter(w io.Writer) *SampleWriter {
	return &SampleWriter{NewNumberWriter(w, "time_s,current_a,voltage_v,mean_current_a,temperature_c")}
}

// Add takes the next sample.
func (m *SampleWriter) Add(s estimator.Sample) {
	m.add(15, s.TimeS)
	m.add(exact, s.CurrentA, s.VoltageV, s.MeanCurrentA, s.TemperatureC)
	m.endRow()
}

// PackWriter streams the measurements of a string of unequal cells, as a BMS would log them: the pack's current and voltage, and each cell's voltage.
type PackWriter struct {
	*NumberWriter
	parallel float64
}

// NewPackWriter writes the header.
func NewPackWriter(w io.Writer, series, parallel int) *PackWriter {
	return &PackWriter{NewNumberWriter(w, "time_s,current_a,voltage_v,mean_current_a,temperature_c,"+strings.Join(cellColumns(series), ",")), float64(parallel)}
}

// Add takes the next sample.
func (m *PackWriter) Add(s estimator.Sample, cellV []float64) {
	m.add(15, s.TimeS)
	m.add(plenty, m.parallel*s.CurrentA, floats.Sum(cellV), m.parallel*s.MeanCurrentA, s.TemperatureC)
	m.add(7, cellV...)
	m.endRow()
}

// EstimateWriter streams the trace.csv of a measured log.
type EstimateWriter struct{ *NumberWriter }

// NewEstimateWriter writes the header.
func NewEstimateWriter(w io.Writer) *EstimateWriter {
	return &EstimateWriter{NewNumberWriter(w, "time_s,"+estimateHeader+",current_a,voltage_v,pulse_est_ohm,pulse_sigma_ohm")}
}

// Add takes the next row.
func (e *EstimateWriter) Add(r *Row) {
	e.add(15, r.TimeS)
	e.line = appendEstimate(e.line, &r.Estimate)
	e.add(plenty, r.Sample.CurrentA, r.Sample.VoltageV, r.PulseOhm.Mean, r.PulseOhm.Sigma)
	e.endRow()
}
