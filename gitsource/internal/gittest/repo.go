// Package gittest makes real repositories and Git servers for tests.
package gittest

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
)

// Files maps slash-separated paths to content.
type Files map[string]string

// A Repo is a folder in which git commands are run.
type Repo struct {
	T   testing.TB
	Dir string
	Env []string // more variables for the commands
}

var effort = flag.Uint64("effort", 1, "multiplies the rounds of each random test")

// Rounds returns how many rounds a random test makes: usual, or more with -effort.
func Rounds(usual uint64) uint64 { return usual * *effort }

// Need skips the test unless the tool is installed. With CI=true it fails instead.
func Need(tb testing.TB, tool string) {
	tb.Helper()
	_, err := exec.LookPath(tool)
	switch {
	case err == nil:
	case os.Getenv("CI") == "true":
		tb.Fatalf("this test needs %s, which is not installed", tool)
	default:
		tb.Skipf("this test needs %s, which is not installed", tool)
	}
}

// Check ends the test if err is not nil.
func Check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Folder returns an empty folder, with no link in its path.
func Folder(tb testing.TB) *Repo {
	tb.Helper()
	dir, err := filepath.EvalSymlinks(tb.TempDir())
	Check(tb, err)
	return &Repo{T: tb, Dir: dir}
}

// Init returns a repository on branch main, with no commit.
func Init(tb testing.TB, flags ...string) *Repo {
	tb.Helper()
	args := append([]string{"init", "-q", "--template=", "-b", "main"}, flags...)
	return Fixture(tb, strings.Join(args, " "), func() *Repo {
		r := Folder(tb)
		r.Git(args...)
		return r
	})
}

// Env returns an environment in which git heeds no settings of this machine.
func Env() []string {
	var env []string
	for _, v := range os.Environ() {
		if !strings.HasPrefix(v, "GIT_") {
			env = append(env, v)
		}
	}
	return append(env, "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_ATTR_NOSYSTEM=1", "LC_ALL=C",
		"GIT_AUTHOR_NAME=A", "GIT_AUTHOR_EMAIL=a@example.com", "GIT_COMMITTER_NAME=A", "GIT_COMMITTER_EMAIL=a@example.com",
		"GIT_CONFIG_COUNT=3", "GIT_CONFIG_KEY_0=maintenance.auto", "GIT_CONFIG_VALUE_0=false",
		"GIT_CONFIG_KEY_1=core.fsync", "GIT_CONFIG_VALUE_1=none", "GIT_CONFIG_KEY_2=pack.threads", "GIT_CONFIG_VALUE_2=1",
		"MALLOC_TRIM_THRESHOLD_=100000000") // or glibc gives memory back after each object, and asks for it again
}

// Run runs a tool with the given input, and returns its output less the last newline.
func (r *Repo) Run(input, tool string, args ...string) string {
	r.T.Helper()
	out, err := r.Try(input, tool, args...)
	Check(r.T, err)
	return out
}

// Try is Run for a tool that may fail.
func (r *Repo) Try(input, tool string, args ...string) (string, error) {
	r.T.Helper()
	Need(r.T, tool)
	var stderr bytes.Buffer
	cmd := exec.CommandContext(r.T.Context(), tool, args...)
	cmd.Dir, cmd.Env, cmd.Stdin, cmd.Stderr = r.Dir, append(Env(), r.Env...), strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s %s: %w\n%s", tool, strings.Join(args, " "), err, &stderr)
	}
	return strings.TrimSuffix(string(out), "\n"), err
}

// Git runs git.
func (r *Repo) Git(args ...string) string {
	r.T.Helper()
	return r.Run("", "git", args...)
}

// Clone returns a clone of r, made as if over a network.
func (r *Repo) Clone(flags ...string) *Repo {
	r.T.Helper()
	clone := Folder(r.T)
	clone.Git(append([]string{"clone", "-q", "--template=", "file://" + filepath.ToSlash(r.Dir), "."}, flags...)...)
	return clone
}

// Copy returns a copy of r's folder, which costs less than making it again with git.
func (r *Repo) Copy(tb testing.TB) *Repo {
	tb.Helper()
	copied := Folder(tb)
	Check(tb, os.CopyFS(copied.Dir, os.DirFS(r.Dir)))
	return copied
}

// Path returns the absolute form of a slash-separated path.
func (r *Repo) Path(name string) string { return filepath.Join(r.Dir, filepath.FromSlash(name)) }

// Write creates or replaces files, even read-only ones.
func (r *Repo) Write(files Files) {
	r.T.Helper()
	for name, content := range files {
		Check(r.T, os.MkdirAll(filepath.Dir(r.Path(name)), 0o700))
		_ = os.Chmod(r.Path(name), 0o600) // It may not exist.
		Check(r.T, os.WriteFile(r.Path(name), []byte(content), 0o600))
	}
}

// Read returns a file's content.
func (r *Repo) Read(name string) string {
	r.T.Helper()
	data, err := os.ReadFile(r.Path(name))
	Check(r.T, err)
	return string(data)
}

// Glob returns the relative paths that match a pattern, of which there must be some.
func (r *Repo) Glob(pattern string) []string {
	r.T.Helper()
	names, err := fs.Glob(os.DirFS(r.Dir), pattern)
	if err != nil || len(names) == 0 {
		r.T.Fatalf("nothing matches %s: %v", pattern, err)
	}
	return names
}

// Remove deletes the files and folders that match a pattern.
func (r *Repo) Remove(pattern string) {
	r.T.Helper()
	for _, name := range r.Glob(pattern) {
		Check(r.T, os.RemoveAll(r.Path(name)))
	}
}

// Symlink makes a link, or skips the test where that is not allowed.
func (r *Repo) Symlink(target, name string) {
	r.T.Helper()
	if err := os.Symlink(target, r.Path(name)); err != nil {
		r.T.Skipf("this test needs symbolic links: %v", err)
	}
}

// Commit writes files, commits every change, and returns the commit's ID.
func (r *Repo) Commit(files Files) string {
	r.T.Helper()
	r.Write(files)
	r.Git("add", "-A")
	return commitID.FindString(r.Git("-c", "core.abbrev=no", "commit", "--allow-empty", "-m", "change"))
}

// commitID finds the ID in what git commit prints.
var commitID = regexp.MustCompile(`[0-9a-f]{40,}`)

// LoosePath returns the relative path of the loose object that a revision names.
func (r *Repo) LoosePath(revision string) string {
	r.T.Helper()
	id := r.Git("rev-parse", revision)
	return ".git/objects/" + id[:2] + "/" + id[2:]
}

// gitProgram returns the path of one of Git's own programs, such as git-shell.
// Starting it directly saves a process.
func (r *Repo) gitProgram(name string) string {
	r.T.Helper()
	Need(r.T, "git")
	dir, err := gitExecPath()
	Check(r.T, err)
	return filepath.Join(strings.TrimSpace(string(dir)), name)
}

var gitExecPath = sync.OnceValues(func() ([]byte, error) { return exec.Command("git", "--exec-path").Output() })
