package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// A baseFlag is the value of --base: REF, or REF...HEAD for the commit at which
// the head left REF.
type baseFlag struct {
	text   string
	ref    string
	forked bool
	head   string // what follows the dots
}

func parseBase(text string) baseFlag {
	ref, head, forked := strings.Cut(text, "...")
	return baseFlag{text: text, ref: ref, forked: forked, head: head}
}

// compare plans head against what --base would install: for the engine's
// environment, or with --all-envs for each.
func (a *app) compare(ctx context.Context, w *workspace, head *gitsource.Snapshot, f passFlags) *report.Report {
	base := parseBase(f.base)
	rep, err := a.planAgainst(ctx, w, head, base, f.allEnvs)
	if err == nil {
		return rep
	}
	failure := reconcile.Failure(head.Commit(), fmt.Errorf("cannot use --base: %w", err))
	// Only a checkout can fetch what it lacks.
	if w.source.Dir() != "" {
		failure.Diagnostics[0].Hint = a.baseHint(ctx, base, err)
	} else if errors.Is(err, gitsource.ErrShallow) {
		failure.Diagnostics[0].Hint = "to get the history, run this in that repository: git fetch --unshallow"
	}
	return report.Of(failure)
}

func (a *app) planAgainst(ctx context.Context, w *workspace, head *gitsource.Snapshot, base baseFlag, allEnvs bool) (rep *report.Report, err error) {
	ref := base.ref
	var fork gitsource.ForkPoint
	if base.forked {
		fork, err = a.forkPoint(ctx, w, head, base)
		if err != nil {
			return nil, err
		}
		ref = fork.Commit
	}
	err = a.withBase(ctx, ref, func(s *gitsource.Snapshot) {
		ahead := !base.forked && w.isAhead(ctx, s, head)
		plan := func() *reconcile.Result {
			result := w.engine.Compare(ctx, head, s)
			if ahead {
				result.Diagnostics = append(result.Diagnostics, baseAhead(ref))
			}
			return result
		}
		if allEnvs {
			rep = w.compareEach(ctx, head, s, plan)
		} else {
			rep = report.Of(plan())
		}
		rep.Warn(report.TagWarnings(fork))
		rep.Warn(report.TagWarnings(s))
	})
	return rep, err
}

// commitOf returns a ref for the commit of a snapshot, or for that under a work tree.
func commitOf(s *gitsource.Snapshot) string { return cmp.Or(s.Commit(), "HEAD") }

func (a *app) forkPoint(ctx context.Context, w *workspace, head *gitsource.Snapshot, base baseFlag) (gitsource.ForkPoint, error) {
	// To Git this is HEAD. In a pipeline it is an unset variable, which would hide every change.
	if base.ref == "" {
		return gitsource.ForkPoint{}, fmt.Errorf("%s has no branch before the dots: write it as in main...HEAD", base.text)
	}
	if !a.namesHead(ctx, head, base.head) {
		return gitsource.ForkPoint{}, fmt.Errorf("%s is not the commit that is being checked: choose that with --ref, and write%s", base.head, shell.Flag("--base", base.ref+"...HEAD"))
	}
	return w.source.ForkPoint(ctx, base.ref, commitOf(head))
}

// namesHead reports whether ref stands for the commit being checked, as HEAD always does.
func (a *app) namesHead(ctx context.Context, head *gitsource.Snapshot, ref string) bool {
	if ref == "" || ref == "HEAD" || ref == "@" {
		return true
	}
	resolve := func(ref string) (commit string) {
		_ = a.withBase(ctx, ref, func(s *gitsource.Snapshot) { commit = s.Commit() }) // "" tells of a failure.
		return commit
	}
	checked := head.Commit()
	if checked == "" {
		checked = resolve("HEAD")
	}
	return checked != "" && resolve(ref) == checked
}

// isAhead reports whether base is known to have commits that head lacks.
func (w *workspace) isAhead(ctx context.Context, base, head *gitsource.Snapshot) bool {
	if base.Commit() == "" || base.Commit() == head.Commit() {
		return false
	}
	contained, err := w.source.IsAncestor(ctx, base.Commit(), commitOf(head))
	return err == nil && !contained
}

func baseAhead(ref string) reconcile.Diagnostic {
	return reconcile.Diagnostic{
		Severity: reconcile.SeverityWarning,
		Code:     "BaseAhead",
		Message:  ref + " has commits that this one lacks, so the plan shows their changes as undone",
		Hint:     "to see only the changes of this branch, use" + shell.Flag("--base", ref+"...HEAD"),
	}
}

// withBase calls use on the package folder at ref.
func (a *app) withBase(ctx context.Context, ref string, use func(*gitsource.Snapshot)) error {
	// The base is only a yardstick, so it need not be signed.
	opts := a.cfg.Source
	opts.Ref, opts.Worktree = ref, false
	opts.AllowedSignersFile, opts.PGPKeyringFile, opts.AcceptSignedTags = "", "", false
	source, err := gitsource.New(opts)
	if err != nil {
		return err
	}
	defer source.Close()
	base, err := source.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer base.Close()
	use(base)
	return nil
}
