package policy

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// Paths is a list of path patterns. One that matches a folder matches all below it.
type Paths []Entry

// Match reports whether any pattern matches path.
func (ps Paths) Match(path string) bool {
	return slices.ContainsFunc(ps, func(e Entry) bool { return matchPath(e.Name, path) })
}

func matchPath(pattern, path string) bool {
	fixed := pattern[:fixedPart(pattern)]
	switch {
	case pattern == "**":
		return true
	case !strings.HasPrefix(path, strings.TrimSuffix(fixed, "/")):
		return false
	}
	return doublestar.MatchUnvalidated(pattern, path) || doublestar.MatchUnvalidated(pattern+"/**", path)
}

// fixedPart returns the length of the start of a pattern that stands for itself.
func fixedPart(pattern string) int {
	if i := strings.IndexAny(pattern, wildcards+`\`); i >= 0 {
		return i
	}
	return len(pattern)
}

const wildcards = "*?[{"

// Literal returns the pattern that matches path and no other.
func Literal(path string) string {
	return strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]", "{", "[{]", "}", "[}]").Replace(path)
}

// ArchivesHint says how to have the given archives read.
func ArchivesHint(names ...string) string {
	var patterns []string
	for _, name := range names {
		pattern := plaintext.TOMLString(path.Join(Literal(path.Dir(name)), "*"+path.Ext(name)))
		if !slices.Contains(patterns, pattern) {
			patterns = append(patterns, pattern)
		}
	}
	return fmt.Sprintf("to read %s, add archives = [%s] to %s", diag.Join(names), strings.Join(patterns, ", "), FileName)
}
