// Package reconcile works out which packages a snapshot of files asks for,
// compares that with a data directory, and applies the difference.
//
// An [Engine] does each in one call: [Engine.Plan] for a dry run,
// [Engine.Compare] for a dry run against another snapshot, and [Engine.Apply].
// Each returns a [Result] whatever the outcome. [Engine.Resolve] gives the
// desired packages alone, to look at.
package reconcile

import (
	"context"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
)

// DefaultMaxRemove is the usual value of [Engine.MaxRemove].
const DefaultMaxRemove = 10

// An Engine runs passes. It keeps what it has parsed, so a later pass costs in
// proportion to what changed. It is not safe for concurrent use.
type Engine struct {
	// Env chooses an environment of reconcile.toml.
	Env string
	// Provided adds to the provided list of reconcile.toml.
	Provided []string
	// Ignore lists folders of the source that hold no packages, such as the
	// data directory.
	Ignore []string
	// MaxRemove is the most packages that a plan may remove without being held.
	MaxRemove int
	// AllowRemove applies a plan that RemovalHeld would hold.
	AllowRemove bool
	// Loader is optional. With none, the installed tree is the result.
	Loader Loader
	// KeepGoing goes on after a failed step with those that do not need it, but
	// with no removal.
	KeepGoing bool
	// Heal sends a package again when it was changed on the platform.
	Heal bool
	// Progress is optional, and may be called from several goroutines.
	Progress func(stage string, done, total int)

	resolver desired.Resolver
	// last is the attempt that this engine recorded most recently.
	last *attempt
}

func (e *Engine) progress(stage string) func(done, total int) {
	return func(done, total int) {
		if e.Progress != nil {
			e.Progress(stage, done, total)
		}
	}
}

// Validate reports a mistake in the engine's fields, which would fail every pass.
func (e *Engine) Validate() error { return e.options().Validate() }

// Resolve reads and checks src. Faults in the files are diagnostics of the
// result; an error means that src could not be read.
func (e *Engine) Resolve(ctx context.Context, src Source) (*Desired, error) {
	set, err := e.resolver.Resolve(ctx, src, e.options())
	if err != nil {
		return nil, err
	}
	return &Desired{set}, nil
}

func (e *Engine) options() desired.Options {
	return desired.Options{Env: e.Env, Provided: e.Provided, Ignore: e.Ignore, Progress: e.progress("reading")}
}
