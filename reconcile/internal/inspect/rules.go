package inspect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A rule relates several parts of an asset. It sees the asset whole, with what it
// inherits, or not at all.
type rule struct {
	check func(c *checker, asset jsonc.Value)
	// linked is set if the rule, or one for the whole base, looks at other assets.
	linked bool
	// concerns is false of an asset that has no fault but what it may inherit. It may be nil.
	concerns func(own jsonc.Value) bool
}

// rules has those of each kind.
var rules = map[string][]rule{
	"applications":          {{check: (*checker).checkHasHierarchy, linked: true}, {check: (*checker).checkDefaultHierarchy}},
	"attributeTypes":        {{check: (*checker).checkNumberSorts, concerns: mentionsNumbers}},
	"dataIntegrations":      {{check: (*checker).checkIntegration, linked: true}},
	"dataSourceDefinitions": {{check: (*checker).checkQueries}},
	"hierarchyDefinitions":  {{check: (*checker).checkLevelKeys}},
	"objectTypes":           {{check: (*checker).checkShown}, {check: (*checker).checkAssigned}, {check: (*checker).checkConditions}},
	"relationTypes":         {{check: (*checker).checkReverse}},
	"searchIndexes":         {{check: (*checker).checkIndexed, linked: true}},
	"workflowStates":        {{check: (*checker).checkAttachmentRoles}},
}

func anyConcerns(rules []rule, own jsonc.Value) bool {
	return slices.ContainsFunc(rules, func(r rule) bool { return r.concerns == nil || r.concerns(own) })
}

func anyIsLinked(rules []rule) bool {
	return slices.ContainsFunc(rules, func(r rule) bool { return r.linked })
}

func (c *checker) apply(rules []rule) {
	for _, r := range rules {
		r.check(c, c.asset.Value)
	}
}

// applyBaseRules applies the rules that relate the assets of a base. whole has
// those that have waited and are now fully known.
func (c *checker) applyBaseRules(whole map[string][]manifest.Asset) {
	c.checkExcelImport(whole["applications"], whole["dataIntegrations"])
	if c.Layers[0] != nil {
		c.checkObjectTypesListed(whole["applications"])
		c.checkSearchParts(whole["searchIndexes"])
	}
}

// spell gives one spelling to all the names of an asset.
func (c *checker) spell(name string) string { return dawiso.Spelling(c.BaseKey(), name) }

// feature returns a feature of an asset, or the absent Value.
func feature(asset jsonc.Value, key string) jsonc.Value {
	return dawiso.Feature(asset.Get("features"), key)
}

// mentionsNumbers reports whether an attribute's own features could break checkNumberSorts.
func mentionsNumbers(own jsonc.Value) bool {
	return feature(own, "is_number").Exists() && !feature(own, "sort_by_number").Exists()
}

func (c *checker) checkNumberSorts(attribute jsonc.Value) {
	number := feature(attribute, "is_number")
	// To have sort_by_number and turn it off is a choice.
	if !dawiso.IsOn(number) || feature(attribute, "sort_by_number").Exists() {
		return
	}
	at := c.blame(manifest.KeyPos(number), c.absence(attribute, "features", "sort_by_number"))
	c.faults.Add(diag.DoubtfulValue, at, "%s is a number, and will be sorted as text", c.subject()).
		Fix(`add the feature {"key": "sort_by_number", "value": true}`)
}

func (c *checker) checkReverse(relation jsonc.Value) {
	oriented, reverse := relation.Get("isOriented"), relation.Get("reverseKey")
	if key, _ := c.localKey("relationTypes", reverse.Text()); oriented.IsTrue() && key == c.asset.Key {
		c.faults.Add(diag.DoubtfulValue, c.blame(reverse.Pos(), oriented.Pos()), "%s is oriented, and is its own reverse", c.subject()).
			Fix("name the type that reads the other way, or set isOriented to false")
	}
}

func (c *checker) checkAttachmentRoles(state jsonc.Value) {
	listed := c.spellings(state.Get("userRelationTypeKeys"))
	for role := range state.Get("attachmentUserRelationTypeKeys").Items() {
		if role.Text() != "" && !listed[c.spell(role.Text())] {
			c.faults.Add(diag.NoEffect, c.blame(role.Pos(), c.absence(state, "userRelationTypeKeys", role.Text())),
				"%s lets %s attach files, but does not list it under userRelationTypeKeys", c.subject(), role.Text()).Fix("list it there too")
		}
	}
}

// spellings returns the names in an array of strings, or of entries with a key.
func (c *checker) spellings(array jsonc.Value) map[string]bool {
	names := map[string]bool{}
	for item := range array.Items() {
		names[c.spell(nameIn(item).Text())] = true
	}
	return names
}

// nameIn returns the string by which an entry names an asset.
func nameIn(entry jsonc.Value) jsonc.Value {
	if entry.Kind() == jsonc.String {
		return entry
	}
	return entry.Get("key")
}

func (c *checker) checkLevelKeys(hierarchy jsonc.Value) {
	eachRepeat(hierarchy.Get("levels"), "key", func(first, again jsonc.Value) {
		c.faults.Add(diag.DuplicateEntry, c.blame(again.Pos(), first.Pos()), "%s has two levels with the key %s", c.subject(), again.Text()).
			Fix("give each level a key of its own").Severity = diag.Strict
	})
}

// eachRepeat calls visit for each entry whose property has the value of an earlier one's.
func eachRepeat(array jsonc.Value, name string, visit func(first, again jsonc.Value)) {
	seen := map[string]jsonc.Value{}
	for entry := range array.Items() {
		v := entry.Get(name)
		if !v.IsSet() || v.IsEmpty() {
			continue
		}
		if first, repeated := seen[v.String()]; repeated {
			visit(first, v)
		} else {
			seen[v.String()] = v
		}
	}
}
