//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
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

// newRecipeShell has a repository "origin" with the packages a, b and c on main,
// of which prod skips c.
func newRecipeShell(t *testing.T) *recipeShell {
	t.Helper()
	s := &recipeShell{T: t, home: t.TempDir()}
	s.env = slices.Concat(gitEnv, []string{"HOME=" + s.home, "PATH=" + s.home + ":" + os.Getenv("PATH"), "GORACE=atexit_sleep_ms=0"})
	s.must("", `git init -q -b main origin; cd origin
		for key in a b c; do echo '{"key": "'$key'"}' >$key.json; done
		printf 'edition = 2\n[env.dev]\n[env.prod]\nskip = ["c"]\n' >reconcile.toml
		git add .; git commit -qm start`)
	return s
}

func TestRecipeForAMachine(t *testing.T) {
	t.Parallel()
	s := newRecipeShell(t)
	s.must("origin", `reconcile apply --env prod --dir ../machine
		echo '{"key": "a", "colors": [{"key": "red", "name": "Red"}]}' >a.json; git commit -qam change`)
	out := s.must("origin", strings.ReplaceAll(recipe(t, "--dir prod"), "/var/lib/reconcile", "../machine"))
	if !strings.Contains(out, "+ colors red") {
		t.Errorf("the plan lacks its detail:\n%s", out)
	}
	if out, code := s.try("origin", "rm -r prod/loaded; reconcile plan --env prod --dir prod"); code != 3 {
		t.Errorf("exit %d with state.json alone:\n%s", code, out)
	}
}

func TestRecipeForHooks(t *testing.T) {
	t.Parallel()
	for name, install := range map[string]struct{ marker, commands string }{
		"git":        {"#!/bin/sh", `printf %s "$RECIPE" >.git/hooks/pre-commit; chmod +x .git/hooks/pre-commit`},
		"pre-commit": {"repo: local", `printf %s "$RECIPE" >.pre-commit-config.yaml; pre-commit install`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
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
	t.Parallel()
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
