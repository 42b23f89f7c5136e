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
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/pass"
	"github.com/reconcile/reconcile/reconcile/internal/record"
	"github.com/reconcile/reconcile/state"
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
	// AllowRemove applies a plan that RemovalHeld, UndeclaredLoss or
	// IdentityChanged would hold.
	AllowRemove bool
	// Loader is optional. With none, the installed tree is the result.
	Loader Loader
	// KeepGoing goes on after a failed step with those that do not need it, but
	// with no removal.
	KeepGoing bool
	// Heal sends a package again when it was changed on the platform.
	Heal bool

	// Repo, Ref and Path say what the source is, for [ReadStatus].
	Repo, Ref, Path string
	// DirFlags end the commands that hints give, so that they find the data
	// directory: " --dir /var/lib/reconcile".
	DirFlags string
	// Progress is optional, and may be called from several goroutines.
	Progress func(stage string, done, total int)
	// OnPlan is optional, and is given the plan before a loader's first step.
	OnPlan func(*Result)
	// OnStep is optional, and is called as each of a loader's steps begins and ends.
	OnStep func(StepReport)

	resolver desired.Resolver
	recorder record.Recorder
	unlike   pass.Unlike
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

// Plan is a dry run against a data directory. It takes no lock and writes nothing.
func (e *Engine) Plan(ctx context.Context, src Source, dir state.Dir) *Result {
	p := pass.New(src, e.settings(true))
	p.Run(ctx, p.ReadDir(dir), p.AwaitCheckout, p.AskPlatform, p.Recall, p.Resolve, p.LoadBaseline,
		p.RecognisePulled, p.MakePlan, p.CheckSteps, p.Judge, p.AwaitResume)
	return resultOf(p)
}

// Compare is a dry run against what base would install. An invalid base does not
// count against src: the guards then only warn, because they may be mistaken.
func (e *Engine) Compare(ctx context.Context, src, base Source) *Result {
	p := pass.New(src, e.settings(true))
	p.Run(ctx, p.ImagineBaseline(base), p.Resolve, p.MakePlan, p.CheckSteps, p.Judge)
	return resultOf(p)
}

// Apply runs one pass, and records how it went for [ReadStatus] and
// [ReadHistory]. When ctx is done, a loader step that has begun is let finish.
func (e *Engine) Apply(ctx context.Context, src Source, store *state.Store) *Result {
	record.Recover(store)
	p := pass.New(src, e.settings(false))
	p.Run(ctx, p.ReadStore(store), p.AwaitCheckout, p.AskPlatform, p.Recall, p.Resolve, p.LoadBaseline,
		p.AwaitCheckout, // again, since a work tree is read late
		p.RecognisePulled, p.MakePlan, p.CheckSteps, p.Judge, p.AwaitResume, p.Announce, p.Apply)
	if p.Interrupted(ctx) {
		return resultOf(p)
	}
	return e.record(store, resultOf(p), &p.Pass)
}

// Adopt records packages of src as installed, with no loader call: those that keys
// name, or with none every new one. If the loader is a [Lister], it takes only
// what the platform has.
func (e *Engine) Adopt(ctx context.Context, src Source, store *state.Store, keys []string) *Result {
	record.Recover(store)
	p := pass.New(src, e.settings(false))
	p.Run(ctx, p.ReadStore(store), p.AwaitCheckout, p.AskPlatform, p.Resolve, p.LoadBaseline,
		p.MakePlan, p.Adopt(keys), p.Judge, p.ApplyAdoption)
	if p.Outcome != Applied && p.Outcome != Held {
		return resultOf(p) // Nothing was done, so the last pass stays on show.
	}
	return e.record(store, resultOf(p), &p.Pass)
}

// PlanAdoption is the dry run of [Engine.Adopt].
func (e *Engine) PlanAdoption(ctx context.Context, src Source, dir state.Dir, keys []string) *Result {
	p := pass.New(src, e.settings(true))
	p.Run(ctx, p.ReadDir(dir), p.AwaitCheckout, p.AskPlatform, p.Resolve, p.LoadBaseline,
		p.MakePlan, p.Adopt(keys), p.Judge)
	return resultOf(p)
}

// Record notes a result that did not come from [Engine.Apply], such as a
// [Failure] to fetch, for [ReadStatus] and [ReadHistory]. It returns r.
func (e *Engine) Record(store *state.Store, r *Result) *Result {
	record.Recover(store)
	p := &record.Pass{Target: e.target(), Commit: r.Commit, Outcome: r.Outcome, Steps: r.Steps, Completed: r.Completed,
		Waiting: r.Waiting, Diagnostics: r.Diagnostics}
	return e.record(store, r, p)
}

func (e *Engine) record(store *state.Store, r *Result, p *record.Pass) *Result {
	if err := e.recorder.Record(store, p); err != nil && r.Outcome != Failed {
		r.fail(diag.PassFailed, err)
	}
	return r
}
