// Package plots turns results into figures for a journal.
//
// A run has far more steps than a figure has pixels. A [Recorder] therefore takes
// the rows as they are made and keeps, for each narrow slice of time, the least,
// the greatest and the mean of every signal. Memory stays flat, and a tone keeps
// its full height where picking every nth point would alias it.
//
// The figures share their conventions: true values are dashed, a pale band is ±3
// standard deviations of an estimate, and grey spans are the estimator's steps.
// A [Figure] holds only data; [Figure.Write] draws it in a [Style], and a
// [Report] sets figures and tables on one page.
package plots
