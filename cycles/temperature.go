package cycles

import (
	"fmt"
	"math"
	"slices"
)

// The cell's own sensor comes first. A chamber's is not the cell's, and is left alone.
var temperatureVocabulary = vocabulary{"temperature",
	"celltemperature batterytemperature surfacetemperature surfacetemperaturet1 celltemp batterytemp temperature temperaturemeasured " +
		"temperaturet1 temperature1 auxtemperature1 auxtemperature auxtemp1 auxtemp evtemp temp temp1 logtemp001 temperatur auxt1 tcell t1 t+",
	[]unit{{"°C degc degreec degreesc celsius degreecelsius ºc âc oc", 1}, {"K kelvin", 1}, {"°F degf fahrenheit ºf âf", 5.0 / 9}},
}

// ColdestC and HottestC bound the temperatures at which cells are tested. A loose probe reads far beyond them.
const (
	ColdestC = -80
	HottestC = 200
)

// addTemperature notes a row's temperature, or NaN. A log is worth reading without
// one, and cyclers often fill this column less often than the others.
func (r *rowReader) addTemperature() {
	value := math.NaN()
	if k := r.sources[temperatureQuantity].index; k < len(r.cells) {
		numbers := r.numbers // a copy, so that this column proves nothing of the others
		if x, err := numbers.read(r.cells[k], 0); err == nil {
			value = x
		}
	}
	r.temperatures = append(r.temperatures, value)
}

// convertTemperature turns the column into °C, and holds each good value until the next.
func (r *rowReader) convertTemperature(t *Table, o *Options) error {
	v, from, values := &temperatureVocabulary, r.sources[temperatureQuantity], r.temperatures
	if from.index < 0 {
		if o.Temperature.Name != "" {
			return fmt.Errorf("there is no column %q to read the temperature from", o.Temperature.Name)
		}
		return nil
	}
	header, u := r.headers[from.index], from.unit
	if given := o.Temperature.Unit; given != "" {
		var ok bool
		if u, ok = v.findUnit(fold(given)); !ok {
			return fmt.Errorf("%q is not a unit of %s; expected one of %s", given, v.label, v.unitNames())
		}
	}
	if u.factor == 0 {
		if u = v.units[0]; !slices.ContainsFunc(values, func(x float64) bool { return x < HottestC || x > 2*HottestC }) {
			u = v.units[1]
		}
	}
	zero := [...]float64{0, 273.15, 32}[slices.Index(v.units, u)]
	first, faulty := -1, 0
	for k, x := range values {
		switch values[k] = (x - zero) * u.factor; {
		case values[k] >= ColdestC && values[k] <= HottestC:
			if first < 0 {
				first = k
			}
			continue
		case !math.IsNaN(x):
			faulty++
		}
		values[k] = values[max(k-1, 0)]
	}
	if first < 0 || 2*faulty > len(values) {
		t.warn("column %q holds no temperatures from %d to %d °C, and was left out", header, ColdestC, HottestC)
		return nil
	}
	if faulty > 0 {
		t.warn("%d values under %q are outside %d to %d °C; the one before each was read in its place", faulty, header, ColdestC, HottestC)
	}
	for k := range first {
		values[k] = values[first]
	}
	t.TemperatureC, t.Columns = values, append(t.Columns, Column{header, u.name()})
	return nil
}
