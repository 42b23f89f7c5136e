package inspect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A note is a property with a role, which the walk has come across.
type note struct {
	role         dawiso.Role
	inPreview    bool
	value, owner jsonc.Value
	// via is where the asset includes the shared component that has the property.
	via jsonc.Pos
}

// pos returns where the asset in hand comes to have a value of the note.
func (n note) pos(v jsonc.Value) jsonc.Pos { return cmp.Or(n.via, v.Pos()) }

// notesOf walks an asset for its notes alone.
func (c *checker) notesOf(a manifest.Asset) []note {
	quiet := &checker{Folded: c.Folded, asset: a}
	(&walker{check: quiet}).asset(a.Value, kindOf(a.ID))
	return quiet.notes
}

// withShared adds what the base's own shared components put on the page.
func (c *checker) withShared(notes []note) []note {
	type visit struct {
		key       string
		inPreview bool
	}
	visited := map[visit]bool{}
	for i := 0; i < len(notes); i++ {
		include := notes[i]
		if include.role != dawiso.Includes {
			continue
		}
		key, isLocal := c.localKey("components", include.value.Text())
		if !isLocal || visited[visit{key, include.inPreview}] {
			continue
		}
		visited[visit{key, include.inPreview}] = true
		for _, n := range c.sharedNotes(key) {
			n.via, n.inPreview = include.pos(include.value), include.inPreview
			notes = append(notes, n)
		}
	}
	return notes
}

// sharedNotes returns the notes of a component that bear on whoever includes it.
func (c *checker) sharedNotes(key string) []note {
	notes, known := c.shared[key]
	if known {
		return notes
	}
	notes = slices.DeleteFunc(c.notesOf(c.component(key)), func(n note) bool {
		return !slices.Contains([]dawiso.Role{dawiso.Includes, dawiso.Shows, dawiso.Renders, dawiso.NamesTable}, n.role)
	})
	if c.shared == nil {
		c.shared = map[string][]note{}
	}
	c.shared[key] = notes
	return notes
}

func (c *checker) component(key string) manifest.Asset {
	return c.Assets[c.Index[manifest.ID{Kind: "components", Key: key}]]
}

// applyNoteRules applies the rules that hold for whatever part of an asset is known.
func (c *checker) applyNoteRules() {
	if len(c.notes) == 0 {
		return
	}
	if c.asset.Kind == "objectTypes" {
		c.notes = c.withShared(c.notes)
		c.checkDistinct(dawiso.NamesTable, "tableId", "each table of an object type needs its own")
	}
	// Each level of a hierarchy has a page of its own.
	if c.asset.Kind != "hierarchyDefinitions" {
		c.checkDistinct(dawiso.NamesComponent, "componentId", "a patch cannot tell the two apart")
	}
	for _, n := range c.notes {
		switch n.role {
		case dawiso.Renders:
			c.checkPreviewed(n)
		case dawiso.Tabulates:
			c.checkBulkEditing(n)
		case dawiso.Filters:
			c.checkConditional(n)
		case dawiso.Claims:
			if dawiso.IsOn(n.owner) {
				c.claims = append(c.claims, Claim{n.value.Text(), c.subject(), c.blame(n.value.Pos(), n.owner.Get("value").Pos())})
			}
		default:
		}
	}
}

func (c *checker) checkDistinct(role dawiso.Role, name, harm string) {
	first := map[string]int{}
	for i, n := range c.notes {
		if n.role != role {
			continue
		}
		j, repeated := first[n.value.Text()]
		if !repeated {
			first[n.value.Text()] = i
		} else if other := c.notes[j]; other.value.Pos() != n.value.Pos() {
			at := c.blame(n.pos(n.value), other.pos(other.value), n.value.Pos(), other.value.Pos())
			c.faults.Add(diag.DuplicateEntry, at, "%s has the %s %s twice", c.subject(), name, n.value.Text()).Fix("change one: %s", harm)
		}
	}
}

var previewComponents = strings.Fields(dawiso.PreviewComponents)

func (c *checker) checkPreviewed(n note) {
	if n.inPreview && !slices.Contains(previewComponents, n.value.Text()) {
		c.faults.Add(diag.NoEffect, c.blame(n.pos(n.value), n.value.Pos()), "the objectDetail of %s has a component of type %s, which it cannot show", c.subject(), n.value.Text()).
			Fix("move it to the main template; the detail shows only %s", diag.Join(previewComponents))
	}
}

func (c *checker) checkBulkEditing(columns note) {
	if c.IsSketch(columns.owner) {
		return
	}
	for column := range columns.value.Items() {
		if flag := column.Get("bulkEditable"); flag.IsTrue() {
			c.requireFlag(columns.owner, "bulkEditable", flag.Pos(), "a column's bulkEditable", "its table")
		}
	}
}

func (c *checker) checkConditional(filter note) {
	if c.IsSketch(filter.owner) {
		return
	}
	for name, v := range filter.value.Members() {
		if strings.HasPrefix(name, "basedOn") && v.IsSet() && !v.IsEmpty() {
			c.requireFlag(filter.owner, "isConditional", filter.value.NamePos(name), "the filter "+name, "its component")
		}
	}
}

// requireFlag reports that what stands at pos does nothing, unless owner has a flag.
func (c *checker) requireFlag(owner jsonc.Value, flag string, pos jsonc.Pos, what, whose string) {
	if v := owner.Get(flag); !v.IsTrue() {
		c.faults.Add(diag.NoEffect, c.blame(pos, v.Pos(), c.Absence(owner, flag)), "%s in %s has no effect, because %s is not %s", what, c.subject(), whose, flag).
			Fix(`set "%s": true on %s`, flag, whose)
	}
}
