package policy

import (
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// A DiscardEntry is the exact name of a loss that is meant, with its why. Another why
// makes another entry.
type DiscardEntry struct{ Name, Why string }

// A Discard is an entry of discard, with its place.
type Discard struct {
	DiscardEntry
	// Env is the environment under which the entry stands, or "".
	Env string
	At  diag.Place
}

// Package returns the key with which the name begins.
func (d Discard) Package() string {
	key, _, _ := strings.Cut(d.Name, "#")
	return key
}

// DiscardEntries returns the entries of Discard without their places.
func (p *Policy) DiscardEntries() (entries []DiscardEntry) {
	for _, d := range p.Discard {
		entries = append(entries, d.DiscardEntry)
	}
	return entries
}

// String writes an entry as reconcile.toml has it.
func (e DiscardEntry) String() string {
	if e.Why == "" {
		return plaintext.TOMLString(e.Name)
	}
	return "{ name = " + plaintext.TOMLString(e.Name) + ", why = " + plaintext.TOMLString(e.Why) + " }"
}

const discardFix = `write discard = ["key", { name = "key#asset", why = "the reason" }]`

func (p *parser) discards(value any) (out []Discard) {
	items, isArray := value.([]any)
	if tables, isTables := value.([]table); isTables { // as [[discard]] gives
		for _, t := range tables {
			items = append(items, t)
		}
	} else if !isArray {
		p.fault("discard", "discard must be an array").Fix(discardFix)
	}
	for _, item := range items {
		if d, ok := p.discard(item); ok {
			d.Env, d.At = p.env, p.next(d.Name)
			out = append(out, d)
		}
	}
	return out
}

func (p *parser) discard(item any) (d Discard, ok bool) {
	fields, isTable := item.(table)
	if !isTable {
		fields = table{"name": item}
	}
	targets := map[string]*string{"name": &d.Name, "why": &d.Why}
	for _, field := range slices.Sorted(maps.Keys(fields)) {
		text, isText := fields[field].(string)
		switch {
		case targets[field] == nil:
			p.fault(field, "an entry of discard has the unknown key %q", field).Fix(discardFix).Suggest(diag.Nearest(field, []string{"name", "why"}))
			return d, false
		case !isText:
			p.fault("discard", "the %s of an entry of discard must be a string", field).Fix(discardFix)
			return d, false
		}
		*targets[field] = text
	}
	if key, asset, hasAsset := strings.Cut(d.Name, "#"); key == "" || hasAsset && asset == "" {
		p.fault("discard", "%q in discard names neither a package nor an asset", d.Name).Fix(discardFix)
		return d, false
	}
	d.Why = strings.TrimSpace(d.Why)
	return d, true
}
