package inspect_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

// TestMistakes runs testdata/mistakes.txt, whose lines each edit a faultless package:
//
//	let NAME PATH                  makes $NAME stand for a path
//	needs PATH: NAME…              requires IncompleteAsset when each property is taken out
//	EDIT ; … => WEIGHT CODE TEXT   requires a finding whose message or hint holds TEXT
//	EDIT ; … => nothing            requires that there is none
//
// An edit is PATH = JSON, or a PATH alone, to take that out. A path starts at the
// assets, or with a slash at the header. WEIGHT is warning, or strict for a warning
// that is an error in edition 2.
func TestMistakes(t *testing.T) {
	var lets []string
	for number, line := range strings.Split(read(t, "mistakes.txt"), "\n") {
		line = strings.NewReplacer(lets...).Replace(line)
		run := func(edits, want string) {
			t.Run(fmt.Sprint("line ", number+1), func(t *testing.T) { expect(t, edits, want) })
		}
		switch words := strings.Fields(line); {
		case strings.HasPrefix(line, "let "):
			lets = append(lets, "$"+words[1], words[2])
		case strings.HasPrefix(line, "needs "):
			for _, name := range words[2:] {
				run(strings.TrimSuffix(words[1], ":")+"."+name, "strict IncompleteAsset has no "+name)
			}
		case strings.Contains(line, " => "):
			edits, want, _ := strings.Cut(line, " => ")
			run(edits, want)
		}
	}
}

func TestLibraryIsFaultless(t *testing.T) { expect(t, `/name = "Library"`, "nothing") }

func expect(t *testing.T, edits, want string) {
	text := edited(t, edits)
	first, second := findings(t, text, 1), findings(t, text, 2)
	if want == "nothing" {
		if len(second) > 0 {
			t.Errorf("%s: %+v", edits, second)
		}
		return
	}
	words := strings.SplitN(want, " ", 3)
	i := slices.IndexFunc(second, func(d reconcile.Diagnostic) bool {
		return d.Code == words[1] && strings.Contains(d.Message+" "+d.Hint, words[2])
	})
	if i < 0 || len(first) != len(second) {
		t.Fatalf("%s: want %s, got %+v", edits, want, second)
	}
	weights := map[string]string{"warning": "warning warning", "strict": "warning error"}
	if got := fmt.Sprintf("%s %s", first[i].Severity, second[i].Severity); got != weights[words[0]] {
		t.Errorf("%s: by edition, it weighs %s", edits, got)
	}
	if d := second[i]; d.File != "library.json" || d.Line == 0 || d.Hint == "" || strings.Contains(d.Message+d.Hint, "%!") {
		t.Errorf("%s: unhelpful diagnostic %+v", edits, d)
	}
}

func read(t *testing.T, name string) string {
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func decode(t *testing.T, text string) (v any) {
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return v
}

func edited(t *testing.T, edits string) string {
	root := decode(t, read(t, "library.json"))
	for edit := range strings.SplitSeq(edits, " ; ") {
		path, value, sets := strings.Cut(edit, " = ")
		path, inHeader := strings.CutPrefix(path, "/")
		if !inHeader {
			path = "assets." + path
		}
		var replacement []any
		if sets {
			replacement = []any{decode(t, value)}
		}
		root = put(t, root, strings.Split("package."+path, "."), replacement)
	}
	data, err := json.MarshalIndent(root, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// put returns v with one value, or none, at a path.
func put(t *testing.T, v any, path []string, replacement []any) any {
	if array, ok := v.([]any); ok {
		i, _ := strconv.Atoi(path[0])
		if len(path) > 1 {
			replacement = []any{put(t, array[i], path[1:], replacement)}
		}
		return slices.Replace(array, i, min(i+1, len(array)), replacement...)
	}
	object := v.(map[string]any)
	switch {
	case len(path) > 1:
		object[path[0]] = put(t, object[path[0]], path[1:], replacement)
	case replacement != nil:
		object[path[0]] = replacement[0]
	case object[path[0]] == nil:
		t.Fatalf("there is no %s to take out", path[0])
	default:
		delete(object, path[0])
	}
	return object
}

func findings(t *testing.T, library string, edition int) []reconcile.Diagnostic {
	policy := fmt.Sprintf("edition = %d\nprovided = ['core']\nrules.AssignedNotShown = 'warning'", edition)
	desired, err := new(reconcile.Engine).Resolve(t.Context(), files{"library.json": library, "reconcile.toml": policy})
	if err != nil {
		t.Fatal(err)
	}
	return desired.Diagnostics()
}

// files is a source in memory.
type files map[string]string

func (files) Commit() string                       { return "" }
func (files) Prefix() string                       { return "" }
func (f files) BlobID(name string) (string, error) { return name, nil }

func (f files) Walk(_ context.Context, visit func(string, fs.FileMode)) error {
	for name := range f {
		visit(name, 0)
	}
	return nil
}

func (f files) Open(name string) (io.ReadCloser, int64, error) {
	return io.NopCloser(strings.NewReader(f[name])), int64(len(f[name])), nil
}
