package inspect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// checkShown requires that each attribute on an object type's pages is assigned to it.
func (c *checker) checkShown(objectType jsonc.Value) {
	assigned, asWritten := objectType.Get("attributeTypes"), map[string]bool{}
	for entry := range assigned.Items() {
		asWritten[nameIn(entry).Text()] = true
	}
	var respelt map[string]bool
	for _, n := range c.notes {
		if n.role != dawiso.Shows {
			continue
		}
		for shown := range n.value.Items() {
			name := shown.Text()
			if asWritten[name] || !dawiso.Loose.IsName(name) {
				continue
			}
			if respelt == nil {
				respelt = c.spellings(assigned)
			}
			if !respelt[c.spell(name)] {
				at := c.blame(n.pos(shown), shown.Pos(), c.absence(objectType, "attributeTypes", name))
				c.faults.Add(diag.ShownNotAssigned, at, "%s shows the attribute %s, which is not assigned to it", c.subject(), name).
					Fix(`add {"key": %q} to its attributeTypes, or take it off the page`, name)
			}
		}
	}
}

// checkAssigned finds what is assigned to an object type, and on none of its pages.
func (c *checker) checkAssigned(objectType jsonc.Value) {
	if !c.options.AssignedNotShown || slices.ContainsFunc(c.notes, c.includesForeign) {
		return
	}
	mentioned := map[string]bool{c.spell(objectType.Get("tooltipAttributeTypeKey").Text()): true}
	c.addStrings(mentioned, objectType.Get("templates"))
	for _, n := range c.notes {
		if key, ok := c.localKey("components", n.value.Text()); ok && n.role == dawiso.Includes {
			c.addStrings(mentioned, c.component(key).Value)
		}
	}
	for _, array := range dawiso.Assignments(c.asset.Kind) {
		for entry := range objectType.Get(array).Items() {
			if name := nameIn(entry); name.Text() != "" && !mentioned[c.spell(name.Text())] {
				c.faults.Add(diag.AssignedNotShown, c.blame(name.Pos()), "%s has %s among its %s, and no template shows it", c.subject(), name.Text(), array).
					Fix("put it in a component, unless it is meant to be invisible")
			}
		}
	}
}

// includesForeign reports whether a note is a component of another package, which may show anything.
func (c *checker) includesForeign(n note) bool {
	_, isLocal := c.localKey("components", n.value.Text())
	return n.role == dawiso.Includes && !isLocal
}

func (c *checker) addStrings(set map[string]bool, v jsonc.Value) {
	set[c.spell(v.Text())] = true
	for item := range v.Items() {
		c.addStrings(set, item)
	}
	for name, member := range v.Members() {
		if !dawiso.MeaningOf(name).Prose {
			c.addStrings(set, member)
		}
	}
}

// checkConditions requires the feature without which conditions are ignored.
func (c *checker) checkConditions(objectType jsonc.Value) {
	const needed = "is_condition_based_editable"
	for _, n := range c.notes {
		if n.role != dawiso.Restricts || n.value.IsEmpty() || dawiso.IsOn(feature(objectType, needed)) {
			continue
		}
		at := c.blame(n.owner.NamePos("conditions"), feature(objectType, needed).Get("value").Pos(), c.absence(objectType, "features", needed))
		c.faults.Add(diag.NoEffect, at, "the conditions on %s in %s have no effect without the feature %s", nameIn(n.owner).Text(), c.subject(), needed).
			Fix(`add {"key": %q, "value": true} to the features of the object type`, needed)
	}
}
