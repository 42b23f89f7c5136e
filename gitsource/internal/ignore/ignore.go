// Package ignore matches paths against gitignore(5) patterns.
//
// go-git's matcher applies a pattern to every ancestor of a path, so that
// "!dir/" brings back all that lies in dir, and it lacks "[!a]". Here a pattern
// judges one path, and the caller stays out of ignored folders, as Git does.
package ignore

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/glob"
)

// FileName is what a folder's own ignore file is called.
const FileName = ".gitignore"

// Rules is an immutable list of patterns. The zero value ignores nothing.
type Rules struct {
	// FoldCase makes patterns added from now on match in either case.
	FoldCase bool

	patterns []*pattern
}

type pattern struct {
	glob.Pattern
	negated bool
}

// With returns r followed by the patterns of an ignore file, which take
// precedence. dir is the file's folder: "" for the root, else ending in a slash.
func (r Rules) With(dir, file string) Rules {
	r.patterns = slices.Clip(r.patterns)
	for line := range strings.Lines(strings.TrimPrefix(file, "\ufeff")) {
		line = strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
		if line == "" || line[0] == '#' {
			continue
		}
		text, negated := strings.CutPrefix(trimSpaces(line), "!")
		r.patterns = append(r.patterns, &pattern{glob.ParsePattern(dir, text, r.FoldCase), negated})
	}
	return r
}

// Ignores reports whether the last pattern that matches name excludes it.
// name is a slash-separated path from the root.
func (r Rules) Ignores(name string, isDir bool) bool {
	for _, p := range slices.Backward(r.patterns) {
		if p.Match(name, isDir) {
			return !p.negated
		}
	}
	return false
}

// trimSpaces drops the spaces at the end of a line, but for one that is escaped.
func trimSpaces(line string) string {
	trimmed := strings.TrimRight(line, " ")
	backslashes := len(trimmed) - len(strings.TrimRight(trimmed, `\`))
	if backslashes%2 == 1 && trimmed != line {
		return trimmed + " "
	}
	return trimmed
}
