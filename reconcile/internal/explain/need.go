package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
)

// A need says which other packages an answer about one is made from.
type need func(subject, other *loaded.Package) bool

// itsChain is the need for a base with its patches.
func itsChain(subject, other *loaded.Package) bool {
	return baseOf(subject) == baseOf(other)
}

// itsUsers is the need for those, and for the packages that depend on one.
func itsUsers(subject, other *loaded.Package) bool {
	return itsChain(subject, other) || slices.Contains(other.Dependencies, subject.Key) || slices.Contains(other.Dependencies, baseOf(subject))
}

func baseOf(p *loaded.Package) string { return cmp.Or(p.Base, p.Key) }

// check refuses a question whose answer would be incomplete.
func (c *copies) check(key string, needs need) error {
	subject := c.from.Packages[key]
	if subject == nil {
		subject = &loaded.Package{Key: key}
	} else if subject.Finished() == nil {
		return fmt.Errorf("%s is not installed: its first step has begun and not finished", key)
	}
	var lost []string
	for _, other := range c.installed {
		if c.contents[other] == nil && needs(subject, c.from.Packages[other]) {
			lost = append(lost, other)
		}
	}
	if len(lost) > 0 {
		return fmt.Errorf("cannot answer for %s: the data directory has no sound copy of %s under loaded/; "+
			"use the whole directory and not state.json alone, or run a pass, which writes the copy again", key, diag.Join(lost))
	}
	return nil
}
