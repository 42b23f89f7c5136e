package plan

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
)

// A forgotten package keeps its stores on the platform. So the state keeps the release
// with which it was forgotten, and if the package returns, its step starts from that.

// findReturning notes the forgotten packages that are ours again, or are on their way to be,
// and those that stay with the platform.
func (p *Plan) findReturning() {
	p.returning = map[string]*loaded.Package{}
	if len(p.From.Memory.Kept) == 0 {
		return
	}
	byUID := map[string]string{}
	for _, n := range p.order {
		byUID[n.Pkg.UID] = n.Key
	}
	delete(byUID, "")
	for _, formerKey := range slices.Sorted(maps.Keys(p.From.Memory.Kept)) {
		release := p.From.Memory.Kept[formerKey]
		key := cmp.Or(byUID[release.UID], formerKey)
		n, old := p.Desired.Selected(key), p.From.Packages[key]
		switch isRenamed := n != nil && p.recordKey(n) != key; {
		case isRenamed:
		case old == nil && n != nil:
			p.returning[key] = &loaded.Package{Key: key, Release: release, FormerKey: formerKey}
		case old != nil && old.Revision == 0:
			p.returning[key] = &loaded.Package{Key: key, Release: release, FormerKey: formerKey, Pending: old.Pending}
		case old == nil:
			p.handedOver = append(p.handedOver, &loaded.Package{Key: formerKey, Release: release})
		}
	}
}

// onPlatform returns what we have put on the platform under a key, or nil.
func (p *Plan) onPlatform(key string) *loaded.Package {
	return cmp.Or(p.returning[key], p.From.Packages[key])
}

func (p *Plan) allOnPlatform(yield func(*loaded.Package) bool) {
	for _, old := range p.returning {
		if !yield(old) {
			return
		}
	}
	for key, old := range p.From.Packages {
		if p.returning[key] == nil && !yield(old) {
			return
		}
	}
}

// Memory returns what the state must remember beside the guards' memory: from before the
// first step on or, with done, once the commit is applied in full.
func (p *Plan) Memory(guards guard.Memory, done bool) loaded.Memory {
	m := loaded.Memory{Memory: guards, Forgotten: p.Forgotten(), Kept: map[string]loaded.Release{}, FinishOwed: p.From.Memory.FinishOwed}
	maps.Copy(m.Kept, p.From.Memory.Kept)
	maps.DeleteFunc(m.Kept, func(key string, _ loaded.Release) bool {
		old := p.From.Packages[key]
		return old != nil && old.Revision > 0 // It has returned.
	})
	for _, s := range p.Steps {
		switch {
		case s.Action == api.Forget:
			m.Kept[cmp.Or(p.handedOverAs(s.Key), s.Key)] = *s.was.Latest()
		case done && s.was != nil:
			delete(m.Kept, s.was.FormerKey)
		}
	}
	if !done {
		m.Moving = p.moving
	}
	return m
}

// forgottenPatches returns the patches of a base that stay with the platform, and of which
// the repository has no copy.
func (p *Plan) forgottenPatches(st *start) (layers []stack.Layer) {
	for _, old := range p.handedOver {
		if old.Base != st.key || st.rank(old.Key) > 0 {
			continue
		}
		if c := p.content(old, old.Latest()); c != nil {
			layers = append(layers, stack.Layer{Key: old.Key, Content: c})
		}
	}
	return layers
}
