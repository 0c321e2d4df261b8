// Package scenarios turns TOML into a checked description of a run.
//
// A scenario is built in layers, each overriding the one before: the built-in
// nedc, then any base that the file names, the file itself, and last the
// KEY=VALUE overrides. So a file holds only what it changes.
//
// [Load] reads the layers into a [Scenario], which mirrors the keys and may be
// edited. [Scenario.Prepare] checks it, reads the files that it names and returns
// a [Plan], which package sim runs. Both report every fault at once, as [Faults].
package scenarios
