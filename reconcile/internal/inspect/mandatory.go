package inspect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

const (
	addMissing = "add what is missing, which the vendor requires"
	orInherit  = "; or extend an asset that has it"
)

// complete checks an object that may lack a mandatory property. An asset may yet
// inherit it, and is only marked.
func (c *checker) complete(v jsonc.Value, form *dawiso.Form, at *site) {
	missing := form.Lacks(v)
	switch {
	case missing == nil || c.IsSketch(v):
	case at.isAsset:
		c.lacksMandatory = true
	case at.isEntry:
		c.reportIncomplete(v, missing, "an entry of "+at.row.Name+" in "+c.subject(), "")
	default:
		c.reportIncomplete(v, missing, at.row.Name+" in "+c.subject(), "")
	}
}

// reportIncomplete reports once for each place that accounts for what v lacks.
func (c *checker) reportIncomplete(v jsonc.Value, missing []*dawiso.Property, what, otherwise string) {
	var places []diag.Place
	byPlace := map[diag.Place][]*dawiso.Property{}
	for _, p := range missing {
		at := c.blame(manifest.KeyPos(v), c.Absence(v, p.Name), v.Get(p.Name).Pos(), p.Condition(v).Pos())
		if byPlace[at] == nil {
			places = append(places, at)
		}
		byPlace[at] = append(byPlace[at], p)
	}
	for _, at := range places {
		c.faults.Add(diag.IncompleteAsset, at, "%s has %s", what, listed("no ", byPlace[at])).
			Fix("%s%s%s", addMissing, because(v, byPlace[at][0]), otherwise)
	}
}

func because(v jsonc.Value, p *dawiso.Property) string {
	if condition := p.Condition(v); condition.Exists() {
		return " with " + condition.String()
	}
	return ""
}

// listed names properties, each after a prefix.
func listed(prefix string, properties []*dawiso.Property) string {
	names := make([]string, len(properties))
	for i, p := range properties {
		names[i] = prefix + p.Name
	}
	return diag.Join(names)
}

// checkMandatory judges each asset as a patch adds it, and then as it ends up.
func (c *checker) checkMandatory(incomplete []int) {
	reported := map[manifest.ID][]*dawiso.Property{}
	for _, add := range c.Adds {
		reported[add.ID] = c.checkAdd(add)
	}
	for _, i := range incomplete {
		a := c.Assets[i]
		v, missing := c.lacks(a)
		missing = slices.DeleteFunc(missing, func(p *dawiso.Property) bool {
			return slices.ContainsFunc(reported[a.ID], func(q *dawiso.Property) bool { return p.Name == q.Name })
		})
		c.reportIncomplete(v, missing, describe(a.ID)+" of "+c.BaseKey(), orInherit)
	}
}

// lacks returns an asset with what it inherits, and the mandatory properties that
// it still lacks. Those are none if it may inherit from what we cannot see.
func (c *checker) lacks(a manifest.Asset) (jsonc.Value, []*dawiso.Property) {
	v, known := c.world.Inherited(a)
	if !known {
		return v, nil
	}
	return v, kindOf(a.ID).form.Lacks(v)
}

// checkAdd reports what an added asset lacks, and returns it.
func (c *checker) checkAdd(add patch.Change) []*dawiso.Property {
	_, missing := c.lacks(manifest.Asset{ID: add.ID, Value: add.After})
	author := c.Layers[add.Layer]
	for need, code := range [...]diag.Code{dawiso.Required: diag.IncompleteAsset, dawiso.Essential: diag.MissingProperty} {
		some := slices.DeleteFunc(slices.Clone(missing), func(p *dawiso.Property) bool { return p.Need != dawiso.Need(need) })
		if len(some) > 0 {
			c.faults.Add(code, author.At(add.Pos), "%s adds %s without %s", author.Key, describe(add.ID), listed("", some)).Fix(addMissing + orInherit)
		}
	}
	return missing
}
