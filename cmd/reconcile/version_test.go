package main

import (
	"runtime/debug"
	"testing"
)

func TestVersionFindsTheCommit(t *testing.T) {
	t.Parallel()
	const pseudo, id = "v0.0.0-20260102030405-0123456789ab", "0123456789abcdef0123456789abcdef01234567"
	for _, c := range []struct {
		build, linked, version, revision, want string
	}{
		{"a release", "linked", "(devel)", id, "linked"},
		{"a checkout", "", pseudo, id, id},
		{"a module at a commit", "", pseudo, "", id[:12]},
		{"a module at a tag", "", "v1.2.3", "", ""},
		{"a folder", "", "(devel)", "", ""},
	} {
		b := buildInfo{Commit: c.linked}
		b.complete(&debug.BuildInfo{Main: debug.Module{Version: c.version}, Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: c.revision}}})
		if b.Commit != c.want {
			t.Errorf("built from %s: commit %q, want %q", c.build, b.Commit, c.want)
		}
	}
}
