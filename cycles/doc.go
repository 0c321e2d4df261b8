// Package cycles brings time series in from outside: drive cycles, the road
// load that turns speed into power, cycler logs, and tables of a cell.
//
// # Tables
//
// [Read] is the one reader for all of them. It finds the header among the title
// rows, knows columns by name and unit, and converts to seconds, amperes, volts,
// watts and metres per second, with current and power positive on discharge.
// [Options] overrides what it would detect, and may be written after a file's name.
//
// Time may not run backwards. Rows that share a time are all kept: the interval
// between them has no length, so it is a jump that carries no charge or energy.
//
// A series is also searched for gaps, and a log's sign is checked against the way
// that its voltage answers its current. A log's frozen rows and dropouts are cut out, and
// a gap is bridged if the file's own counter gives its charge. Each of these brings a warning.
//
// # Profiles
//
// A [Profile] joins its points with straight lines. [Profile.Resample] gives the
// mean over each step and not a sample of it, so energy is kept at any step.
package cycles
