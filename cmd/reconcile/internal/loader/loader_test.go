//go:build unix

package loader

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/reconcile"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("error is %v, want one with %q", err, part)
	}
}

func write(t *testing.T, path, content string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, []byte(content), 0o755))
}

// scripts returns the options of a loader whose commands are shell scripts, or absent for "".
func scripts(t *testing.T, load, list, finish string) Options {
	sh := func(script string) []string {
		if script == "" {
			return nil
		}
		return []string{"sh", "-c", script}
	}
	dir := t.TempDir()
	return Options{Load: sh(load), List: sh(list), Finish: sh(finish),
		Dir: dir, Timeout: time.Minute, Marker: process.Marker(filepath.Join(dir, "data", "marker"))}
}

func TestHasOnlyWhatIsConfigured(t *testing.T) {
	for _, list := range []string{"", "true"} {
		for _, finish := range []string{"", "true"} {
			l := New(scripts(t, "true", list, finish))
			_, lists := l.(reconcile.Lister)
			_, finishes := l.(reconcile.Finisher)
			if lists != (list != "") || finishes != (finish != "") {
				t.Errorf("with list %q and finish %q: lists is %t, finishes is %t", list, finish, lists, finishes)
			}
		}
	}
}

func TestFinishIsGuardedLikeAStep(t *testing.T) {
	o := scripts(t, "true", "", `grep -q "${RECONCILE_RUN:?}" data/marker && echo marked; exit 1`)
	wantError(t, New(o).(reconcile.Finisher).Finish(t.Context()), "its output ends with:\nmarked")
}

func TestListWritesNothing(t *testing.T) {
	o := scripts(t, "true", `echo asking >&2; echo '[{"package": "a"}]'`, "")
	var lines []string
	o.OnLine = func(line string) { lines = append(lines, line) }
	packages, err := New(o).(reconcile.Lister).List(t.Context())
	check(t, err)
	left, err := os.ReadDir(o.Dir)
	check(t, err)
	if len(packages) != 1 || len(left) > 0 || !slices.Equal(lines, []string{"asking"}) {
		t.Errorf("it listed %v, left %v and logged %q", packages, left, lines)
	}
}

func TestFailedListQuotesStandardError(t *testing.T) {
	for _, script := range []string{`echo '[]'; echo no route >&2; exit 1`, `echo no route >&2`} {
		_, err := New(scripts(t, "true", script, "")).(reconcile.Lister).List(t.Context())
		wantError(t, err, "its output ends with:\nno route")
	}
}

func TestListIsReadAsToolsPrintIt(t *testing.T) {
	const text = "[{\"package\": \"é\", \"version\": null, \"size\": 1},\r\n{\"Package\": \"b\", \"version\": \"1\", \"fingerprint\": \"f\"}, {\"package\": \"é\"}]\r\n"
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	check(t, err)
	want := []reconcile.PlatformPackage{{Package: "é"}, {Package: "b", Version: "1", Fingerprint: "f"}}
	for _, output := range []string{text, "\ufeff" + text, wide} {
		got, err := parseList([]byte(output))
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", output, got, err)
		}
	}
	got, err := parseList([]byte("[]\n"))
	if err != nil || len(got) > 0 {
		t.Errorf("the empty list: got %v, %v", got, err)
	}
}

func TestBadListIsNeverEmpty(t *testing.T) {
	for output, want := range map[string]string{
		" \n":                              "it is empty",
		"null":                             `it starts with "null"`,
		`{"package": "a"}`:                 "it starts with",
		"Logging in\n[]":                   `it starts with "Logging in`,
		"[]\ndone":                         "line 2",
		"[][]":                             "line 1",
		`[{"package": "a"}`:                "unexpected end",
		`["a"]`:                            "entry 1 is not an object",
		`[null]`:                           `entry 1 has no "package"`,
		`[{"package": "a"}, {"name": 1}]`:  `entry 2 has no "package"`,
		`[{"package": "a", "version": 1}]`: `entry 1 has a "version" that is not a string`,
		"[{\"package\": \"caf\xe9\"}]":     "line 1: the text is not UTF-8",
		`[{"package": "a"}, {"package": "a", "version": "1"}]`:             `lists "a" twice`,
		strings.Repeat("[", 300):                                           "nested more than 256 deep",
		"[" + strings.Repeat(`{"package":"a"},`, mostListPackages) + "{}]": "more than 500000 entries",
	} {
		_, err := parseList([]byte(output))
		wantError(t, err, want)
	}
}
