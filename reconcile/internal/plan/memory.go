package plan

import (
	"cmp"
	"maps"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
)

// Memory returns what the state must remember beside the guards' memory: from before the
// first step on or, with done, once the commit is applied in full.
func (p *Plan) Memory(guards guard.Memory, done bool) loaded.Memory {
	m := loaded.Memory{Memory: guards, Forgotten: p.Forgotten(), Kept: map[string]loaded.Release{}}
	maps.Copy(m.Kept, p.From.Memory.Kept)
	maps.DeleteFunc(m.Kept, func(key string, _ loaded.Release) bool {
		old := p.From.Packages[key]
		return old != nil && old.Revision > 0 // It has returned.
	})
	for _, s := range p.Steps {
		switch {
		case s.Action == api.Forget:
			m.Kept[cmp.Or(p.HandedOverAs(s.Key), s.Key)] = *s.was.Latest()
		case done && s.was != nil:
			delete(m.Kept, s.was.FormerKey)
		}
	}
	if !done {
		m.Moving = p.moving
	}
	return m
}
