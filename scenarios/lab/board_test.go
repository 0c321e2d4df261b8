//go:build long

package lab

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hessim/hessim/estimator"
)

// Every cell here has a misfit, or is given one: without it hessim estimate would also weigh an exact circuit, which the C does not.
func TestLongFirmwareFollowsTheGoOnEveryOption(t *testing.T) {
	const fitted = " battery.misfit.voltage_v=0.004 battery.misfit.fast_pct=3 battery.misfit.slow_pct=5 estimator.model.error_v=0.004 sensors.voltage_noise_v=0.002"
	for _, spec := range []string{
		"lg-hg2 sensors.voltage_noise_v=0.001", "field", "field-lfp", "field-lfp sensors.voltage_delay_s=0.005 battery.ambient_c=5",
		"lg-hg2 battery.chemistry=lfp battery.capacity_ah=5 battery.dcir_ohm=0.02 sensors.voltage_noise_v=0.001", "nedc" + fitted, "mismatch" + fitted,
		"nedc sensors.current_noise_a=0 estimator.tolerance.voltage_bias_v=0 sensors.sample_s=0.1" + fitted,
		"nedc battery.extra_rt_ohm=[0.01,0.01,0.02] battery.extra_tau_s=[2,60,300] battery.diffusion_s=2000 battery.activation.diffusion_j_per_mol=20000 sensors.temperature_bias_c=1" + fitted,
		"nedc battery.ocv_shift.soc=[0.1,0.7,0.8] battery.ocv_shift.temperature_c=[0,40] battery.ocv_shift.voltage_v=[0.02,0.01,0,-0.01,0,0.01]" + fitted,
		"field estimator.capacity_drift_pct=1 estimator.resistance_drift_pct=2 battery.charge_efficiency=0.97 battery.hysteresis_law=exponential",
	} {
		t.Run(spec[:min(len(spec), 50)], func(t *testing.T) { holdTogether(t, spec+shortDrive) })
	}
}

func TestLongFirmwareKeepsItsPromises(t *testing.T) {
	needTools(t, "gcc", "clang")
	t.Parallel()
	var other []byte
	for _, c := range [][2]string{{"lg-hg2", "gcc"}, {"a123-lfp", "clang"}, {"field sensors.voltage_delay_s=0.01", "gcc"}} {
		b := exported(t, load(c[0]))
		if other != nil {
			must(0, os.WriteFile(filepath.Join(b.dir, "other.bin"), other, 0o666))
		}
		b.run(t, slices.Concat(strings.Fields(c[1]+" -O2"+strictC+"-o replay replay.c"), b.sources(), []string{"-lm"})...)
		b.run(t, "./replay", "--selftest")
		b.build(t, c[1]+" -O1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"+strictC, "promises.c")
		b.run(t, "./main")
		other = must(os.ReadFile(filepath.Join(b.dir, "saved.bin")))
	}
}

// The manual must list exactly the MISRA rules that cppcheck finds broken.
func TestLongFirmwarePassesCppcheck(t *testing.T) {
	needTools(t, "cppcheck")
	t.Parallel()
	var found []string
	for _, spec := range []string{"lg-hg2", "field sensors.voltage_delay_s=0.01 battery.hysteresis_law=exponential"} {
		b := exported(t, load(spec))
		b.run(t, slices.Concat(strings.Fields("cppcheck -q --enable=warning,style,performance,portability --std=c99 --error-exitcode=1 replay.c"), b.sources())...)
		report := b.run(t, slices.Concat(strings.Fields("cppcheck -q --addon=misra --enable=style --std=c99 --template={id}"), b.sources())...)
		found = append(found, regexp.MustCompile(`\d+\.\d+`).FindAllString(report, -1)...)
	}
	var listed []string
	for _, row := range regexp.MustCompile(`(?m)^\| (\d+\.\d+) \|`).FindAllStringSubmatch(string(must(os.ReadFile("../../docs/firmware.md"))), -1) {
		listed = append(listed, row[1])
	}
	slices.Sort(found)
	if found = slices.Compact(found); !slices.Equal(found, slices.Sorted(slices.Values(listed))) {
		t.Errorf("cppcheck finds %v, and the manual lists %v", found, listed)
	}
}

const (
	cortexM4 = "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2 -I. "
	emulator = "qemu-system-arm -M mps2-an386 -display none -monitor none -serial none -nic none -semihosting -icount shift=0 -kernel main"
)

// measuredLogs returns every log of some folders.
func measuredLogs(t *testing.T, folders ...string) (all []Log) {
	for _, folder := range folders {
		for _, path := range must(filepath.Glob(filepath.Join(dataFolder(t), "measured", folder, "*[0-9]c.csv"))) {
			all = append(all, measured(t, folder, strings.TrimSuffix(filepath.Base(path), ".csv")))
		}
	}
	return all
}

