package gitsource

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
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

// Git, with the whole history, judges what is said of that and of a shallow clone.
func TestAncestryIsGits(t *testing.T) {
	t.Parallel()
	const commits = 40
	answered, refused := 0, 0
	for seed := range gittest.Rounds(2) {
		random := rand.New(rand.NewPCG(seed, 0))
		r := tangledRepo(t, random, commits)
		whole, cut := newSource(t, Options{Repo: r.Dir}), newSource(t, Options{Repo: withoutSomeCommits(r, random).Dir})
		for range 25 {
			base, head := fmt.Sprint("b", random.IntN(commits)), fmt.Sprint("b", random.IntN(commits))
			all, _ := r.Try("", "git", "merge-base", "--all", base, head)
			baseID := strings.TrimSpace(r.Read("refs/heads/" + base))
			for _, src := range []*Source{whole, cut} {
				got, err := src.MergeBase(t.Context(), base, head)
				switch {
				case src == cut && errors.Is(err, objects.ErrMissing):
					continue // A tip is among the missing.
				case src == cut && errors.Is(err, ErrShallow):
					refused++
				case all == "":
					wantError(t, err, "no commit in common")
				case err != nil || !slices.Contains(strings.Fields(all), got):
					t.Errorf("seed %d: %s...%s forks at %q (%v), want one of %q", seed, base, head, got, err, all)
				case src == cut:
					answered++
				}
				contained, err := src.IsAncestor(t.Context(), base, head)
				if src == whole || !errors.Is(err, ErrShallow) {
					check(t, err)
					wantEqual(t, contained, all == baseID)
				}
			}
		}
	}
	if answered == 0 || refused == 0 {
		t.Errorf("shallow histories gave %d answers and %d refusals, want some of each", answered, refused)
	}
}

// withoutSomeCommits returns a shallow copy of a tangled repository.
func withoutSomeCommits(r *gittest.Repo, random *rand.Rand) *gittest.Repo {
	cut := r.Copy(r.T)
	branches := cut.Glob("refs/heads/*")
	for _, i := range random.Perm(len(branches))[:4] {
		id := strings.TrimSpace(cut.Read(branches[i]))
		cut.Remove("objects/" + id[:2] + "/" + id[2:])
	}
	cut.Write(files{"shallow": ""})
	return cut
}

// forkedRepo returns a repository whose main has gone on for some commits since topic left it.
func forkedRepo(r *gittest.Repo, commits int) (fork string) {
	const commit = "commit refs/heads/main\ncommitter A <a@b> now\ndata 0\nM 644 inline a\ndata 0\n"
	const topic = "commit refs/heads/topic\ncommitter A <a@b> now\ndata 5\ntopic\nfrom refs/heads/main\n"
	r.Run(strings.Repeat(commit, 3)+topic+strings.Repeat(commit, commits), "git", "fast-import", "--quiet", "--date-format=now")
	r.Write(files{".git/HEAD": "ref: refs/heads/topic\n"})
	return r.Git("rev-parse", "topic~")
}

func TestShallowHistoryIsNotGuessedAt(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	fork := forkedRepo(r, 2)
	clone := r.Clone("--depth=1", "--no-single-branch")
	src := newSource(t, Options{Repo: clone.Dir})
	_, err := src.MergeBase(t.Context(), "origin/main", "HEAD")
	wantEqual(t, errors.Is(err, ErrShallow), true)
	_, err = src.IsAncestor(t.Context(), "origin/main", "HEAD")
	wantEqual(t, errors.Is(err, ErrShallow), true)

	clone.Git("fetch", "-q", "--depth=3")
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
		for filter, base := range map[string]string{"false": "main", "true": r.Git("rev-parse", "--short", "main~120")} {
			r.Git("config", "uploadpack.allowFilter", filter)
			got, err := src.MergeBase(t.Context(), base, "topic")
			check(t, err)
			wantEqual(t, got, fork)
		}
		contained, err := src.IsAncestor(t.Context(), "main", "topic")
		check(t, err)
		wantEqual(t, contained, false)
		_, err = src.MergeBase(t.Context(), "absent", "topic")
		wantRefNotFound(t, err, "absent")
	})
}
