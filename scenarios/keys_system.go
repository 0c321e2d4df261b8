package scenarios

import "github.com/hessim/hessim/plant"

func (s *Scenario) storeKeys() []key {
	b, m, c := &s.Supercap, &s.Modules.Module, &s.Converter
	volts := limits{1e-2, 1e5}
	return []key{
		{"supercap.capacitance_f", orZero{number{&b.CapacitanceF, limits{1e-3, 1e7}}}, "Capacitance of the whole bank; with 0, there is no bank but for modules."},
		{"supercap.capacitance_f_per_v", number{&b.CapacitanceFPerV, limits{0, 1e7}}, "Added to it for each volt."},
		{"supercap.esr_ohm", number{&b.ESROhm, limits{0, ohms.hi}}, "Series resistance of the whole bank."},
		{"supercap.leakage_a", number{&b.LeakageA, limits{0, 100}}, "Leakage at max_voltage_v, in proportion below it."},
		{"supercap.min_voltage_v", number{&b.MinVoltageV, limits{0, volts.hi}}, "Bottom of the voltage window."},
		{"supercap.max_voltage_v", number{&b.MaxVoltageV, volts}, "Top of the voltage window."},
		{"supercap.initial_voltage_v", number{&b.InitialVoltageV, limits{0, volts.hi}}, "Voltage at the start. If it is 0, a passive bank starts at the battery's voltage, and any other at half its usable energy or, with no min_voltage_v, empty."},
		{"supercap.modules", count{&s.Modules.Count, 0, maxModules}, "Above 0, the bank is so many modules in place of the keys above, and the vehicle carries their mass."},
		{"supercap.module.capacitance_f", number{&m.CapacitanceF, limits{1e-3, 1e7}}, "Of one module. The defaults are Maxwell's BMOD0165."},
		{"supercap.module.esr_ohm", number{&m.ESROhm, limits{0, ohms.hi}}, "The same."},
		{"supercap.module.leakage_a", number{&m.LeakageA, limits{0, 100}}, "The same."},
		{"supercap.module.min_voltage_v", number{&m.MinVoltageV, limits{0, volts.hi}}, "The same."},
		{"supercap.module.max_voltage_v", number{&m.MaxVoltageV, volts}, "The same."},
		{"supercap.module.initial_voltage_v", number{&m.InitialVoltageV, limits{0, volts.hi}}, "The same."},
		{"supercap.module.mass_kg", number{&m.MassKg, limits{0, 1e4}}, "The same."},
		{"supercap.module.most_in_series", count{&m.MostInSeries, 1, maxModules}, "More modules than this make further strings. Only the bank's voltage depends on it, which matters if it is passive."},
		{"converter.side", orFirst[plant.Side]{choice[plant.Side]{&c.Side, plant.Sides()}}, "The store that is behind the converter. With none, the bank is straight across the battery."},
		{"converter.bus_min_v", number{&s.Bus.MinV, limits{0, volts.hi}}, "On the battery's side, the lowest voltage that the load accepts; 0 is the bank's own limit."},
		{"converter.bus_max_v", number{&s.Bus.MaxV, limits{0, volts.hi}}, "The same for the highest."},
		{"converter.kg_per_kw", number{&s.Modules.ConverterKgPerKW, limits{0, 1e3}}, "Its mass, which counts only with modules."},
		{"converter.rating_w", orZero{number{&c.RatingW, limits{1e-6, watts.hi}}}, "Most power at the bus, either way; 0 is the battery's nominal power at 2.75C."},
		{"converter.k0", number{&c.K0, limits{0, 0.1}}, "Standing loss, as a share of the rating; none while the converter rests."},
		{"converter.k1", number{&c.K1, limits{0, 0.3}}, "Loss in proportion to power."},
		{"converter.k2", number{&c.K2, limits{0, 0.3}}, "Loss in proportion to power squared, as a share of the rating at full power."},
		{"source.max_power_w", number{&s.Source.MaxPowerW, watts}, "Most power of a generator, fuel cell or supply line on the bus; 0 is none."},
		{"source.target_soc", number{&s.Source.TargetSoC, fraction}, "The estimated state of charge at which it holds the battery."},
		{"source.response_s", number{&s.Source.ResponseS, limits{1, timeScale.hi}}, "The time in which it follows the mean demand, and makes good a lack of charge."},
	}
}

