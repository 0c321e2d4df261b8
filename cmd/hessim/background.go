package main

import "github.com/hessim/hessim/scenarios/sim"

// inBackground hands rows to use on another core, in order, since writing a row takes
// nearly as long as estimating it. wait returns once all have been used.
func inBackground(use func(*sim.Row)) (add func(*sim.Row), wait func()) {
	const batchRows = 1024
	full, empty := make(chan []sim.Row), make(chan []sim.Row, 2)
	empty <- make([]sim.Row, 0, batchRows)
	go func() {
		defer close(empty)
		for rows := range full {
			for k := range rows {
				use(&rows[k])
			}
			empty <- rows[:0]
		}
	}()
	batch := make([]sim.Row, 0, batchRows)
	add = func(r *sim.Row) {
		if batch = append(batch, *r); len(batch) == batchRows {
			full <- batch
			batch = <-empty
		}
	}
	wait = func() {
		full <- batch
		close(full)
		for open := true; open; {
			_, open = <-empty
		}
	}
	return add, wait
}
