package plan

import (
	"cmp"
	"maps"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// Memory returns what the state must remember beside the guards' memory: from before the
// first step on or, with done, once the commit is applied in full.
func (p *Plan) Memory(guards guard.Memory, done bool) loaded.Memory {
	m := loaded.Memory{Memory: guards, Forgotten: p.Forgotten(), Kept: map[string]loaded.Release{}, Left: map[string][]manifest.Part{}}
	var ours []manifest.Folder // which may have taken over from a forgotten package
	kept := p.keptPackages(done)
	if !done {
		m.Moving = p.moving
	} else if len(kept) > 0 {
		ours = p.unchangedFolders(nil)
	}
	for key, old := range kept {
		m.Kept[key] = *old.Latest()
		if parts := p.PartsOf(old, old.Latest()); parts != nil {
			m.Left[key] = manifest.Untaken(parts, ours)
		}
	}
	return m
}

// keptPackages returns the forgotten packages whose stores stay in the baseline.
func (p *Plan) keptPackages(done bool) map[string]*loaded.Package {
	kept := map[string]*loaded.Package{}
	for key := range p.From.Memory.Kept {
		if old := p.From.Packages[key]; old == nil || old.Revision == 0 { // Otherwise it has returned.
			kept[key] = p.From.Memory.KeptPackage(key)
		}
	}
	removed := map[string]bool{}
	for _, s := range p.Steps {
		switch {
		case s.Action == api.Forget:
			kept[cmp.Or(p.HandedOverAs(s.Key), s.Key)] = s.was
		case done && s.was != nil:
			delete(kept, s.was.FormerKey)
			removed[s.Key] = s.Action == api.Remove
		}
	}
	maps.DeleteFunc(kept, func(_ string, patch *loaded.Package) bool { return removed[patch.Latest().Base] })
	return kept
}
