//go:build linux

package packaging

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// script runs one of this folder's scripts in dir.
func script(t *testing.T, dir, name string, args ...string) (string, error) {
	t.Helper()
	path, err := filepath.Abs(name)
	check(t, err)
	cmd := exec.Command("sh", append([]string{path}, args...)...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	return string(output), err
}

// checkout returns a repository that tracks the files of a txtar archive.
func checkout(t *testing.T, files string) string {
	t.Helper()
	dir := t.TempDir()
	check(t, txtar.Write(txtar.Parse([]byte(files)), dir))
	check(t, exec.Command("git", "init", "-q", dir).Run())
	check(t, exec.Command("git", "-C", dir, "add", "-A").Run())
	return dir
}

const pages = `
-- README.md --
[A page](docs/a.md#part), [here](#top), [the web](https://example.com/x), ` + "`not[a](link)`" + `
-- docs/a.md --
[Settings](../settings.toml), [a folder](../example "title"), [back](../README.md)
` + "```\nnor[this](one)\n```" + `
[unit]: ../service/unit
-- docs/unlinked.md --
-- settings.toml --
-- service/unit --
-- service/other --
-- example/README.md --
[Further](../notes.txt)
-- notes.txt --
`

func TestManualComesWithWhatItLinksTo(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	output, err := script(t, checkout(t, pages), "manual.sh", folder)
	if err != nil {
		t.Fatal(err, output)
	}
	var got []string
	check(t, fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			got = append(got, path)
		}
		return err
	}))
	want := []string{"README.md", "docs/a.md", "docs/unlinked.md", "example/README.md", "notes.txt", "service/unit", "settings.toml"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDeadLinkStopsARelease(t *testing.T) {
	t.Parallel()
	output, err := script(t, checkout(t, strings.Replace(pages, "-- notes.txt --\n", "", 1)), "manual.sh", t.TempDir())
	if err == nil || !strings.Contains(output, "example/README.md links to notes.txt") {
		t.Errorf("got %v, and: %s", err, output)
	}
}

func TestNoticesAreThoseOfLinkedModules(t *testing.T) {
	t.Parallel()
	output, err := script(t, "../../..", "notices.sh", "linux/amd64")
	if strings.Contains(output, "official release of Go") {
		t.Skip(output)
	} else if err != nil {
		t.Fatal(err, output)
	}
	for text, want := range map[string]bool{
		"with its standard library: LICENSE":  true,
		"==== github.com/spf13/cobra v":       true,
		"Apache License":                      true,
		": NOTICE ====":                       true,
		"==== github.com/chromedp/chromedp v": false, // only tests use it
	} {
		if strings.Contains(output, text) != want {
			t.Errorf("having %q is not %t", text, want)
		}
	}
}
