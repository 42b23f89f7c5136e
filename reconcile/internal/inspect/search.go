package inspect

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// follow returns the asset of a kind that a string names, if all of it is known.
func (c *checker) follow(name jsonc.Value, kind string) (asset jsonc.Value, base string, ok bool) {
	ref := &dawiso.Reference{Kinds: []string{kind}}
	if !ref.IsName(name.Text()) {
		return jsonc.Value{}, "", false
	}
	return c.world.Follow(Use{name, ref})
}

// checkIndexed requires that each attribute of an index says how it is searched.
// Its assignment to the object type may say so for it.
func (c *checker) checkIndexed(index jsonc.Value) {
	typeName := index.Get("objectTypeKey")
	objectType, owner, known := c.follow(typeName, "objectTypes")
	if !known && typeName.IsSet() {
		return
	}
	searchable := map[string]bool{}
	for assignment := range objectType.Get("attributeTypes").Items() {
		if isSearchable(assignment) {
			name := nameIn(assignment).Text()
			searchable[c.spell(name)], searchable[c.spell(owner+"#"+name)] = true, true
		}
	}
	for entry := range index.Get("attributes").Items() {
		name := nameIn(entry)
		attribute, _, known := c.follow(name, "attributeTypes")
		if known && !isSearchable(attribute) && !searchable[c.spell(name.Text())] {
			c.faults.Add(diag.IncompleteSearch, c.blame(name.Pos()), "%s lists %s, which has no is_search_type_ feature and will not be indexed", c.subject(), name.Text()).
				Fix("give the attribute is_search_type_text, is_search_type_term or is_search_type_bool")
		}
	}
}

func isSearchable(attribute jsonc.Value) bool {
	for f := range attribute.Get("features").Items() {
		if strings.HasPrefix(dawiso.FeatureKey(f), "is_search_type_") && dawiso.IsOn(f) {
			return true
		}
	}
	return false
}

// checkSearchParts requires a query and a form of a base that has an index.
func (c *checker) checkSearchParts(indexes []manifest.Asset) {
	if len(indexes) == 0 {
		return
	}
	for _, kind := range []string{"searchQueries", "searchForms"} {
		if len(c.assetsOf(kind)) == 0 {
			c.faults.Add(diag.IncompleteSearch, c.blame(manifest.KeyPos(indexes[0].Value)), "%s has %s, and no %s", c.BaseKey(), describe(indexes[0].ID), kind).
				Fix("add one: search needs an index, a query and a form")
		}
	}
}
