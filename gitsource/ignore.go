package gitsource

import "github.com/reconcile/reconcile/gitsource/internal/checkout"

// An Ignore is the patterns of one file in the format of gitignore(5). The zero
// value ignores nothing. It is safe for concurrent use.
type Ignore struct{ rules checkout.IgnoreRules }

// ParseIgnore reads such a file, of at most 4 MiB and 100,000 lines. Unlike Git,
// it reports a [...] that is malformed, and names the line.
func ParseIgnore(text string) (Ignore, error) {
	rules, err := checkout.ParseIgnoreRules(text)
	return Ignore{rules}, err
}

// Match reports whether Git would ignore a file, or one of the folders above it.
// The path is slash-separated, and starts at the folder that the patterns are for.
func (i Ignore) Match(path string) bool { return i.rules.IgnoresFile(path) }
