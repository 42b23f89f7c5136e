// Package policy reads reconcile.toml: what a repository says about its own
// packages.
package policy

import (
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/version"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// FileName is the policy's name, at the root of the package folder.
const FileName = "reconcile.toml"

// LatestEdition is the highest edition that this release knows.
const LatestEdition = 2

// A Policy is reconcile.toml with one environment applied.
type Policy struct {
	diag.Strictness
	Include, Exclude, Reference, Archives Paths
	Install, Skip, Provided, Protect      Keys
	PlatformVersion                       version.Version
	Pin                                   map[string]Entry
	// Discard names the losses that are meant. It stands under the environment
	// DiscardEnv, or at the top if that is "". OtherDiscard has the entries of the
	// file that this environment does not read.
	Discard, OtherDiscard []Discard
	DiscardEnv            string
	// OwnFilesOnly leaves out of a folder package what its platform is not given.
	OwnFilesOnly bool
	// Environments are the names of all the [env.*] tables, in order.
	Environments []string
	// Absent is set if there is no reconcile.toml.
	Absent       bool
	Surroundings Surroundings
}

// Surroundings is what a hint to edit the policy must know of the repository.
// It decides nothing, and may be left zero.
type Surroundings struct {
	// ArchiveWith returns an archive that is not read and seems to hold a package, or "".
	ArchiveWith func(key string) string
}

// Default is the policy of a repository with no reconcile.toml.
func Default() *Policy {
	p := &Policy{Strictness: diag.Strictness{Edition: 1}, Include: Paths{{Name: "**"}}}
	p.Install.add(Entry{Name: "*"})
	return p
}

// Reads reports whether packages are looked for at path.
func (p *Policy) Reads(path string) bool {
	return (p.Include.Match(path) || p.Reference.Match(path)) && !p.Exclude.Match(path)
}

// Provide adds an entry to provided. It reports whether the entry is well formed.
func (p *Policy) Provide(entry string) bool {
	e, ok := keyEntry(entry, true)
	if ok {
		p.Provided.add(e)
	}
	return ok
}

// Require adds a key to install.
func (p *Policy) Require(key string) { p.Install.add(Entry{Name: key}) }

// ProvidesByName reports whether provided has an entry for key and for no other, such as
// x[@]y for x@y.
func (p *Policy) ProvidesByName(key string) bool {
	return p.Provided.Exact(key) || p.Provided.Exact(plaintext.ProvidedEntry(key))
}

// An Entry is a package key or a pattern, with the version stated for it, if any.
type Entry struct {
	Name    string
	Version version.Version
	At      diag.Place
}

func (e Entry) isPattern() bool { return strings.ContainsAny(e.Name, wildcards) }

func keyEntry(text string, versioned bool) (Entry, bool) {
	e := Entry{Name: strings.TrimSpace(text)}
	if at := strings.LastIndexByte(e.Name, '@'); versioned && at > 0 && !isBracketed(e.Name, at) {
		var ok bool
		if e.Version, ok = version.Parse(e.Name[at+1:]); !ok {
			return Entry{}, false
		}
		e.Name = e.Name[:at]
	}
	return e, e.Name != "" && doublestar.ValidatePattern(e.Name)
}

// isBracketed tells the @ of x[@]y, which is part of the key, from one before a version.
func isBracketed(entry string, at int) bool { return strings.HasPrefix(entry[at-1:], "[@]") }

// Keys is a list of package keys and patterns. The zero Keys is empty.
type Keys struct {
	// All is the list as it was written.
	All []string
	// Names are the entries that are not patterns, in order.
	Names    []Entry
	patterns []Entry
	literal  map[string]Entry
}

// NewKeys returns the list of the given keys and patterns.
func NewKeys(names ...string) *Keys {
	k := new(Keys)
	for _, name := range names {
		k.add(Entry{Name: name})
	}
	return k
}

func (k *Keys) add(e Entry) {
	if k.All = append(k.All, e.Name); e.Version.Known() {
		k.All[len(k.All)-1] += "@" + e.Version.String()
	}
	if e.isPattern() {
		k.patterns = append(k.patterns, e)
	} else {
		k.Names = append(k.Names, e)
	}
	if k.literal == nil {
		k.literal = map[string]Entry{}
	}
	k.literal[e.Name] = e
}

// Exact reports whether key is listed by name.
func (k *Keys) Exact(key string) bool {
	_, ok := k.literal[key]
	return ok
}

// Find returns the entry that names key, or else the first pattern that matches it.
func (k *Keys) Find(key string) (Entry, bool) {
	if e, ok := k.literal[key]; ok {
		return e, true
	}
	for _, e := range k.patterns {
		if e.Name == "*" || doublestar.MatchUnvalidated(e.Name, key) {
			return e, true
		}
	}
	return Entry{}, false
}

// Match reports whether key is named or matched.
func (k *Keys) Match(key string) bool {
	_, ok := k.Find(key)
	return ok
}