func TestLongFirmwareOnMeasuredLogs(t *testing.T) {
	needTools(t, "cc")
	plettCell := save(t, "plett.toml", plettWide.fit(t).TOML())
	for cell, folders := range map[string][]string{"lg-hg2": {"lg_18650hg2", "lg_18650hg2_more"}, "a123-lfp": {"a123_26650_lfp"}, plettCell: {"a123_plett_lfp"}} {
		t.Run(folders[0], func(t *testing.T) {
			t.Parallel()
			logs, s := measuredLogs(t, folders...), load(cell)
			b, worstPts, disagreed := exported(t, s), 0.0, 0
			b.build(t, "cc -O2"+strictC, "drive.c")
			for _, log := range logs {
				p := b.drive(t, s, log, "./main")
				rmsPts, _ := p.apart(socPts)
				// Far below the fitted temperatures the belief is so wide that one split more or less shows.
				mostPts := 0.1
				if log.TemperatureC[0] < s.Battery.Fitted.TemperatureC[0]-15 {
					mostPts = 0.5
				}
				if worstPts = max(worstPts, rmsPts); rmsPts > mostPts {
					t.Errorf("%s: %.3f points RMS", log.Name, rmsPts)
				}
				if (p.end.Fits == 1) == p.result.Residuals.Misfits() {
					disagreed++
				}
			}
			t.Logf("the worst of %d logs is %.4f points RMS; on %d, the C's last verdict on the fit is not that of the whole log", len(logs), worstPts, disagreed)
		})
	}
}

func TestLongFirmwareOnACortexM4(t *testing.T) {
	needTools(t, "arm-none-eabi-gcc", "arm-none-eabi-size", "qemu-system-arm")
	for cell, logs := range map[string]func() []Log{
		"lg-hg2": func() []Log { return []Log{measured(t, lg, "us06_25c"), lgSplit.cut(t, "udds_0c", 0).Log} },
		"a123-lfp": func() []Log {
			return []Log{measured(t, a123, "udds_25c"), a123Both.between(t, "dyn20_25c", 2, 0.9, 0).Log, measured(t, a123, "sister_highway_25c")}
		},
	} {
		logs := logs()
		t.Run(cell, func(t *testing.T) {
			t.Parallel()
			s := load(cell)
			b := exported(t, s)
			b.build(t, cortexM4+"-ffunction-sections -fdata-sections -nostartfiles --specs=nano.specs -Wl,--gc-sections,-e,entries", "flash.c")
			var flashBytes, dataBytes int
			must(fmt.Sscan(strings.Split(b.run(t, "arm-none-eabi-size", "main"), "\n")[1], &flashBytes, &dataBytes))
			b.build(t, cortexM4+"-std=c99 --specs=rdimon.specs -Wl,--section-start=.vec=0", "drive.c", "start.c")
			for _, log := range logs {
				p := b.drive(t, s, log, strings.Fields(emulator)...)
				rmsPts, _ := p.apart(socPts)
				usual, most := p.apart(func(c *cRow, _ *estimator.Estimate) float64 { return float64(c.Instructions) })
				t.Logf("%s: %.4f points; %.0f instructions RMS and %.0f at most, %.0f to count and %.0f for a power; %d bytes of RAM, %.0f of stack and %d of flash",
					log.Name, rmsPts, usual, most, p.end.Count, p.end.Power, b.StateBytes, p.end.StackBytes, flashBytes+dataBytes)
				if rmsPts > 0.1 || most > 200_000 || usual < 1000 || b.StateBytes > 16_000 || p.end.StackBytes > 4000 || flashBytes+dataBytes > 44_000 {
					t.Fail()
				}
			}
		})
	}
}

func TestLongFirmwareOverAYear(t *testing.T) {
	needTools(t, "cc")
	for _, cell := range []string{"lg-hg2", "a123-lfp"} {
		t.Run(cell, func(t *testing.T) {
			t.Parallel()
			const dayS = 86400
			v, s := newVehicle(cell, 1, 1, 0, 1), load(cell)
			for day := 1.0; day <= 365; day++ {
				v.change(1, math.Pow(0.85, 1.0/365), math.Pow(1.3, 1.0/365))
				highSoC := 0.8
				if int(day)%7 == 0 {
					highSoC = 1
				}
				v.dtS = 10
				v.day(0.2+0.3*v.random.Float64(), highSoC)
				v.dtS = 90
				v.rest(day*dayS - v.timeS)
			}
			b := exported(t, s)
			b.build(t, "cc -O2"+strictC, "drive.c")
			p := b.drive(t, s, v.take(), "./main")
			// Until a full charge has shown the capacity, rounding can tip a split or a merge, and that can move an estimate by its sigma.
			firstWeeks := pair{rows: p.rows[:len(p.rows)/26], estimates: p.estimates}
			earlyPts, _ := firstWeeks.apart(socPts)
			_, earlySigmas := firstWeeks.apart(inSigmas)
			if t.Logf("in the first two weeks, %.3f points RMS and at most %.2f sigmas apart", earlyPts, earlySigmas); earlyPts > 0.5 || earlySigmas > 2 {
				t.Fail()
			}
			p.rows, p.estimates = p.rows[len(firstWeeks.rows):], p.estimates[len(firstWeeks.rows):]
			_, mostPts := p.apart(socPts)
			_, mostPct := p.apart(func(c *cRow, e *estimator.Estimate) float64 {
				return 100 * (float64(c.CapacityAh.Mean)/e.CapacityAh.Mean - 1)
			})
			if t.Logf("over the other %d samples, at most %.3f points of SoC and %.3f%% of capacity apart", len(p.rows), mostPts, mostPct); mostPts > 0.5 || mostPct > 0.5 {
				t.Fail()
			}
		})
	}
}
