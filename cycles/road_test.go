package cycles

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestARoadGivenByItsElevation(t *testing.T) {
	for header, metres := range map[string]float64{"Elevation [m]": 1, "altitude_ft": 0.3048} {
		text := "time_s,speed_mps," + header + "\n"
		for k := range 100 {
			height := fmt.Sprint((500 + 0.04*10*float64(k)) / metres)
			if k%7 == 3 {
				height = "n/a"
			}
			text += fmt.Sprintf("%d,10,%s\n", k, height)
		}
		got := must(readText(t, text, Options{}))
		wantWarning(t, header, got, "")
		for _, grade := range got.Grade[:100] {
			near(t, header, grade, math.Tan(math.Asin(0.04)), 1e-9)
		}
		wantWarning(t, "a jump", must(readText(t, text+"100,10,0\n", Options{})), "taken as level")
	}
}

func TestANameThatOnlyItsUnitExplains(t *testing.T) {
	got := must(readText(t, "<t>,<v>,<grad>\n[s],[km/h],[%]\n0,0,4\n1,3.6,4\n2,7.2,4\n", Options{}))
	wantWarning(t, "units below", got, "")
	near(t, "speed", got.SpeedMps[2], 2, 1e-12)
	near(t, "grade", got.Grade[0], 0.04, 1e-12)
}

func TestAStrayPointOfAnOCVTable(t *testing.T) {
	for _, offV := range []float64{-0.03, 0.03} {
		var text strings.Builder
		text.WriteString("soc,ocv_v\n")
		for k := range 101 {
			z := float64(k) / 100
			fmt.Fprintf(&text, "%g,%g\n", z, 3+z+map[int]float64{40: offV}[k])
		}
		got := must(readText(t, text.String(), Options{}))
		wantWarning(t, "stray", got, "1 point(s)")
		near(t, "mended", got.VoltageV[40], 3.4, 1e-12)
	}
}
