package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// baseHint says how to mend --base in a checkout, or returns "". The command ends
// the hint, so that it is easy to copy.
func (a *app) baseHint(ctx context.Context, base baseFlag, err error) string {
	switch {
	case !base.forked && strings.Contains(base.text, ".."):
		return "for the changes of this branch, write three dots:" + shell.Flag("--base", strings.Replace(base.text, "..", "...", 1))
	case errors.Is(err, gitsource.ErrShallow):
		return "CI checkouts often lack the history; to get it, run: git fetch --unshallow"
	case errors.Is(err, gitsource.ErrRefNotFound):
		return a.missingBaseHint(ctx, base)
	}
	return ""
}

func (a *app) missingBaseHint(ctx context.Context, base baseFlag) string {
	ref := base.ref
	if ref == "HEAD" || ref == "@" {
		return "leave out --base until there is a first commit"
	}
	const lead = "CI checkouts often lack the base"
	name := ref[:strings.IndexAny(ref+"~", "~^")]
	// A small depth would cut a complete clone short. This one is what --unshallow
	// asks for, but a complete clone accepts it too.
	fetch := "git fetch"
	if base.forked || name != ref || isCommitID(name) && len(name) < fullIDLength {
		fetch += " --depth=2147483647"
	}
	if operands := fetchOperands(name); operands != nil {
		return fmt.Sprintf("%s; to get it, run: %s", lead, shell.Command(fetch, "", operands...))
	}
	fetchBranch := shell.Command(fetch, "", "origin", name+":"+name)
	if a.withBase(ctx, "origin/"+ref, func(*gitsource.Snapshot) {}) == nil {
		return fmt.Sprintf("use%s, which is here, or run: %s", shell.Flag("--base", "origin/"+base.text), fetchBranch)
	}
	fetchTag := shell.Command(fetch, "", "origin", "tag", name)
	return fmt.Sprintf("%s; to get a tag, use `%s`, and for a branch, run: %s", lead, fetchTag, fetchBranch)
}

// fetchOperands returns the remote and refspec that bring name. It returns nil for
// a name that could be either a branch or a tag.
func fetchOperands(name string) []string {
	tracking, isTracking := strings.CutPrefix(strings.TrimPrefix(name, "refs/"), "remotes/")
	remote, branch, hasBranch := strings.Cut(tracking, "/")
	switch {
	case name == "HEAD", name == "@":
		return []string{"origin"}
	case strings.ContainsAny(name, "*?["):
		return []string{"origin", "refs/tags/*:refs/tags/*"}
	case isCommitID(name) && len(name) == fullIDLength:
		return []string{"origin", name}
	case isCommitID(name):
		// A server knows no abbreviations, so the commit has to come with a branch.
		return []string{"origin", "+refs/heads/*:refs/remotes/origin/*"}
	case hasBranch && (isTracking || remote == "origin" || remote == "upstream"):
		return []string{remote, "+" + branch + ":refs/remotes/" + tracking}
	case strings.HasPrefix(name, "refs/"):
		return []string{"origin", name + ":" + name}
	}
	return nil
}

const fullIDLength = 40

func isCommitID(name string) bool {
	const shortest = 7 // of Git's own abbreviations
	return len(name) >= shortest && len(name) <= fullIDLength && strings.Trim(name, "0123456789abcdefABCDEF") == ""
}
