package checkout

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// ignoreFile is what a folder's own ignore file is called.
const ignoreFile = ".gitignore"

// IgnoreRules is an immutable list of gitignore(5) patterns. The zero value ignores nothing.
//
// The libraries do not agree with git check-ignore. go-git's lets "!dir/" bring back all
// that lies in dir, and git-pkgs/gitignore lacks core.ignoreCase and differs on escapes.
type IgnoreRules struct {
	// FoldCase makes patterns added from now on match in either case.
	FoldCase bool

	patterns []*ignoreRule
}

type ignoreRule struct {
	pathPattern
	negated bool
	line    int
}

// ParseIgnoreRules reads one file for the root. It refuses a pattern whose [...] is malformed.
func ParseIgnoreRules(file string) (IgnoreRules, error) {
	if _, err := new(rulesSize).add("it", []byte(file)); err != nil {
		return IgnoreRules{}, err
	}
	rules := IgnoreRules{}.With("", file)
	for _, rule := range rules.patterns {
		if rule.rest.badClass {
			return IgnoreRules{}, fmt.Errorf("line %d: a [ is not closed, or names an unknown class", rule.line)
		}
	}
	return rules, nil
}

// With returns r followed by the patterns of an ignore file, which take
// precedence. dir is the file's folder: "" for the root, else ending in a slash.
func (r IgnoreRules) With(dir, file string) IgnoreRules {
	r.patterns = slices.Clip(r.patterns)
	number := 0
	for line := range strings.Lines(strings.TrimPrefix(file, "\ufeff")) {
		number++
		line = strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
		if line == "" || line[0] == '#' {
			continue
		}
		text, negated := strings.CutPrefix(trimSpaces(line), "!")
		r.patterns = append(r.patterns, &ignoreRule{parsePathPattern(dir, text, r.FoldCase), negated, number})
	}
	return r
}

// Ignores reports whether the last pattern that matches name excludes it.
// name is a slash-separated path from the root.
func (r IgnoreRules) Ignores(name string, isDir bool) bool {
	rule := r.lastMatch(name, isDir)
	return rule != nil && !rule.negated
}

// IgnoresFile is what a walk that stays out of ignored folders makes of a file.
func (r IgnoreRules) IgnoresFile(name string) bool {
	for dir := range foldersAbove(name) {
		if r.Ignores(dir, true) {
			return true
		}
	}
	return r.Ignores(name, false)
}

func (r IgnoreRules) lastMatch(name string, isDir bool) *ignoreRule {
	for _, rule := range slices.Backward(r.patterns) {
		if rule.Match(name, isDir) {
			return rule
		}
	}
	return nil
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

// A pathPattern picks paths as a line of .gitignore or .gitattributes does.
type pathPattern struct {
	dir      string // where it was written: "" or a path that ends in a slash
	anchored bool   // matches the path below dir, and not just the last name
	dirOnly  bool

	// Git compares the start that has no wildcard by itself, so that a ** right
	// after it counts as the start of a name.
	literalSize   int
	literal, rest glob
}

// parsePathPattern reads a pattern of a file in dir, less any "!" before it.
func parsePathPattern(dir, text string, foldCase bool) pathPattern {
	p := pathPattern{dir: dir}
	text, p.dirOnly = strings.CutSuffix(text, "/")
	p.anchored = strings.Contains(text, "/")
	text = strings.TrimPrefix(text, "/")
	if p.anchored {
		p.literalSize = strings.IndexAny(text+"*", `*?[\`)
	}
	p.literal, p.rest = compileGlob(text[:p.literalSize], foldCase), compileGlob(text[p.literalSize:], foldCase)
	return p
}

// Match judges a path from the root by itself, whatever holds for its folders.
func (p *pathPattern) Match(name string, isDir bool) bool {
	name, below := strings.CutPrefix(name, p.dir)
	if !below || p.dirOnly && !isDir || len(name) < p.literalSize {
		return false
	}
	if !p.anchored {
		name = path.Base(name)
	}
	return p.literal.Match(name[:p.literalSize]) && p.rest.Match(name[p.literalSize:])
}
