package loaded

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/platform"
)

// Observe takes in what the platform lists. A nil list is one that nobody asked for: the
// loader's word is then all that there is.
func (s *Set) Observe(list platform.List, seen platform.Comparison) {
	s.Platform, s.Drifted, s.Vanished = list, seen.Drifted, seen.Vanished
	for _, drift := range seen.Drifted {
		s.Packages[drift.Package].Drifted = true
	}
	for key, p := range s.Packages {
		switch step := p.Pending; {
		case step == nil:
			p.Absent = list != nil && !list.Has(key)
		case step.Sent && !s.lists(p) && !seen.Vanished:
			delete(s.Packages, key)
		case step.Failed && step.Before != "" && p.Revision > 0:
			step.NotTaken = step.Before == list.Fingerprints(key, p.Base, step.Base)
		}
	}
}

// Heal has each drifted package sent again, and believes a list from which all have vanished.
func (s *Set) Heal() {
	s.Vanished = false
	for _, p := range s.Packages {
		p.Heal = p.Drifted
	}
}

// Recognise notes that the platform has the commit's version of a package. A step then has
// no edit to overwrite, and need not be sent unless somebody has asked for that.
func (s *Set) Recognise(key string) {
	p := s.Packages[key]
	s.Identical[key] = p == nil || !p.Resend || p.HasFailed()
	if p != nil {
		p.Drifted = false
		s.Drifted = slices.DeleteFunc(slices.Clone(s.Drifted), func(d platform.Drift) bool { return d.Package == key })
	}
}

// Lacks reports whether the platform is known not to have a package.
func (s *Set) Lacks(p *Package) bool { return s.Platform != nil && !s.Vanished && !s.lists(p) }

// lists reports whether the platform lists a package under any key that it may have,
// and that no other has.
func (s *Set) lists(p *Package) bool {
	return slices.ContainsFunc(p.Names(), func(name string) bool {
		return s.Platform.Has(name) && (name == p.Key || !s.isClaimed(name, p))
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

// Resend marks packages to be loaded again. It passes over unknown keys.
func (s *Set) Resend(keys []string) {
	for _, key := range keys {
		if p := s.Packages[key]; p != nil {
			p.Resend = true
		}
	}
}
