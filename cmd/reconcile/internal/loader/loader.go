// Package loader is the command loader: it reaches a platform through the
// operator's own programs.
package loader

import (
	"context"
	"encoding/json"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/reconcile"
)

// Options are the commands of a loader, and how they run.
type Options struct {
	// Load runs for each step. List, Finish and Export are optional.
	Load, List, Finish, Export []string
	// Packs is needed with Export. See [reconcile.Packer].
	Packs func(src reconcile.Source, path string) (func(file string) bool, error)

	Dir     string
	Timeout time.Duration
	// Marker guards Load and Finish against orphans.
	Marker process.Marker
	// OnLine is optional. It gets each line of output, but for the list itself.
	OnLine func(line string)
}

// New returns a loader that is a [reconcile.Lister], a [reconcile.Finisher] or a
// [reconcile.Exporter] only if it has that command.
func New(o Options) reconcile.Loader {
	load := stepper{o.command(o.Load), o.Marker}
	list := lister{o.command(o.List)}
	finish := finisher{o.command(o.Finish), o.Marker}
	if len(o.Export) > 0 {
		return o.withExport(load, list, finish)
	}
	switch lists, finishes := len(o.List) > 0, len(o.Finish) > 0; {
	case lists && finishes:
		return struct {
			stepper
			lister
			finisher
		}{load, list, finish}
	case lists:
		return struct {
			stepper
			lister
		}{load, list}
	case finishes:
		return struct {
			stepper
			finisher
		}{load, finish}
	}
	return load
}

func (o Options) command(argv []string) process.Command {
	return process.Command{Argv: argv, Dir: o.Dir, Timeout: o.Timeout, OnLine: o.OnLine}
}

type stepper struct {
	command process.Command
	marker  process.Marker
}

func (s stepper) Load(ctx context.Context, call *reconcile.Call) error {
	stdin, err := json.Marshal(call)
	if err != nil {
		return err
	}
	return s.marker.Run(ctx, s.command, environment(call), append(stdin, '\n'))
}

type finisher struct {
	command process.Command
	marker  process.Marker
}

func (f finisher) Finish(ctx context.Context) error { return f.marker.Run(ctx, f.command, nil, nil) }
