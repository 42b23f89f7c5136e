package reconcile

import (
	"context"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/pass"
)

// Environments returns the values of [Engine.Env] that src is meant for, in order.
// "" is among them unless reconcile.toml has two environments or more: a single
// one is an exception to the rest of the file. There are none only if that file
// is too faulty to tell.
func (e *Engine) Environments(ctx context.Context, src Source) ([]string, error) {
	return desired.Environments(ctx, src, e.Ignore)
}

// PlanFirstInstall is a dry run against a data directory that has nothing yet.
// It does not ask the platform.
func (e *Engine) PlanFirstInstall(ctx context.Context, src Source) *Result {
	p := pass.New(src, e.settings(true))
	p.Run(ctx, p.StartFromNothing, p.Resolve, p.MakePlan, p.CheckSteps, p.Judge)
	return resultOf(p)
}
