package main

import (
	"github.com/spf13/cobra"
)

const (
	maxSeeds   = 1_000_000
	maxWorkers = 4096
)

// effortFlags is how a command of many runs is told how hard to work.
type effortFlags struct {
	seeds, workers int
}

func (f *effortFlags) register(cmd *cobra.Command, seeds int, usage string) {
	cmd.Flags().IntVar(&f.seeds, "seeds", seeds, usage)
	f.registerWorkers(cmd)
}

func (f *effortFlags) registerWorkers(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.workers, "workers", 0, "run `N` at a time (default all cores)")
}

func (f *effortFlags) check() error {
	switch {
	case f.seeds < 1 || f.seeds > maxSeeds:
		return badInputf("--seeds is %d; expected 1 to %d", f.seeds, maxSeeds)
	case f.workers < 0 || f.workers > maxWorkers:
		return badInputf("--workers is %d; expected 1 to %d", f.workers, maxWorkers)
	}
	return nil
}
