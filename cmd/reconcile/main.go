// Reconcile installs the packages that a Git repository declares.
//
// Run "reconcile --help" for its commands and flags.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func main() {
	// Go ends a crash with exit code 2, which here means that a plan has steps.
	debug.SetTraceback("crash")
	tuneCollector()
	// The first signal lets the running step finish. The second ends us at once.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:]))
}

func run(ctx context.Context, args []string) int {
	a := new(app)
	root := a.rootCommand()
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	if err != nil && !a.started {
		err = usageError{fmt.Errorf("%w\nRun \"reconcile --help\" for usage", err)}
	}
	if _, reported := errors.AsType[verdict](err); err != nil && !reported {
		for _, line := range report.CleanLines(err.Error()) {
			if line != "" {
				note("reconcile: %s", line)
			}
		}
		if a.format == "json" || asksForJSON(args) {
			_ = report.JSON(os.Stdout, reconcile.Failure("", err)) // stderr has the message
		}
	}
	return exitCode(err)
}

// asksForJSON looks at arguments that may not have parsed.
func asksForJSON(args []string) bool {
	i := slices.Index(args, "--format")
	return slices.Contains(args, "--format=json") || i >= 0 && i+1 < len(args) && args[i+1] == "json"
}

// A usageError is a mistake in the command line or the config file.
type usageError struct{ error }

// A verdict is an outcome that has been reported, and is not plain success.
type verdict reconcile.Outcome

func (v verdict) Error() string { return string(v) }

func exitCode(err error) int {
	_, usage := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, verdict(reconcile.Planned)):
		return 2
	case errors.Is(err, verdict(reconcile.Held)):
		return 3
	case errors.Is(err, state.ErrLocked):
		return 4
	case usage:
		return 64
	}
	return 1
}
