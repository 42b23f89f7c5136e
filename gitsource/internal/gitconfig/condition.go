package gitconfig

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/glob"
)

// A Repository is what the conditions of includeIf ask about.
type Repository struct {
	// GitDirs are the absolute paths of its Git directory, with links and without.
	GitDirs []string
	// Branch is the short name of what is checked out, or "".
	Branch string
}

// holds judges a condition that file has. As in Git, an unknown one is false.
func (r *reader) holds(condition, file string) bool {
	if pattern, ok := strings.CutPrefix(condition, "hasconfig:remote.*.url:"); ok {
		return slices.ContainsFunc(r.allURLs, glob.Compile(pattern, false).Match)
	}
	switch kind, pattern, _ := strings.Cut(condition, ":"); kind {
	case "gitdir", "gitdir/i":
		g := glob.Compile(withAllBelow(gitDirPattern(pattern, file)), kind == "gitdir/i")
		return slices.ContainsFunc(r.GitDirs, func(dir string) bool { return g.Match(filepath.ToSlash(dir)) })
	case "onbranch":
		return r.Branch != "" && glob.Compile(withAllBelow(pattern), false).Match(r.Branch)
	}
	return false
}

// gitDirPattern makes a pattern absolute, or lets it match at any depth.
func gitDirPattern(pattern, file string) string {
	switch {
	case strings.HasPrefix(pattern, "~/"):
		return quoteReal(home()) + pattern[1:]
	case strings.HasPrefix(pattern, "./"):
		return path.Dir(quoteReal(file)) + pattern[1:]
	case path.IsAbs(pattern) || filepath.IsAbs(pattern):
		return pattern
	}
	return "**/" + pattern
}

// quoteReal returns a pattern for just where a path leads.
func quoteReal(name string) string {
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		name = resolved
	}
	return glob.Quote(filepath.ToSlash(name))
}

func withAllBelow(pattern string) string {
	if strings.HasSuffix(pattern, "/") {
		return pattern + "**"
	}
	return pattern
}
