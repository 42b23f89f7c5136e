package gitsource

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"testing"
)

func TestContradictoryOptions(t *testing.T) {
	t.Parallel()
	const url = "https://git.invalid/x"
	for want, opts := range map[string]Options{
		"both a token and a token file": {Repo: url, Token: "a", TokenFile: "b"},
		"both the work tree and ref":    {Worktree: true, Ref: "main"},
		"choose basic or bearer":        {Auth: "digest"},
		"no keys to check them by":      {AcceptSignedTags: true},
		"negative timeout":              {Timeout: -1},
		"a remote has only commits":     {Repo: url, Worktree: true},
		"need a local clone":            {Repo: url, Ref: "main~1"},
		"signature of a work tree":      {Worktree: true, PGPKeyringFile: "k"},
		"only commits are signed":       {Repo: t.TempDir(), AllowedSignersFile: "k"},
		"scheme is not supported":       {Repo: "git://git.invalid/x"},
	} {
		_, err := New(opts)
		wantError(t, err, want)
	}
}

func TestPrintingShowsNoSecret(t *testing.T) {
	t.Parallel()
	opts := Options{Repo: "https://hunter2:hunter2@git.invalid/x", Token: "hunter2"}
	src := newSource(t, opts)
	wantEqual(t, src.String(), "https://git.invalid/x")
	var out bytes.Buffer
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		fmt.Fprintf(&out, strings.Repeat(verb+"\n", 3), opts, &opts, src)
	}
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "options", opts, "source", src)
	if strings.Contains(out.String(), "hunter2") || !strings.Contains(out.String(), "Repo:https://git.invalid/x") {
		t.Error(out.String())
	}
}
