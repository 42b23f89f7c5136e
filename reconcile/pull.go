package reconcile

import (
	"context"
	"errors"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/pull"
)

// WorkTree is [api.WorkTree].
type WorkTree = api.WorkTree

// Pull is [api.Pull].
const Pull = api.Pull

// Pull writes the platform's version of packages into a work tree: those that keys name,
// or with none each package to install. The loader must be an [Exporter]. The result has
// a step for each package that differs. If one is refused, none is written.
func (e *Engine) Pull(ctx context.Context, tree WorkTree, keys []string) *Result {
	return e.pull(ctx, pull.Settings{Tree: tree}, keys)
}

// PlanPull is the dry run of [Engine.Pull].
func (e *Engine) PlanPull(ctx context.Context, tree WorkTree, keys []string) *Result {
	return e.pull(ctx, pull.Settings{Tree: tree, DryRun: true}, keys)
}

func (e *Engine) pull(ctx context.Context, s pull.Settings, keys []string) *Result {
	r := newResult("", Unchanged)
	err := e.prepareToPull(ctx, &s)
	if err == nil && s.Desired.Incomplete {
		r.Outcome, r.Diagnostics = Invalid, s.Desired.Diagnostics()
		return r
	}
	var done pull.Result
	if err == nil {
		done, err = pull.Run(ctx, s, keys)
		r.Steps, r.Completed, r.Diagnostics = append(r.Steps, done.Steps...), done.Completed, s.Desired.Publish(done.Faults)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		r.fail(diag.PassFailed, errors.New("the pull was interrupted"))
	case err != nil:
		r.fail(diag.PassFailed, err)
	case done.Faults.HasErrors():
		r.Outcome = Failed
	case r.Completed > 0:
		r.Outcome = Applied
	case len(r.Steps) > 0:
		r.Outcome = Planned
	}
	return r
}

// prepareToPull fills in what the engine and its loader give to a pull.
func (e *Engine) prepareToPull(ctx context.Context, s *pull.Settings) (err error) {
	s.Loader, s.Ignore = exportOf(e.Loader), e.Ignore
	switch {
	case s.Tree.Root() == "":
		return errors.New("a pull needs a Git work tree, where a commit can bring back what it overwrites")
	case s.Loader.Export == nil:
		return errors.New("a pull needs a loader that can export; set loader.export or [loader.creatio] in the config file")
	}
	s.List = facesOf(e.Loader).List
	s.Progress = func(stage string, done, total int) { e.progress(stage)(done, total) }
	outliner := desired.NewOutliner()
	s.Resolve = func(src api.Source) (*desired.Set, error) { return outliner.Resolve(ctx, src, e.options()) }
	s.Desired, err = s.Resolve(s.Tree)
	return err
}
