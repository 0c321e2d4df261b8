// Package lab joins scenarios to a test bench: it fits a cell to measured logs,
// runs the estimators on a log, and exports a profile for a cycler to play.
//
// A log's row gives the current at its instant. Unless the log has a column of
// mean currents, that current is taken to have flowed since the row before, as a
// cycler writes a row at the end of each step.
//
// A log with no temperature is taken to be at the scenario's ambient; [Log.At] gives it one.
//
// Nothing is counted across a gap in the logging. The joint method widens its
// sigmas and carries on; whatever else would need the missing charge refuses.
package lab
