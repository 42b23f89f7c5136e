package gitsource

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// tangledRepo has a branch at each of its commits, whose dates tie and go backwards.
func tangledRepo(t *testing.T, random *rand.Rand, commits int) *gittest.Repo {
	var script strings.Builder
	for i := range commits {
		fmt.Fprintf(&script, "commit refs/heads/b%d\nmark :%d\ncommitter A <a@b> %d +0000\ndata <<.\n%[1]d\n.\n", i, i+1, 1000+i/3+random.IntN(4))
		for _, kind := range []string{"from", "merge"}[:min(i, 1+random.IntN(2), random.IntN(20))] {
			fmt.Fprintf(&script, "%s :%d\n", kind, i-random.IntN(min(i, 6)))
		}
	}
	r := gittest.Init(t, "--bare")
	r.Run(script.String(), "git", "fast-import", "--quiet")
	return r
}

func TestAncestryIsGits(t *testing.T) {
	t.Parallel()
	const commits = 40
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		r := tangledRepo(t, random, commits)
		src := newSource(t, Options{Repo: r.Dir})
		for range 30 {
			base, head := fmt.Sprint("b", random.IntN(commits)), fmt.Sprint("b", random.IntN(commits))
			all, _ := r.Try("", "git", "merge-base", "--all", base, head)
			got, err := src.MergeBase(t.Context(), base, head)
			if all == "" {
				wantError(t, err, "no commit in common")
			} else if err != nil || !slices.Contains(strings.Fields(all), got) {
				t.Errorf("seed %d: %s...%s forks at %q (%v), want one of %q", seed, base, head, got, err, all)
			}
			contained, err := src.IsAncestor(t.Context(), base, head)
			check(t, err)
			wantEqual(t, contained, all == r.Git("rev-parse", base))
		}
	}
}

// forkedRepo returns a repository whose main has gone on for some commits since topic left it.
func forkedRepo(r *gittest.Repo, commits int) (fork string) {
	for range 3 {
		fork = r.Commit(files{"a": "1"})
	}
	r.Git("checkout", "-q", "-b", "topic")
	r.Commit(files{"b": "1"})
	const commit = "commit refs/heads/main\ncommitter A <a@b> now\ndata 0\n"
	r.Run(commit+"from "+fork+"\n"+strings.Repeat(commit, commits-1), "git", "fast-import", "--quiet", "--date-format=now")
	return fork
}

func TestShallowHistoryIsNotGuessedAt(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	fork := forkedRepo(r, 1)
	clone := r.Clone("--depth=1", "--no-single-branch")
	src := newSource(t, Options{Repo: clone.Dir})
	_, err := src.MergeBase(t.Context(), "origin/main", "HEAD")
	wantEqual(t, errors.Is(err, ErrShallow), true)
	_, err = src.IsAncestor(t.Context(), "origin/main", "HEAD")
	wantEqual(t, errors.Is(err, ErrShallow), true)

	clone.Git("fetch", "-q", "--depth=2")
	got, err := src.MergeBase(t.Context(), "origin/main", "HEAD")
	check(t, err)
	wantEqual(t, got, fork)
	contained, err := src.IsAncestor(t.Context(), "origin/main", "HEAD")
	check(t, err)
	wantEqual(t, contained, false)

	r.Remove(r.LoosePath(fork))
	_, err = newSource(t, Options{Repo: r.Dir}).MergeBase(t.Context(), "main", "topic")
	wantError(t, err, "git fsck")
}

func TestMergeBaseOnARemote(t *testing.T) {
	t.Parallel()
	eachTransport(t, func(t *testing.T, r *gittest.Repo, opts Options) {
		fork := forkedRepo(r, 150) // more than is asked for at first
		src := newSource(t, opts)
		for _, filter := range []string{"false", "true"} {
			r.Git("config", "uploadpack.allowFilter", filter)
			for _, base := range []string{"main", r.Git("rev-parse", "--short", "main~120")} {
				got, err := src.MergeBase(t.Context(), base, "topic")
				check(t, err)
				wantEqual(t, got, fork)
			}
		}
		contained, err := src.IsAncestor(t.Context(), "main", "topic")
		check(t, err)
		wantEqual(t, contained, false)
		_, err = src.MergeBase(t.Context(), "absent", "topic")
		wantRefNotFound(t, err, "absent")
	})
}
