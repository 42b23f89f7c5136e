// Package platform tells our own changes on a platform from other people's, by one rule.
// Every list is compared with the one before. A change is ours only if a step or the
// finish for that package ran between the two, or may still be running.
package platform

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/reconcile/api"
)

// A List has the platform's packages by key. It is nil if nobody asked.
type List map[string]Entry

// An Entry is what a list says of one key. See [api.PlatformPackage].
type Entry struct {
	Version, Fingerprint, FormerFingerprint string
	// UIDs has one for each package under the key, if the platform gives them.
	UIDs []string
}

// Index returns a loader's list by key. Several entries with one key, as two packages
// of one name give, count as one that changes when any of them does.
func Index(packages []api.PlatformPackage) List {
	sorted := slices.SortedFunc(slices.Values(packages), func(a, b api.PlatformPackage) int {
		return cmp.Or(strings.Compare(a.Fingerprint, b.Fingerprint), strings.Compare(a.Version, b.Version))
	})
	list := make(List, len(packages))
	for _, p := range sorted {
		key := trim(p.Package)
		entry := list[key]
		entry.Version, entry.FormerFingerprint = trim(p.Version), p.FormerFingerprint
		entry.Fingerprint += p.Fingerprint
		if p.UID != "" {
			entry.UIDs = append(entry.UIDs, p.UID)
		}
		list[key] = entry
	}
	return list
}

// trim drops what a script may leave around a name, such as the \r of a Windows line end.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\ufeff' })
}

// Has reports whether the list has a key.
func (l List) Has(key string) bool {
	_, listed := l[key]
	return listed
}

// MayHave reports whether the list has a key, or nobody asked for a list.
func (l List) MayHave(key string) bool { return l == nil || l.Has(key) }

// Fingerprints joins those of a package and its bases. It is "" if the package has none.
func (l List) Fingerprints(key string, bases ...string) string {
	joined := l[key].Fingerprint
	if joined == "" {
		return ""
	}
	for _, base := range slices.Compact(bases) {
		if base != "" {
			joined += " " + l[base].Fingerprint
		}
	}
	return joined
}

// IsOtherThan reports whether the platform says that it has another package than the
// one with a UID.
func (e Entry) IsOtherThan(uid string) bool {
	isSame := func(listed string) bool { return strings.EqualFold(listed, uid) }
	return uid != "" && len(e.UIDs) > 0 && !slices.ContainsFunc(e.UIDs, isSame)
}
