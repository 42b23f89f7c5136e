package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func readProjectFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("../..", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func readmeBlocks(t *testing.T, language string) (blocks []string) {
	for _, m := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(readProjectFile(t, "README.md"), -1) {
		blocks = append(blocks, m[1])
	}
	if len(blocks) != 2 {
		t.Fatalf("the README has %d %s blocks, and this test knows two", len(blocks), language)
	}
	return blocks
}

// inExample runs a shell script in a new repository that has a copy of the
// example in folder, and returns its output.
func inExample(t *testing.T, folder, script string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS("../../testdata/example")); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", "git init -q; git add -A; git commit -qm example\n"+script)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), gitEnv...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

func TestReadmeCommandsWork(t *testing.T) {
	t.Parallel()
	blocks := readmeBlocks(t, "sh")
	install, test, _ := strings.Cut(strings.TrimSpace(blocks[0]), "\n")
	out := inExample(t, "testdata/example", strings.Replace(install, "go run ./cmd/reconcile", "reconcile", 1)+"\nls .reconcile/installed")
	if !strings.Contains(out, "11 installed") || !strings.Contains(out, "core.json") {
		t.Errorf("the first command printed:\n%s", out)
	}
	if command := strings.Fields(test)[0]; !strings.Contains(readProjectFile(t, ".ci/run"), "step "+command+"\n") {
		t.Errorf(".ci/run does not run %s", command)
	}
	if out := inExample(t, ".", "rm -r reconcile.toml platform\n"+blocks[1]); !strings.Contains(out, "INSTALLED") {
		t.Errorf("the commands for a new repository printed:\n%s", out)
	}
}

func TestReadmeOutputIsReal(t *testing.T) {
	t.Parallel()
	const edit = `edit() { sed "$1" "$2" >edited; mv edited "$2"; }; reconcile` + "\n"
	for i, script := range []string{
		`edit 's/"action": "add", \("key": "review_date"}\)/\1/' patches/glossary-1-review-date.json`,
		`edit 's/, {"packageKey": "core_glossary"}//' domains/reports.json`,
	} {
		if out, want := inExample(t, ".", edit+script+"\nreconcile --dry-run --worktree || true"), readmeBlocks(t, "text")[i]; !strings.Contains(out, want) {
			t.Errorf("the README shows:\n%s\nbut the program prints:\n%s", want, out)
		}
	}
}

func TestManualListsEveryCommandAndFlag(t *testing.T) {
	t.Parallel()
	page := readProjectFile(t, "docs/commands.md")
	root := new(app).rootCommand()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		if cmd.Hidden {
			continue
		}
		if !strings.Contains(page, "`"+cmd.CommandPath()) || cmd.Example == "" {
			t.Errorf("%s is not in docs/commands.md, or has no example", cmd.CommandPath())
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if !strings.Contains(page, "`--"+f.Name+"`") {
				t.Errorf("--%s is not in docs/commands.md", f.Name)
			}
		})
	}
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range append(pages, "../../README.md") {
		page = strings.TrimPrefix(filepath.ToSlash(page), "../../")
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`).FindAllStringSubmatch(readProjectFile(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(filepath.Join("../..", target)); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if link[2] != "" && !hasHeading(readProjectFile(t, target), link[2]) {
				t.Errorf("%s: %s has no heading #%s", page, target, link[2])
			}
		}
	}
}

func hasHeading(page, anchor string) bool {
	plain := strings.NewReplacer(" ", "-", ".", "", "'", "", ":", "", ",", "").Replace(strings.ToLower(page))
	return strings.Contains(plain, "#-"+anchor+"\n")
}
