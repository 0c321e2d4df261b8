// Package reader finds the table in a file and reads its columns in SI units, with
// current and power positive on discharge.
//
// It works in this order, with a file for each step:
//
//   - header.go finds the line that names the columns, by the names in quantity.go and makers.go.
//   - rows.go tells the rows of data from the rest, and sheets.go carries on over a workbook's sheets.
//   - times.go settles the time, and stamps.go checks it against any time of day beside it.
//   - wrapped.go and sentinels.go mend what a logger's integers did to it.
//   - units.go, sign.go and codes.go convert what was read.
//   - side.go and cells.go read what stands beside a log: counters of charge, and the voltages of a string's cells.
//
// Whatever is assumed or left out gets a warning. What could be read two ways is refused.
// Either names the option that decides it, as [Advise] words it.
package reader
