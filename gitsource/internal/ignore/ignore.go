// Package ignore matches paths against gitignore(5) patterns.
//
// go-git's matcher applies a pattern to every ancestor of a path, so that
// "!dir/" brings back all that lies in dir, and it lacks "[!a]". Here a pattern
// judges one path, and the caller stays out of ignored folders, as Git does.
package ignore

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// FileName is what a folder's own ignore file is called.
const FileName = ".gitignore"

// Rules is an immutable list of patterns. The zero value ignores nothing.
type Rules struct {
	// FoldCase makes patterns added from now on match in either case.
	FoldCase bool

	patterns []pattern
}

type pattern struct {
	dir      string // where it was written: "" or a path that ends in a slash
	glob     string
	anchored bool // matches the path below dir, and not just the last element
	dirOnly  bool
	negated  bool
	foldCase bool
}

// With returns r followed by the patterns of an ignore file, which take
// precedence. dir is the file's folder: "" for the root, else ending in a slash.
func (r Rules) With(dir, file string) Rules {
	r.patterns = slices.Clip(r.patterns)
	for line := range strings.Lines(strings.TrimPrefix(file, "\ufeff")) {
		if p, ok := parse(line, r.FoldCase); ok {
			p.dir = dir
			r.patterns = append(r.patterns, p)
		}
	}
	return r
}

// Ignores reports whether the last pattern that matches name excludes it.
// name is a slash-separated path from the root.
func (r Rules) Ignores(name string, isDir bool) bool {
	for _, p := range slices.Backward(r.patterns) {
		if p.matches(name, isDir) {
			return !p.negated
		}
	}
	return false
}

func (p pattern) matches(name string, isDir bool) bool {
	name, below := strings.CutPrefix(name, p.dir)
	if !below || p.dirOnly && !isDir {
		return false
	}
	if !p.anchored {
		name = path.Base(name)
	}
	if p.foldCase {
		name = strings.ToLower(name)
	}
	return doublestar.MatchUnvalidated(p.glob, name)
}

// toDoublestar takes braces literally, and spells out the classes that doublestar lacks.
var toDoublestar = strings.NewReplacer(
	`\\`, `\\`, `\{`, `\{`, `\}`, `\}`, `{`, `\{`, `}`, `\}`,
	"[:alnum:]", "a-zA-Z0-9", "[:alpha:]", "a-zA-Z", "[:digit:]", "0-9", "[:xdigit:]", "0-9a-fA-F",
	"[:lower:]", "a-z", "[:upper:]", "A-Z", "[:blank:]", " \t", "[:space:]", " \t\r\n",
)

func parse(line string, foldCase bool) (p pattern, ok bool) {
	line = strings.TrimRight(line, "\r\n")
	if strings.HasPrefix(line, "#") {
		return p, false
	}
	for strings.HasSuffix(line, " ") && !strings.HasSuffix(line, `\ `) {
		line = line[:len(line)-1]
	}
	line, p.negated = strings.CutPrefix(line, "!")
	line, p.dirOnly = strings.CutSuffix(line, "/")
	p.anchored = strings.Contains(line, "/")
	if strings.HasSuffix(line, "/**") {
		line += "/*" // what lies in the folder, and not the folder itself
	}
	p.glob = toDoublestar.Replace(strings.TrimPrefix(line, "/"))
	if p.foldCase = foldCase; foldCase {
		p.glob = strings.ToLower(p.glob)
	}
	return p, p.glob != "" && doublestar.ValidatePattern(p.glob)
}
