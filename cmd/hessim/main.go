// Hessim simulates a battery and a supercapacitor under one controller, with
// identification tones on the battery and an estimator in the loop.
//
// Run "hessim help" for the commands. The exit status is 0 for a result, 2 for
// bad input or usage, and 1 for anything else.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hessim/hessim/cmd/hessim/internal/external"
	"github.com/hessim/hessim/cmd/hessim/internal/output"
	"github.com/hessim/hessim/scenarios"
	"github.com/hessim/hessim/scenarios/study"
)

func main() {
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(execute(ctx, newRoot()))
}

// badInput marks an error that the user can mend.
type badInput struct{ error }

func (b badInput) Unwrap() error { return b.error }

func badInputf(format string, args ...any) error { return badInput{fmt.Errorf(format, args...)} }

func execute(ctx context.Context, root *cobra.Command) int {
	// Cobra's own errors, about commands, flags and arguments, all come before this hook.
	parsed := false
	root.PersistentPreRun = func(*cobra.Command, []string) { parsed = true }
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !parsed:
		root.PrintErrf("hessim: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
		return 2
	case err == context.Canceled: //nolint:errorlint // a wrapped one has more to say
		err = errors.New("interrupted; earlier results are untouched")
	}
	root.PrintErrln("hessim:", err)
	if errors.As(err, new(badInput)) || errors.As(err, new(scenarios.Faults)) || errors.As(err, new(study.Refusal)) || errors.As(err, new(*external.Error)) ||
		errors.Is(err, output.ErrInput) {
		return 2
	}
	return 1
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "hessim",
		Short: "Simulate a battery/supercapacitor system that identifies its own battery",
		Example: `  hessim run                                  the default scenario, with figures
  hessim run paper-20c --set seed=7           a built-in scenario, with one change
  hessim init nedc -o mine.toml               a commented scenario to edit
  hessim tune nedc --target rs=0.6            the least injection that finds Rs to 0.6%
  hessim size bus                             whether a supercapacitor pays, and how large
  hessim fit drive.csv --slow-test c20.csv    your own cell, from its logs`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(os.Stdout)
	root.SetVersionTemplate("hessim {{.Version}}\n")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
		}
		root.AddCommand(commands...)
	}
	group("Simulate a system:", newRunCommand(), newListCommand(), newInitCommand(), newCheckCommand(), newCompareCommand())
	group("Study many runs:", newSweepCommand(), newMergeCommand(), newTuneCommand(), newSizeCommand(), newFiguresCommand())
	group("Read measured logs:", newInspectCommand(), newFitCommand(), newEstimateCommand(), newImpedanceCommand())
	group("Go to a cycler or a board:", newExportCommand(), newFirmwareCommand())
	root.AddCommand(&cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) { cmd.Println("hessim", version()) },
	})
	addCompletions(root)
	return root
}
