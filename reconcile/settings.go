package reconcile

import (
	"context"

	"github.com/reconcile/reconcile/reconcile/internal/advice"
	"github.com/reconcile/reconcile/reconcile/internal/apply"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/export"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/pass"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
)

func (e *Engine) options() desired.Options {
	return desired.Options{Env: e.Env, Provided: e.Provided, Ignore: e.Ignore, Progress: e.progress("reading")}
}

func (e *Engine) target() Target {
	return Target{Env: e.Env, Repo: e.Repo, Ref: e.Ref, Path: e.Path}
}

func (e *Engine) settings(dryRun bool) pass.Settings {
	s := pass.Settings{Resolver: &e.resolver, Recorder: &e.recorder, Options: e.options(), Target: e.target(),
		Loader: facesOf(e.Loader), KeepGoing: e.KeepGoing, Heal: e.Heal, Progress: e.progress("applying"),
		OnPlan: func(*pass.Pass) {}, OnStep: func(StepReport) {}}
	s.Guard = guard.Settings{Env: e.Env, MaxRemove: e.MaxRemove, AllowRemove: e.AllowRemove, HasLoader: e.Loader != nil, DryRun: dryRun}
	if e.unlike == nil {
		e.unlike = pass.Unlike{}
	}
	s.Export, s.Unlike = exportOf(e.Loader), e.unlike
	s.Guard.Advice = advice.Adviser{DirFlags: e.DirFlags, CanPull: s.Export.Export != nil}
	if checker, ok := e.Loader.(Checker); ok {
		s.Check = checker.Check
	}
	if e.OnPlan != nil {
		s.OnPlan = func(p *pass.Pass) { e.OnPlan(resultOf(p)) }
	}
	if e.OnStep != nil {
		s.OnStep = e.OnStep
	}
	return s
}

func (e *Engine) progress(stage string) func(done, total int) {
	return func(done, total int) {
		if e.Progress != nil {
			e.Progress(stage, done, total)
		}
	}
}

// facesOf returns all that a loader can do, or nil if there is none.
func facesOf(l Loader) *apply.Loader {
	if l == nil {
		return nil
	}
	faces := &apply.Loader{Load: l.Load}
	if lister, ok := l.(Lister); ok {
		faces.List = func(ctx context.Context) (platform.List, error) {
			list, err := lister.List(ctx)
			if err != nil {
				return nil, err
			}
			return platform.Index(list), nil
		}
	}
	if finisher, ok := l.(Finisher); ok {
		faces.Finish = finisher.Finish
	}
	return faces
}

// exportOf returns what a loader, which may be nil, can do for a comparison with an export.
func exportOf(l Loader) (faces export.Loader) {
	if exporter, ok := l.(Exporter); ok {
		faces.Export = exporter.Export
	}
	if packer, ok := l.(Packer); ok {
		faces.Packs = packer.Packs
	}
	return faces
}
