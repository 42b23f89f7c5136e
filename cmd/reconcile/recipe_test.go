//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// recipe returns the one code block of docs/ci.md that holds marker.
func recipe(t *testing.T, marker string) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/ci.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```\\w+\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	blocks = slices.DeleteFunc(blocks, func(block []string) bool { return !strings.Contains(block[1], marker) })
	if len(blocks) != 1 {
		t.Fatalf("%d code blocks hold %q", len(blocks), marker)
	}
	return blocks[0][1]
}

func decodeRecipe[T any](t *testing.T, marker string) (v T) {
	t.Helper()
	if err := yaml.Unmarshal([]byte(recipe(t, marker)), &v); err != nil {
		t.Fatal(err)
	}
	return v
}

// A recipeShell runs commands in a scratch folder, which is also $HOME.
type recipeShell struct {
	*testing.T
	home string
	env  []string
}

func (s *recipeShell) try(dir, script string) (output string, code int) {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), "sh", "-ec", script)
	cmd.Dir, cmd.Env = filepath.Join(s.home, dir), s.env
	out, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		s.Fatal(err)
	}
	return string(out), cmd.ProcessState.ExitCode()
}

func (s *recipeShell) must(dir, script string) string {
	s.Helper()
	out, code := s.try(dir, script)
	if code != 0 {
		s.Fatalf("exit %d from %s\n%s", code, script, out)
	}
	return strings.TrimSpace(out)
}

// newRecipeShell has a repository "origin" with the packages a, b and c on main.
func newRecipeShell(t *testing.T) *recipeShell {
	t.Helper()
	s := &recipeShell{T: t, home: t.TempDir()}
	s.env = slices.Concat(gitEnv, []string{"HOME=" + s.home, "PATH=" + s.home + ":" + os.Getenv("PATH"), "GORACE=atexit_sleep_ms=0"})
	s.must("", `git init -q -b main origin; cd origin
		for key in a b c; do echo '{"key": "'$key'"}' >$key.json; done
		git add .; git commit -qm start`)
	return s
}

// A proposal is a change, with how its check must end.
type proposal struct {
	name, edit string
	code       int
	verdict    string
}

var proposals = []proposal{
	{"good", `echo '{"key": "d"}' >d.json`, 0, ": 1 to install."},
	{"broken", `echo '{"key": "d", "dependsOn": ["nowhere"]}' >d.json`, 1, ": 1 error."},
	{"held", `rm a.json b.json`, 3, ": 2 to remove."},
}

// open commits the change to the branch "topic", lets main move on, and makes
// the trial merge "trial".
func (p proposal) open(t *testing.T) *recipeShell {
	t.Helper()
	s := newRecipeShell(t)
	s.must("origin", "git checkout -qb topic\n"+p.edit+`
		git add -A; git commit -qm change; git checkout -q main
		git commit -qm other --allow-empty
		echo '{"key": "later", "autoInstall": true}' >later.json; git add .; git commit -qm later
		git checkout -qb trial; git merge -q --no-ff -m merge topic`)
	s.must("", `git init -q job; git -C job remote add origin "file://$HOME/origin"`)
	return s
}

func (p proposal) check(s *recipeShell, commands []string, comment string) {
	s.Helper()
	commands = slices.DeleteFunc(commands, func(c string) bool { return strings.HasPrefix(c, "go install ") })
	if out, code := s.try("job", strings.Join(commands, "\n")); code != p.code || !strings.Contains(out, p.verdict) {
		s.Errorf("exit %d, want %d and %q:\n%s", code, p.code, p.verdict, out)
	}
	if got := s.must("", "head -n 1 "+comment); !strings.HasPrefix(got, "### ") || !strings.Contains(got, p.verdict) {
		s.Errorf("the comment starts with %q, want %q", got, p.verdict)
	}
}

func TestRecipeForGitHub(t *testing.T) {
	job := decodeRecipe[struct {
		Jobs map[string]struct {
			Env   map[string]string
			Steps []struct {
				Run  string
				With map[string]string
			}
		}
	}](t, "runs-on").Jobs["plan"]
	labelled := proposals[2]
	labelled.name, labelled.code = "labelled", 0
	for _, p := range slices.Concat(proposals, []proposal{labelled}) {
		t.Run(p.name, func(t *testing.T) {
			s := p.open(t)
			s.must("job", "git fetch -q --depth="+job.Steps[0].With["fetch-depth"]+" origin trial; git checkout -q --detach FETCH_HEAD")
			s.must("", `printf '#!/bin/sh\ncp "$5" "$HOME/comment"\n' >gh; chmod +x gh`)
			s.env = append(s.env, "RUNNER_TEMP="+s.home, "GITHUB_STEP_SUMMARY="+s.home+"/summary", "NUMBER=1")
			for name, value := range job.Env {
				if strings.Contains(value, "labels") {
					value = strconv.FormatBool(p == labelled)
				}
				s.env = append(s.env, name+"="+value)
			}
			var commands []string
			for _, step := range job.Steps {
				commands = append(commands, step.Run)
			}
			p.check(s, commands, "comment")
			s.must("", `cmp comment summary; grep -q '"version": "2.1.0"' plan.sarif`)
		})
	}
}

func TestRecipeForGitLab(t *testing.T) {
	script := decodeRecipe[map[string]struct{ Script []string }](t, "merge_request_event")["plan"].Script
	for _, branch := range []string{"topic", "trial"} {
		for _, p := range proposals {
			t.Run(branch+"/"+p.name, func(t *testing.T) {
				s := p.open(t)
				s.must("job", "git fetch -q --depth=1 origin "+branch+"; git checkout -q --detach FETCH_HEAD")
				s.env = append(s.env, "CI_MERGE_REQUEST_DIFF_BASE_SHA="+s.must("origin", "git merge-base main topic"))
				if branch == "trial" {
					s.env = append(s.env, "CI_MERGE_REQUEST_TARGET_BRANCH_SHA="+s.must("origin", "git rev-parse main"))
				}
				p.check(s, slices.Clone(script), "job/plan.md")
			})
		}
	}
}

func TestRecipeForHooks(t *testing.T) {
	for name, install := range map[string]struct{ marker, commands string }{
		"git":        {"#!/bin/sh", `printf %s "$RECIPE" >.git/hooks/pre-commit; chmod +x .git/hooks/pre-commit`},
		"pre-commit": {"repo: local", `printf %s "$RECIPE" >.pre-commit-config.yaml; pre-commit install`},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(name); err != nil {
				t.Skip(name, "is not installed")
			}
			s := newRecipeShell(t)
			s.env = append(s.env, "RECIPE="+recipe(t, install.marker))
			s.must("origin", "mkdir -p .git/hooks; "+install.commands)
			s.must("origin", `echo '{"key": "d", "dependsOn": ["a"]}' >d.json; git add .; git commit -qm good`)
			if out, code := s.try("origin", "git rm -q a.json; git commit -qm broken"); code == 0 || !strings.Contains(out, "MissingPackageDependency") {
				t.Errorf("the hook let a broken commit through:\n%s", out)
			}
		})
	}
}

func TestRecipeForEditors(t *testing.T) {
	schema, err := filepath.Abs("../../docs/package.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	s := newRecipeShell(t)
	s.env = append(s.env, "SCHEMA="+schema, "RECIPE="+recipe(t, "json.schemas"))
	out := s.must("origin", `cp "$SCHEMA" .; mkdir .vscode; printf %s "$RECIPE" >.vscode/settings.json
		reconcile --dry-run --worktree --base HEAD`)
	if out != "No changes." {
		t.Errorf("the editor's files are not passed over:\n%s", out)
	}
}
