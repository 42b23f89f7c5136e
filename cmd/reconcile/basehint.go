package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/gitsource"
)

// baseHint says how to mend --base in a checkout, or returns "". The command ends
// the hint, so that it is easy to copy.
func (a *app) baseHint(ctx context.Context, base baseFlag, err error) string {
	switch {
	case !base.forked && strings.Contains(base.text, ".."):
		return "for the changes of this branch, write three dots: --base " + shellWord(strings.Replace(base.text, "..", "...", 1))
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
	fetch := "git fetch "
	if base.forked || name != ref || isCommitID(name) && len(name) < fullIDLength {
		fetch += "--depth=2147483647 "
	}
	if args, ok := fetchArguments(name); ok {
		return fmt.Sprintf("%s; to get it, run: %s%s", lead, fetch, args)
	}
	if a.withBase(ctx, "origin/"+ref, func(*gitsource.Snapshot) {}) == nil {
		return fmt.Sprintf("use --base %s, which is here, or run: %sorigin %s", shellWord("origin/"+base.text), fetch, shellWord(name+":"+name))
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
	case strings.ContainsAny(name, "*?["):
		return "origin --tags", true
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
