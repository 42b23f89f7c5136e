package match

import (
	"cmp"
	"slices"

	"maps"

	"github.com/reconcile/reconcile/reconcile/internal/loaded"
)

// A forgotten package keeps its stores on the platform. So the state keeps the release
// with which it was forgotten, and if the package returns, its step starts from that.

// findReturning notes the forgotten packages that are ours again, or are on their way to be,
// and those that stay with the platform.
func (m *Match) findReturning() {
	m.Returning = map[string]*loaded.Package{}
	if len(m.From.Memory.Kept) == 0 {
		return
	}
	byUID := map[string]string{}
	for _, n := range m.Order {
		byUID[n.Pkg.UID] = n.Key
	}
	delete(byUID, "")
	for _, formerKey := range slices.Sorted(maps.Keys(m.From.Memory.Kept)) {
		kept := m.From.Memory.KeptPackage(formerKey)
		key := cmp.Or(byUID[kept.UID], formerKey)
		n, old := m.Desired.Selected(key), m.From.Packages[key]
		switch isRenamed := n != nil && m.RecordKey(n) != key; {
		case isRenamed:
		case old == nil && n != nil:
			kept.Key, kept.FormerKey, m.Returning[key] = key, formerKey, kept
		case old != nil && old.Revision == 0:
			kept.Key, kept.FormerKey, kept.Pending, m.Returning[key] = key, formerKey, old.Pending, kept
		case old == nil:
			m.HandedOver = append(m.HandedOver, kept)
		}
	}
}

// OnPlatform returns what we have put on the platform under a key, or nil.
func (m *Match) OnPlatform(key string) *loaded.Package {
	return cmp.Or(m.Returning[key], m.From.Packages[key])
}

// AllOnPlatform yields all that we have put on the platform, and still manage or take back.
func (m *Match) AllOnPlatform(yield func(*loaded.Package) bool) {
	for _, old := range m.Returning {
		if !yield(old) {
			return
		}
	}
	for key, old := range m.From.Packages {
		if m.Returning[key] == nil && !yield(old) {
			return
		}
	}
}
