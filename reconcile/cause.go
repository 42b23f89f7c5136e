package reconcile

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// causes tells which step of a chain is behind a change to an asset, from how
// the entries of each patch differ from those that it was installed with.
type causes struct {
	chain  []*resolve.Node
	stepOf map[*resolve.Node]*step // installs and updates
	base   *step
	// last is the cause of what changes only through an asset that it extends.
	last *step
	// For each asset, the last step that changes its entries, and those that
	// start to add it, stop adding it and stop deleting it.
	edits, adds, unadds, undeletes map[manifest.ID]*step
}

func (p *plan) findCauses(base *resolve.Node, steps []*step) *causes {
	c := &causes{chain: base.Chain, stepOf: map[*resolve.Node]*step{}, edits: map[manifest.ID]*step{},
		adds: map[manifest.ID]*step{}, unadds: map[manifest.ID]*step{}, undeletes: map[manifest.ID]*step{}}
	for _, s := range steps {
		switch {
		case s.Action == Reapply, s.Action == Repair:
			continue
		case s.node == base:
			c.base = s
			continue
		}
		c.stepOf[s.node], c.last = s, s
		var old, now *manifest.Package
		if s.old != nil && s.old.Base == base.Key {
			old = p.from.installed(s.key)
		}
		if s.node != nil && s.node.Base == base {
			now = s.node.Pkg
		}
		c.note(s, entriesOf(old), entriesOf(now))
	}
	return c
}

type entries map[manifest.ID][]jsonc.Value

func entriesOf(p *manifest.Package) entries {
	byTarget := entries{}
	if p != nil {
		for _, e := range p.Assets {
			id := patch.Target(e)
			byTarget[id] = append(byTarget[id], e.Value)
		}
	}
	return byTarget
}

func (e entries) has(id manifest.ID, actions ...patch.Action) bool {
	return slices.ContainsFunc(e[id], func(v jsonc.Value) bool { return slices.Contains(actions, patch.ActionOf(v)) })
}

func (c *causes) note(s *step, old, now entries) {
	// A patch whose installed file is lost cannot be said to start anything.
	known := s.old == nil || len(old) > 0 || s.old.Entry.Sum == ""
	for _, side := range []entries{old, now} {
		for id := range side {
			if slices.EqualFunc(old[id], now[id], jsonc.Equal) {
				continue
			}
			c.edits[id] = s
			if known && !old.has(id, patch.Add, "") || now.has(id, patch.Delete) && !old.has(id, patch.Delete) {
				c.adds[id] = s
			}
			if old.has(id, patch.Add) && !now.has(id, patch.Add, "") {
				c.unadds[id] = s
			}
			if old.has(id, patch.Delete) && !now.has(id, patch.Delete) {
				c.undeletes[id] = s
			}
		}
	}
}

// layer returns the install or update of a patch of the chain, or nil.
func (c *causes) layer(i int) *step {
	if i == 0 {
		return nil
	}
	return c.stepOf[c.chain[i-1]]
}

// returns reports whether an asset that exists before and after the plan is gone
// in between: what supplied it stops, and something else starts.
func (c *causes) returns(id manifest.ID, h patch.History) bool {
	adder := c.layer(h.Added)
	return c.unadds[id] != nil && c.unadds[id].Action != Forget || adder != nil && (adder.old == nil || c.adds[id] == adder)
}

// of returns nil if the cause is a step that an earlier pass finished.
func (c *causes) of(change Change, id manifest.ID, h patch.History) *step {
	var base *step
	if c.base != nil && c.base.Action == Update {
		base = c.base
	}
	switch {
	case change == AssetAdded && h.Added > 0:
		return cmp.Or(c.layer(h.Added), c.undeletes[id], base)
	case change == AssetAdded:
		return cmp.Or(c.undeletes[id], base, c.edits[id])
	case change == AssetDeleted:
		return cmp.Or(c.layer(h.Deleted), c.unadds[id], base, c.edits[id])
	case c.returns(id, h):
		return cmp.Or(c.layer(h.Added), base, c.unadds[id])
	}
	return cmp.Or(c.edits[id], base, c.layer(h.Added), c.last)
}
