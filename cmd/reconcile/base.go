package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
)

// compare plans head against what ref would install.
func (a *app) compare(ctx context.Context, w *workspace, head *gitsource.Snapshot, ref string) *reconcile.Result {
	var result *reconcile.Result
	err := a.withBase(ctx, ref, func(base *gitsource.Snapshot) { result = w.engine.Compare(ctx, head, base) })
	if err == nil {
		return result
	}
	result = reconcile.Failure(head.Commit(), fmt.Errorf("cannot use --base: %w", err))
	// Only a checkout can fetch what it lacks.
	if errors.Is(err, gitsource.ErrRefNotFound) && w.source.Dir() != "" {
		result.Diagnostics[0].Hint = a.missingBaseHint(ctx, ref)
	}
	return result
}

// withBase calls use on the package folder at ref.
func (a *app) withBase(ctx context.Context, ref string, use func(*gitsource.Snapshot)) error {
	// The base is only a yardstick, so it need not be signed.
	opts := a.cfg.Source
	opts.Ref, opts.Worktree, opts.AllowedSignersFile, opts.PGPKeyringFile = ref, false, "", ""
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

// missingBaseHint says how to make ref resolve. The command ends the hint, so
// that it is easy to copy.
func (a *app) missingBaseHint(ctx context.Context, ref string) string {
	if ref == "HEAD" || ref == "@" {
		return "leave out --base until there is a first commit"
	}
	const lead = "CI checkouts often lack the base"
	name := ref[:strings.IndexAny(ref+"~", "~^")]
	// A small depth would cut a complete clone short. This one is what --unshallow
	// asks for, but a complete clone accepts it too.
	fetch := "git fetch "
	if name != ref || isCommitID(name) && len(name) < fullIDLength {
		fetch += "--depth=2147483647 "
	}
	if args, ok := fetchArguments(name); ok {
		return fmt.Sprintf("%s; to get it, run: %s%s", lead, fetch, args)
	}
	if a.withBase(ctx, "origin/"+ref, func(*gitsource.Snapshot) {}) == nil {
		return fmt.Sprintf("use --base %s, which is here, or run: %sorigin %s", shellWord("origin/"+ref), fetch, shellWord(name+":"+name))
	}
	return fmt.Sprintf("%s; to get a tag, use `%sorigin tag %s`, and for a branch, run: %[2]sorigin %[4]s", lead, fetch, shellWord(name), shellWord(name+":"+name))
}

// fetchArguments returns the remote and refspec that bring name. It fails for a
// name that could be either a branch or a tag.
func fetchArguments(name string) (string, bool) {
	tracking, isTracking := strings.CutPrefix(strings.TrimPrefix(name, "refs/"), "remotes/")
	remote, branch, hasBranch := strings.Cut(tracking, "/")
	switch {
	case name == "HEAD", name == "@":
		return "origin", true
	case isCommitID(name) && len(name) == fullIDLength:
		return "origin " + name, true
	case isCommitID(name):
		// A server knows no abbreviations, so the commit has to come with a branch.
		return "origin '+refs/heads/*:refs/remotes/origin/*'", true
	case hasBranch && (isTracking || remote == "origin" || remote == "upstream"):
		return shellWord(remote) + " " + shellWord("+"+branch+":refs/remotes/"+tracking), true
	case strings.HasPrefix(name, "refs/"):
		return "origin " + shellWord(name+":"+name), true
	}
	return "", false
}

const fullIDLength = 40

func isCommitID(name string) bool {
	const shortest = 7 // of Git's own abbreviations
	return len(name) >= shortest && len(name) <= fullIDLength && strings.Trim(name, "0123456789abcdefABCDEF") == ""
}

// shellWord quotes text if need be: a branch's name may hold $, ; and the like.
func shellWord(text string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("+-./:@_", r)
	}
	if !strings.ContainsFunc(text, special) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
