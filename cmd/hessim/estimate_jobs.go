package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/lab"
)

// ofCell divides a log down where --pack asks for that. One with its cells' voltages shows by itself that it is a pack's.
func (c *estimateCommand) ofCell(s *scenarios.Scenario, log lab.Log) lab.Log {
	if b := &s.Battery; c.pack && log.SeriesCells < 1.5 {
		return log.OfPack(b.Series, b.Parallel)
	}
	return log
}

// estimateJob is a log with the scenario as adapted to it.
type estimateJob struct {
	log      lab.Log
	scenario *scenarios.Scenario
	plan     *scenarios.Plan
}

// prepareAll reads each log and makes its plan. Where logs are carried, one that cannot be used is left out with a warning, unless none can.
func (c *estimateCommand) prepareAll(s *scenarios.Scenario, names []string) (jobs []estimateJob, err error) {
	if err := checkCount("--temperature-c", c.temperatureC, len(names)); err != nil {
		return nil, err
	}
	var generic []string
	prepareOne := func(k int) (estimateJob, error) {
		log, err := c.tables.log(names[k], "--temperature-c", c.temperatureC, k, len(names) > 1)
		if err != nil {
			return estimateJob{}, err
		}
		if c.capacityAh > 0 && generic == nil {
			warning, err := lab.ScaleToLog(s, c.ofCell(s, log), c.capacityAh)
			if generic = []string{warning}; err != nil {
				return estimateJob{}, badInput{err}
			}
		}
		return c.prepare(s.Clone(), log)
	}
	var firstFault error
	for k, name := range names {
		j, err := prepareOne(k)
		if err == nil {
			jobs = append(jobs, j)
			continue
		}
		if _, missing := os.Stat(pathOf(name)); !c.carry || missing != nil {
			return nil, err
		}
		firstFault, c.leftOut = cmp.Or(firstFault, err), append(c.leftOut, fmt.Sprintf("%s was left out, and is not counted among the logs: %v", pathOf(name), err))
	}
	if len(jobs) == 0 {
		return nil, firstFault
	}
	jobs[0].plan.Warnings = append(generic, jobs[0].plan.Warnings...)
	return jobs, nil
}

func (c *estimateCommand) prepare(s *scenarios.Scenario, log lab.Log) (estimateJob, error) {
	if b := &s.Battery; c.pack && b.Series*b.Parallel == 1 && log.SeriesCells == 0 && c.parallel == 0 {
		return estimateJob{}, badInputf("--pack needs the pack's layout; give it with --set battery.series=N and --set battery.parallel=M")
	}
	log = c.ofCell(s, log)
	plan, err := lab.Prepare(s, log)
	if err != nil {
		return estimateJob{}, badInput{err}
	}
	if c.temperatureC != nil && c.programs.Estimator == "" && !plan.Estimator.Model.FeelsTemperature() && plan.Fitted.TemperatureC == [2]float64{} {
		plan.Warnings = append(plan.Warnings, "--temperature-c acts on nothing, as the estimator's model does not depend on temperature")
	}
	if c.carry && (c.programs.Estimator != "" || !lab.Remembers(plan)) {
		return estimateJob{}, badInputf("--carry and --resume need the joint or the batch method")
	}
	return estimateJob{log, s, plan}, nil
}
