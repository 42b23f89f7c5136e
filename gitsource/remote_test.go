package gitsource

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func overHTTPS(r *gittest.Repo) Options {
	url, ca := gittest.ServeTLS(r.T, r.Handler())
	return Options{Repo: url + "/repo.git", CAFile: ca}
}

func overSSH(r *gittest.Repo) Options {
	s := r.ServeSSH()
	return Options{Repo: "ssh://" + s.Address + "/~/.git", SSHKeyFile: s.ClientKey.File, KnownHostsFile: s.KnownHosts(r.T, s.HostKeys[0])}
}

// eachTransport runs a test against a new, empty repository for each protocol.
func eachTransport(t *testing.T, test func(*testing.T, *gittest.Repo, Options)) {
	for name, serve := range map[string]func(*gittest.Repo) Options{"https": overHTTPS, "ssh": overSSH} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := gittest.Init(t)
			test(t, r, serve(r))
		})
	}
}

func withRef(opts Options, ref string) Options {
	opts.Ref = ref
	return opts
}

func TestRemoteRefs(t *testing.T) {
	t.Parallel()
	eachTransport(t, func(t *testing.T, r *gittest.Repo, opts Options) {
		wantRefNotFound(t, failure(t, opts), "no such branch")
		old := r.Commit(files{"p/a": "0"})
		tagged := r.Commit(files{"p/a": "1"})
		r.Git("tag", "light")
		r.Git("tag", "-a", "-m", "x", "v1")
		r.Git("update-ref", "refs/pull/7/head", tagged)
		head := r.Commit(files{"p/a": "2"})
		r.Git("branch", "release/one")

		for ref, want := range map[string]string{
			"": head, "release/one": head, "refs/heads/main": head, head: head,
			"light": tagged, "v1": tagged, "pull/7/head": tagged, old: old, old[:8]: old,
		} {
			wantEqual(t, takeSnapshot(t, newSource(t, withRef(opts, ref))).Commit(), want)
		}
		absent := strings.Repeat("1", 40)
		for _, ref := range []string{"absent", absent} {
			wantRefNotFound(t, failure(t, withRef(opts, ref)), ref)
		}
		r.Git("config", "uploadpack.allowAnySHA1InWant", "true")
		wantEqual(t, takeSnapshot(t, newSource(t, withRef(opts, old))).Commit(), old)
		wantRefNotFound(t, failure(t, withRef(opts, absent)), absent)
		r.Git("tag", "main", old)
		wantError(t, failure(t, withRef(opts, "main")), "both a branch and a tag")

		opts.Path = "p"
		src := newSource(t, opts)
		wantFiles(t, src, files{"a": "2"})
		wantEqual(t, []string{src.Dir(), takeSnapshot(t, src).Prefix()}, []string{"", "p"})
		wakes, err := src.Watch(t.Context())
		check(t, err)
		wantEqual(t, len(wakes), 0)
	})
}

func TestRemoteBranchThroughItsLife(t *testing.T) {
	t.Parallel()
	eachTransport(t, func(t *testing.T, r *gittest.Repo, opts Options) {
		root := r.Commit(files{"a": "0", "same": "x"})
		r.Commit(files{"a": "1"})
		src := newSource(t, withRef(opts, "main"))
		sees := func(a string) { t.Helper(); wantFiles(t, src, files{"a": a, "same": "x"}) }
		sees("1")
		r.Commit(files{"a": "2"})
		r.Commit(files{"a": "3"})
		sees("3")
		r.Git("reset", "-q", "--hard", "HEAD~") // to a commit that is cached
		sees("2")
		r.Git("reset", "-q", "--hard", root) // to before the first fetch
		sees("0")
		r.Git("checkout", "-q", "--orphan", "other")
		r.Commit(files{"a": "4"})
		r.Git("branch", "-D", "main")
		_, err := src.Snapshot(t.Context())
		wantRefNotFound(t, err, "main")
		r.Git("branch", "main")
		r.Git("reflog", "expire", "--expire=now", "--all")
		r.Git("gc", "-q", "--prune=now") // The server forgets all that the cache has.
		sees("4")
	})
}

func TestRemoteSHA256(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t, "--object-format=sha256")
	r.Commit(files{"a": "1"})
	wantError(t, failure(t, overHTTPS(r)), "only SHA-1")
	wantError(t, failure(t, overSSH(r)), "only SHA-1")
}

func TestSilentServer(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"http", "https", "ssh"} {
		connected, hungUp := make(chan bool, 2), make(chan bool, 2)
		address := gittest.Listen(t, "tcp", "127.0.0.1:0", func(conn net.Conn) {
			connected <- true
			_, _ = io.Copy(io.Discard, conn)
			hungUp <- true
		})
		opts := Options{Repo: scheme + "://" + address + "/x", SSHKeyFile: gittest.NewKey(t).File, KnownHostsFile: gittest.File(t, "")}

		ctx, cancel := context.WithCancel(t.Context())
		go func() { <-connected; cancel() }()
		_, err := newSource(t, opts).Snapshot(ctx)
		wantEqual(t, errors.Is(err, context.Canceled), true)
		waitUntil(t, scheme+" hangs up", func() bool { return len(hungUp) == 1 })

		opts.Timeout = 50 * time.Millisecond
		wantError(t, failure(t, opts), "did not finish within 50ms")
	}
}
