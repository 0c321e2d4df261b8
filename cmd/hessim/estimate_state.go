package main

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/hessim/hessim/cmd/hessim/internal/output"
	"github.com/hessim/hessim/scenarios/lab"
	"github.com/hessim/hessim/scenarios/sim"
)

// estimate starts from the earlier logs if it was asked to. Either way it leaves a state that can be resumed, if the method has one.
func (c *estimateCommand) estimate(ctx context.Context, j *estimateJob, onRow func(*sim.Row)) (*lab.Estimation, error) {
	if start := c.programs.options(ctx).NewEstimator; start != nil {
		return lab.EstimateWith(ctx, j.plan, j.log, start(), onRow)
	}
	if !lab.Remembers(j.plan) {
		return lab.Estimate(ctx, j.plan, j.log, onRow)
	}
	if c.state == nil || !c.carry {
		c.state = new(lab.Carry)
	}
	result, err := c.state.Estimate(ctx, j.plan, j.log, onRow)
	if err == nil && !c.carry {
		result.Carried = nil
	}
	return result, err
}

// writeState writes the state to resume from, and the cells of a string.
func (c *estimateCommand) writeState(folder *output.Folder, cells *sim.String) error {
	if cells != nil {
		if err := folder.Write("cells.csv", cells.WriteCSV); err != nil {
			return err
		}
	}
	if c.state == nil {
		return nil
	}
	text, err := json.Marshal(c.state)
	return cmp.Or(err, folder.WriteBytes(lab.StateFile, append(text, '\n')))
}