func (s *Scenario) sensorKeys() []key {
	m := &s.Sensors
	return []key{
		{"sensors.voltage_noise_v", number{&m.VoltageNoiseV, limits{0, 10}}, "Standard deviation of one cell-voltage sample."},
		{"sensors.voltage_bias_v", number{&m.VoltageBiasV, limits{-1, 1}}, "Offset of the voltage sensor."},
		{"sensors.current_noise_a", number{&m.CurrentNoiseA, limits{0, 100}}, "Standard deviation of one cell-current sample."},
		{"sensors.current_bias_a", number{&m.CurrentBiasA, limits{-100, 100}}, "Offset of the current sensor."},
		{"sensors.current_gain_error_pct", number{&m.CurrentGainErrorPct, limits{-50, 50}}, "The current sensor reads this much high."},
		{"sensors.voltage_delay_s", number{&m.VoltageDelayS, limits{0, 10}}, "The voltage reading is this much older than the current's. It may be a small part of a step."},
		{"sensors.voltage_step_v", orZero{number{&m.VoltageStepV, limits{1e-9, 1}}}, "Voltage readings are rounded to this; 0 does not round."},
		{"sensors.current_step_a", orZero{number{&m.CurrentStepA, limits{1e-12, 100}}}, "The same for current."},
		{"sensors.temperature_noise_c", number{&m.TemperatureNoiseC, limits{0, 10}}, "Standard deviation of one temperature sample."},
		{"sensors.temperature_bias_c", number{&m.TemperatureBiasC, limits{-50, 50}}, "Offset of the temperature sensor."},
		{"sensors.sample_s", number{&m.SampleS, limits{1e-4, 3600}}, "Time between the estimator's samples, rounded to whole steps."},
		{"sensors.step1_sample_s", number{&m.Step1SampleS, limits{1e-4, 3600}}, "The same during Step 1, and while an on-demand tone sounds if it is the shorter."},
	}
}

func (s *Scenario) loadKeys() []key {
	l, v := &s.Load, &s.Vehicle
	return []key{
		{"load.cycle", choice[string]{&l.Cycle, cycleNames}, "Built-in profile. The last three are constant. For any other, use load.file."},
		{"load.file", file{&l.File}, "Your own speed, power or current profile. Wins over cycle."},
		{"load.time_s", list{&s.Profile.TimeS, seconds, maxTablePoints}, "Or the times of a short profile. Give a time twice for a step. Wins over an inherited cycle or file."},
		{"load.power_w", list{&s.Profile.PowerW, limits{-watts.hi, watts.hi}, maxTablePoints}, "The power at each of those times, with straight lines between them."},
		{"load.repeat", count{&l.Repeat, 1, maxSteps}, "Times to play the profile."},
		{"load.start_s", number{&l.StartS, seconds}, "Rest before the profile."},
		{"load.duration_s", number{&l.DurationS, limits{timeScale.lo, seconds.hi}}, "Length of a constant profile."},
		{"load.peak_power_w", number{&l.PeakPowerW, watts}, "Scale the profile to this peak; 0 leaves it unscaled. Replaces an inherited peak_current_c."},
		{"load.peak_current_c", number{&l.PeakCurrentC, cRate}, "Or scale it to this peak current. Replaces an inherited peak_power_w."},
		{"load.trips", count{&l.Trips, 1, maxSteps}, "Times to go through the rest, the repeats and the time parked."},
		{"load.parked_s", number{&l.ParkedS, seconds}, "Time on a charger at the end of each trip."},
		{"load.recharge_c", number{&l.RechargeC, cRate}, "That charger's current."},
		{"load.recharge_soc", number{&l.RechargeSoC, fraction}, "It stops at this estimated state of charge, or at a limit."},
		{"vehicle.mass_kg", number{&v.MassKg, limits{1, 1e7}}, "Mass with its load and its battery, and without any supercap.modules."},
		{"vehicle.rotating_mass_kg", number{&v.RotatingMassKg, limits{0, 1e6}}, "Inertia of the wheels, as an equivalent mass."},
		{"vehicle.drag_coefficient", number{&v.DragCoefficient, limits{0, 10}}, "Aerodynamic drag coefficient."},
		{"vehicle.frontal_area_m2", number{&v.FrontalAreaM2, limits{0, 100}}, "Frontal area."},
		{"vehicle.rolling_coefficient", number{&v.RollingCoefficient, fraction}, "Rolling resistance coefficient."},
		{"vehicle.drive_efficiency", number{&v.DriveEfficiency, limits{0.1, 1}}, "Between bus and wheels, either way."},
		{"vehicle.regen_share", number{&v.RegenShare, fraction}, "Share of braking power that the motor takes."},
		{"vehicle.auxiliary_w", number{&v.AuxiliaryW, watts}, "Constant draw."},
		{"vehicle.motor_w", number{&v.MotorW, watts}, "Most power at the wheels, driving or braking; 0 is no limit."},
	}
}
