package match

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// IsForgotten reports whether a package that leaves is to stay on the platform.
func (m *Match) IsForgotten(key string) bool {
	return m.HandedOverAs(key) != "" || m.IsSiteOwned(key)
}

// HandedOverAs returns the key under which the policy gives a package to the
// platform, or "". A rename may have changed it.
func (m *Match) HandedOverAs(key string) string {
	if m.Desired.HandedOver(key) {
		return key
	}
	old := m.From.Packages[key]
	if old == nil || old.Latest().UID == "" || m.vacated[key] {
		return ""
	}
	for _, name := range old.Names() {
		if m.From.Packages[name] == nil && m.Desired.HandedOver(name) {
			return name
		}
	}
	return m.references[old.Latest().UID]
}

// IsSiteOwned reports whether a key that is not desired names a package that every site has.
func (m *Match) IsSiteOwned(key string) bool {
	old := m.From.Packages[key]
	mayBe := old == nil || manifest.CanBeSiteOwned(old.Latest().Path, old.Latest().Folder, old.Latest().UID)
	return mayBe && manifest.IsSiteOwned(key) && m.Desired.Selected(key) == nil
}

// Forgotten returns what each package that was or is handed to the platform still
// needs of ours. The need ends when the package is no longer provided, or when
// discard names what it needs.
func (m *Match) Forgotten() map[string][]string {
	needs := map[string][]string{}
	for key, deps := range m.From.Memory.Forgotten {
		if m.IsForgotten(key) {
			needs[key] = deps
		}
	}
	for _, key := range m.Departing {
		if m.IsForgotten(key) {
			needs[cmp.Or(m.HandedOverAs(key), key)] = m.declaredNeeds(m.From.Packages[key])
		}
	}
	declared := map[string]bool{}
	for _, e := range m.Counting() {
		declared[e.Name] = true
	}
	for key, deps := range needs {
		if n := m.Desired.Graph.Lookup(key); n != nil && n.Pkg != nil && n.Status == resolve.Provided {
			deps = nil // Its copy says what it needs today.
			for _, e := range n.Edges {
				deps = append(deps, e.To.Key)
			}
		}
		needs[key] = m.stillOurs(deps, declared)
	}
	maps.DeleteFunc(needs, func(_ string, deps []string) bool { return len(deps) == 0 })
	return needs
}

// declaredNeeds leaves out the packages that one only came after.
func (m *Match) declaredNeeds(old *loaded.Package) []string {
	was := m.Content(old, old.Latest())
	if was == nil || !was.Pkg.Last {
		return old.Needs()
	}
	return slices.DeleteFunc(slices.Clone(old.Needs()), func(key string) bool {
		needed := m.From.Packages[key]
		return !slices.ContainsFunc(was.Pkg.Deps, func(d manifest.Dependency) bool {
			return d.Key == key || needed != nil && d.UID != "" && d.UID == needed.UID
		})
	})
}

// stillOurs returns those of keys that we have loaded and still manage, under
// the names that they have after the plan.
func (m *Match) stillOurs(keys []string, discarded map[string]bool) (ours []string) {
	for _, key := range keys {
		for n, former := range m.Renamed {
			if former == key {
				ours = append(ours, n.Key)
			}
		}
		leavesByName := discarded[key] && m.Desired.Selected(key) == nil
		if m.From.Packages[key] != nil && !m.vacated[key] && !m.IsForgotten(key) && !leavesByName {
			ours = append(ours, key)
		}
	}
	slices.Sort(ours)
	return slices.Compact(ours)
}

// Required returns the packages of the repository that nothing in it asks for,
// and that must stay for one that was forgotten.
func (m *Match) Required() (keys []string) {
	for _, deps := range m.Forgotten() {
		for _, key := range deps {
			if n := m.Desired.Graph.Lookup(key); n != nil && n.Status == resolve.Unselected {
				keys = append(keys, key)
			}
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}
