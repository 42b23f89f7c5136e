package inspect

import (
	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

// property holds one property of an object to its row, which may be nil. It
// reports whether that gives the object a mandatory property.
func (c *checker) property(object jsonc.Value, form *dawiso.Form, at *site, name string, v jsonc.Value, row *dawiso.Property) bool {
	switch {
	case row == nil:
		c.checkName(object, form, at, name)
		return false
	case !row.IsGiven(v) && row.Type.Allows(v.Kind()):
		return false
	case row.Misplaced != nil:
		c.reportMisplaced(object, row)
	case !row.Type.Allows(v.Kind()):
		c.faults.Add(diag.WrongType, c.blame(v.Pos()), "%s is %s", c.label(object, at, row), v.Kind()).Fix("make it %s", row.Type)
	default:
		c.checkValue(object, at, row, v)
		if row.Role != dawiso.NoRole {
			c.notes = append(c.notes, note{role: row.Role, value: v, owner: object, inPreview: at.inPreview})
		}
	}
	return row.Need != dawiso.Optional && row.IsGiven(v)
}

// label names a property of the object that stands at a site.
func (c *checker) label(object jsonc.Value, at *site, row *dawiso.Property) string {
	switch condition := row.Condition(object).Text(); {
	case at.isAsset:
		return row.Name + " of " + c.subject()
	case condition != "":
		return row.Name + " of " + condition + " in " + c.subject()
	}
	return row.Name + " in " + c.subject()
}

func (c *checker) checkValue(object jsonc.Value, at *site, row *dawiso.Property, v jsonc.Value) {
	if row.Values.Check == nil {
		return
	}
	fault := row.Values.Check(v)
	// A patch must name an asset of its base as the base does.
	if fault == nil || fault.OfChoice && c.IsSketch(object) {
		return
	}
	c.faults.Add(fault.Code, c.blame(v.Pos()), "%s %s", c.label(object, at, row), fault.Problem).
		Fix("%s", fault.Fix).Suggest(fault.Suggestion).Severity = fault.Severity
}

// entry holds an entry of an array to the array's row.
func (c *checker) entry(v jsonc.Value, row *dawiso.Property) {
	if row.Each.Allows(v.Kind()) || c.IsSketch(v) {
		return
	}
	d := c.faults.Add(diag.WrongType, c.blame(v.Pos()), "an entry of %s in %s is %s", row.Name, c.subject(), v.Kind()).Fix("make it %s", row.Each)
	if key := row.Entry.Property("key"); key != nil && v.Kind() == jsonc.String {
		d.Fix(`write it as {"key": %s}`, v)
	}
}

func (c *checker) reportMisplaced(object jsonc.Value, row *dawiso.Property) {
	c.faults.Add(row.Misplaced.Code, c.blame(object.NamePos(row.Name)), "%s has %s %s", c.subject(), row.Name, row.Misplaced.Where).
		Fix("%s", row.Misplaced.Fix).Severity = row.Misplaced.Severity
}

func (c *checker) reportHalfReference(v jsonc.Value) {
	c.faults.Add(diag.ReferenceNotFound, c.blame(v.Pos()), "%s uses %s, which has no package before its #", c.subject(), v.Text()).
		Fix("write package#asset, or for an asset of this package, its key alone").Severity = diag.Strict
}

var controls = diag.NewVocabulary(patch.Controls)

// checkName reports a name that the form lacks, if it can only be a slip.
func (c *checker) checkName(object jsonc.Value, form *dawiso.Form, at *site, name string) {
	meant := form.Misspelt(name)
	if meant == "" && c.isFromPatch(object, name) {
		meant = controls.Misspelt(name)
	}
	if meant == "" {
		return
	}
	mayBeMeant := dawiso.IsName(name) && (!at.isAsset || !hasWrongNumber(name, form.Property(meant)))
	// Whoever wrote both names knows how to spell the one.
	right := object.Get(meant)
	wroteBoth := right.Exists() && right.Pos().Source == object.Get(name).Pos().Source
	if !mayBeMeant && !wroteBoth {
		c.faults.Add(diag.MisspeltName, c.blame(object.NamePos(name)), "%s has %q, which is no known property and will not count as %s", c.subject(), name, meant).
			Fix("turn MisspeltName off under [rules], if your platform knows it").Suggest(meant)
	}
}

func (c *checker) isFromPatch(object jsonc.Value, name string) bool {
	if len(c.Layers) == 1 {
		return false
	}
	layer, _ := c.LayerOf(object.Get(name).Pos())
	return layer > 0
}

// hasWrongNumber reports whether a name is the singular of a row's, or the plural
// of a mandatory one. Other names that mean something elsewhere may do so here too.
func hasWrongNumber(name string, row *dawiso.Property) bool {
	return row != nil && (name+"s" == row.Name || name == row.Name+"s" && row.Need != dawiso.Optional)
}
