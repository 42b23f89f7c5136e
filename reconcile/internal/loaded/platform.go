package loaded

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
)

// Index returns a platform's list by key. Several entries with one key, as two
// packages of one name give, count as one that changes when any of them does.
func Index(list []api.PlatformPackage) map[string]api.PlatformPackage {
	sorted := slices.SortedFunc(slices.Values(list), func(a, b api.PlatformPackage) int {
		return strings.Compare(a.Fingerprint, b.Fingerprint)
	})
	byKey := make(map[string]api.PlatformPackage, len(list))
	for _, entry := range sorted {
		entry.Fingerprint = byKey[entry.Package].Fingerprint + entry.Fingerprint
		byKey[entry.Package] = entry
	}
	return byKey
}

// Observe compares the set with what the platform lists. A nil list is one that
// nobody asked for: the loader's word is then all that there is.
func (s *Set) Observe(platform map[string]api.PlatformPackage) {
	s.Platform = platform
	for key, p := range s.Packages {
		seen, there := platform[key]
		switch {
		case p.Pending != nil && p.Pending.Sent && !s.Lists(p):
			delete(s.Packages, key)
		case p.Pending != nil, platform == nil:
		case !there:
			p.Absent = true
		default:
			p.Drifted = p.Fingerprint != "" && seen.Fingerprint != "" && seen.Fingerprint != p.Fingerprint
		}
	}
}

// Lists reports whether the platform lists a package under any key that it may have,
// and that no other has.
func (s *Set) Lists(p *Package) bool {
	return slices.ContainsFunc(p.Names(), func(name string) bool {
		_, listed := s.Platform[name]
		return listed && (name == p.Key || !s.isClaimed(name, p))
	})
}

func (s *Set) isClaimed(name string, but *Package) bool {
	for _, other := range s.Packages {
		if other != but && (other.Key == name || other.Pending != nil && slices.Contains(other.Pending.Names, name)) {
			return true
		}
	}
	return false
}

// Drifted returns the keys of the packages that were changed on the platform, sorted.
func (s *Set) Drifted() (keys []string) {
	for key, p := range s.Packages {
		if p.Drifted {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

// Resend marks packages to be loaded again. It passes over unknown keys.
func (s *Set) Resend(keys []string) {
	for _, key := range keys {
		if p := s.Packages[key]; p != nil {
			p.Resend = true
		}
	}
}
