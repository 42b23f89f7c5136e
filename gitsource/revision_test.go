package gitsource

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestRefsResolveAsInGit(t *testing.T) {
	t.Parallel()
	origin := gittest.Init(t)
	first := origin.Commit(files{"a": "1"})
	origin.Git("tag", "light")
	origin.Git("tag", "-a", "-m", "x", "v1")
	origin.Git("-c", "advice.nestedTag=false", "tag", "-a", "-m", "x", "nested", "v1")
	origin.Commit(files{"a": "2"})
	r := origin.Clone()
	r.Git("fetch", "-q")
	r.Git("checkout", "-q", "-b", "release/one", "light")
	r.Commit(files{"b": "1"})
	r.Git("merge", "-q", "--no-edit", "main")
	r.Git("branch", "cafe", "main")
	r.Git("branch", "config", "main")

	refs := []string{
		"HEAD", "@", "main", "heads/main", "refs/heads/main", "release/one", "light", "v1", "nested", "refs/tags/v1",
		"origin/main", "origin", "FETCH_HEAD", "cafe", "config", first, first[:7], strings.ToUpper(first[:9]),
		r.Git("rev-parse", "v1"), "HEAD~", "HEAD~2", "HEAD^2", "HEAD^^", "HEAD^2~1", "HEAD^0", "HEAD~0", "v1^{}", "v1^{commit}",
	}
	for _, packed := range []bool{false, true} {
		if packed {
			r.Git("gc", "-q")
		}
		wants := strings.Fields(r.Run(strings.Join(refs, "^{commit}\n")+"^{commit}\n", "git", "cat-file", "--batch-check=%(objectname)"))
		for i, ref := range refs {
			got := takeSnapshot(t, newSource(t, Options{Repo: r.Dir, Ref: ref})).Commit()
			if want := wants[i]; got != want {
				t.Errorf("packed=%v: %s is %s, want %s", packed, ref, got, want)
			}
		}
	}
	for _, ref := range []string{"absent", "release", "main/x", "origin/absent", "HEAD~9", "HEAD^3", strings.Repeat("1", 40)} {
		wantRefNotFound(t, failure(t, Options{Repo: r.Dir, Ref: ref}), ref)
	}
	for _, ref := range []string{"../config", "a..b", "main@{1}", "HEAD:a", "~1", "HEAD~x", "HEAD^{tree}", "a b"} {
		wantError(t, failure(t, Options{Repo: r.Dir, Ref: ref}), "not a branch, tag or commit")
	}
	r.Git("tag", "tree", "HEAD:")
	wantError(t, failure(t, Options{Repo: r.Dir, Ref: "tree"}), "not a commit")
	r.Git("tag", "main", first)
	wantError(t, failure(t, Options{Repo: r.Dir, Ref: "main"}), "both a branch and a tag")
}

func TestAmbiguousAbbreviation(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Run(strings.Repeat("commit refs/heads/main\ncommitter A <a@b> 0 +0000\ndata 0\n", 1000), "git", "fast-import", "--quiet")
	seen := map[string]bool{}
	for id := range strings.FieldsSeq(r.Git("rev-list", "main")) {
		if seen[id[:4]] {
			wantError(t, failure(t, Options{Repo: r.Dir, Ref: id[:4]}), "give more digits")
			return
		}
		seen[id[:4]] = true
	}
	t.Fatal("no two commits begin alike")
}

func TestMissingHistory(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	wantRefNotFound(t, failure(t, Options{Repo: r.Dir}), "no commit yet: commit, or use --worktree")
	first := r.Commit(files{"a": "1"})
	r.Commit(files{"a": "2"})
	shallow := r.Clone("--depth=1")
	wantRefNotFound(t, failure(t, Options{Repo: shallow.Dir, Ref: "HEAD~"}), "shallow")
	wantRefNotFound(t, failure(t, Options{Repo: shallow.Dir, Ref: first}), "no such")
}

func TestPatternFollowsTheHighestRelease(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	release := func(tags string) {
		var script strings.Builder
		for tag := range strings.FieldsSeq(tags) {
			fmt.Fprintf(&script, "commit refs/heads/main\ncommitter A <a@b> 0 +0000\ndata 0\nM 644 inline a\ndata %d\n%s\n", len(tag), tag)
			fmt.Fprintf(&script, "tag %s\nfrom refs/heads/main\ndata 0\n", tag)
		}
		r.Run(script.String(), "git", "fast-import", "--quiet", "--force")
	}
	release("v1.10.0 v1.9.0 v1.11.0-rc.1 v1.12.x v1.10 v2.0.0+b.5 v10.0.0")
	r.Git("pack-refs", "--all")
	release("3.1.4 vendor-99.0.0 app/v1.0.1 app/v1.0.0 k8s-1.27-v0.2.0")
	r.Git("branch", "v1.99.0")
	for _, opts := range []Options{{Repo: r.Dir}, overHTTPS(r)} {
		opts.CacheDir = t.TempDir()
		for pattern, tag := range map[string]string{
			"v1.*": "v1.10.0", "v1.?.*": "v1.9.0", "refs/tags/v[12].*": "v2.0.0+b.5", "v*": "v10.0.0", "*": "v10.0.0",
			"3.*": "3.1.4", "[!v]*": "3.1.4", "app/*": "app/v1.0.1", "vendor-*": "vendor-99.0.0", "k8s-1.27-v0.*": "k8s-1.27-v0.2.0",
		} {
			wantFiles(t, newSource(t, withRef(opts, pattern)), files{"a": tag})
		}
		higher, chosen := takeSnapshot(t, newSource(t, withRef(opts, "v1.*"))).PassedOver()
		wantEqual(t, []string{higher, chosen}, []string{"v1.12.x", "v1.10.0"})
		wantRefNotFound(t, failure(t, withRef(opts, "v1.12.*")), "v1.12.x is not SemVer")
		for _, pattern := range []string{"v1.11.*", "v4.*", "absent/*"} {
			wantRefNotFound(t, failure(t, withRef(opts, pattern)), "pre-releases are left out")
		}
		for _, pattern := range []string{"v[1", "../*", "*/v1.0.0"} {
			wantError(t, failure(t, withRef(opts, pattern)), "branch, tag or commit")
		}
	}

	f := follow(t, Options{Repo: r.Dir, Ref: "v1.*"})
	r.Commit(files{"a": "new"})
	r.Git("tag", "v1.11.0")
	f.sees(files{"a": "new"})
}
