package gitsource

import (
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

type files = gittest.Files

var check = gittest.Check

// patience is how long a test waits for something that should happen at once.
const patience = 30 * time.Second

func newSource(tb testing.TB, opts Options) *Source {
	tb.Helper()
	src, err := New(opts)
	check(tb, err)
	tb.Cleanup(func() { check(tb, src.Close()) })
	return src
}

func takeSnapshot(tb testing.TB, src *Source) *Snapshot {
	tb.Helper()
	snap, err := src.Snapshot(tb.Context())
	check(tb, err)
	tb.Cleanup(func() { check(tb, snap.Close()) })
	return snap
}

// walked returns a snapshot whose files can be opened.
func walked(tb testing.TB, opts Options) *Snapshot {
	tb.Helper()
	snap := takeSnapshot(tb, newSource(tb, opts))
	check(tb, snap.Walk(tb.Context(), func(string, fs.FileMode) {}))
	return snap
}

// readFile reads as a caller that trusts the size does: it never asks for the end.
func readFile(snap *Snapshot, path string) (string, error) {
	r, size, err := snap.Open(path)
	if err != nil {
		return "", err
	}
	data := make([]byte, size)
	_, err = io.ReadFull(r, data)
	return string(data), errors.Join(err, r.Close())
}

// readSnapshot returns every file. A link reads "-> target", and anything irregular "?".
func readSnapshot(tb testing.TB, snap *Snapshot) (files, error) {
	got := files{}
	var errs []error
	err := snap.Walk(tb.Context(), func(path string, mode fs.FileMode) {
		if mode == fs.ModeIrregular {
			got[path] = "?"
			return
		}
		content, err := readFile(snap, path)
		if mode == fs.ModeSymlink {
			content = "-> " + content
		}
		got[path], errs = content, append(errs, err)
	})
	return got, errors.Join(err, errors.Join(errs...))
}

func readSource(tb testing.TB, src *Source) (files, error) {
	snap, err := src.Snapshot(tb.Context())
	if err != nil {
		return nil, err
	}
	got, err := readSnapshot(tb, snap)
	return got, errors.Join(err, snap.Close())
}

// failure returns the first error on the way from New to the last byte.
func failure(tb testing.TB, opts Options) error {
	src, err := New(opts)
	if err != nil {
		return err
	}
	_, err = readSource(tb, src)
	return errors.Join(err, src.Close())
}

func wantFiles(tb testing.TB, src *Source, want files) {
	tb.Helper()
	got, err := readSource(tb, src)
	check(tb, err)
	wantEqual(tb, got, want)
}

func wantEqual[T any](tb testing.TB, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		tb.Fatalf("-want +got:\n%s", diff)
	}
}

// wantError also checks what holds for every error: its voice, and that it
// cannot be taken for a file that does not exist.
func wantError(tb testing.TB, err error, text string) {
	tb.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), "cannot ") || !strings.Contains(err.Error(), text) {
		tb.Fatalf("got error %v, want \"cannot …%s…\"", err, text)
	}
	if errors.Is(err, fs.ErrNotExist) {
		tb.Fatalf("error %q matches fs.ErrNotExist", err)
	}
}

func wantRefNotFound(tb testing.TB, err error, text string) {
	tb.Helper()
	wantError(tb, err, text)
	if !errors.Is(err, ErrRefNotFound) {
		tb.Fatalf("error %q does not match ErrRefNotFound", err)
	}
}

func waitUntil(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}
