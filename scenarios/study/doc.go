// Package study answers questions that take many runs: how the errors are spread
// over seeds, how they change with a scenario's keys, how little injection will
// do, and which of the paper's claims hold.
//
// One run shows one draw of the sensors' noise. A study repeats it over
// consecutive seeds, from the scenario's own, and every point of a study uses
// the same seeds. A difference between two points is then the doing of the keys
// and not of the noise.
//
// Runs are spread over goroutines, but each depends only on its plan and seed,
// so no result depends on how many there are.
package study
