package inspect

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A keyed is the entries of an array within an asset, by a property.
type keyed struct {
	owner       jsonc.Value
	array, base string
	byKey       map[string]jsonc.Value
}

// keyedBy indexes an array of owner, which lies in the package base.
func keyedBy(owner jsonc.Value, array, property, base string) keyed {
	k := keyed{owner, array, base, map[string]jsonc.Value{}}
	for entry := range owner.Get(array).Items() {
		if key := entry.Get(property).Text(); key != "" {
			k.byKey[key] = entry
		}
	}
	return k
}

// get finds an entry by its key, with or without the package's.
func (k keyed) get(name string) jsonc.Value {
	if entry, ok := k.byKey[name]; ok {
		return entry
	}
	return k.byKey[dawiso.Spelling(k.base, name)]
}

// require returns the entry that a string names, and reports if there is none.
func (c *checker) require(name jsonc.Value, among keyed, whose string) jsonc.Value {
	entry := among.get(name.Text())
	if !entry.Exists() && dawiso.Loose.IsName(name.Text()) {
		at := c.blame(name.Pos(), c.absence(among.owner, among.array, name.Text()))
		c.faults.Add(diag.ReferenceNotFound, at, "%s uses %s, which is not among the %s of %s", c.subject(), name.Text(), among.array, whose).
			Fix("add it there, or change the reference").Suggest(diag.Nearest(name.Text(), slices.Collect(maps.Keys(among.byKey)))).Severity = diag.Strict
	}
	return entry
}

// checkQueries checks the query definitions of a data source.
func (c *checker) checkQueries(source jsonc.Value) {
	queries := keyedBy(source, "queries", "key", c.BaseKey())
	for version := range source.Get("versions").Items() {
		definitions := version.Get("queryDefinitions")
		eachRepeat(definitions, "order", func(first, again jsonc.Value) {
			c.faults.Add(diag.DuplicateEntry, c.blame(again.Pos(), first.Pos()), "two query definitions in %s have the order %s", c.subject(), again).
				Fix("give each an order of its own, or the scan may fail")
		})
		for definition := range definitions.Items() {
			query := c.require(definition.Get("queryKey"), queries, "that source")
			if definition.Kind() == jsonc.Object {
				c.checkFields(definition, query)
			}
		}
	}
}

// checkFields requires the fields that identify what a query reads.
func (c *checker) checkFields(definition, query jsonc.Value) {
	fields := slices.Collect(definition.Get("fields").Items())
	has := func(flags string) bool {
		return slices.ContainsFunc(fields, func(field jsonc.Value) bool { return hasFlag(field, flags) })
	}
	reads, needed := "objects", dawiso.ObjectFields
	if has(dawiso.RelationFields) && !has("isKey") || strings.HasPrefix(query.Get("type").Text(), "relation") {
		reads, needed = "relations", dawiso.RelationFields
	}
	if missing := slices.DeleteFunc(strings.Fields(needed), has); len(missing) > 0 {
		name := definition.Get("queryKey")
		c.faults.Add(diag.ScanMayFail, c.blame(name.Pos(), c.absence(definition, "fields", "")),
			"the query %s in %s reads %s, and has no field for %s", name.Text(), c.subject(), reads, diag.Join(missing)).
			Fix("set each of %s on one of its fields", diag.Join(strings.Fields(needed)))
	}
}

func hasFlag(field jsonc.Value, flags string) bool {
	return slices.ContainsFunc(strings.Fields(flags), func(flag string) bool { return field.Get(flag).IsTrue() })
}

// checkIntegration holds a data integration to the source that it reads.
func (c *checker) checkIntegration(integration jsonc.Value) {
	sourceName := integration.Get("dataSourceDefinitionKey")
	source, base, known := c.follow(sourceName, "dataSourceDefinitions")
	if !known {
		return
	}
	version := c.require(integration.Get("versionKey"), keyedBy(source, "versions", "key", base), sourceName.Text())
	queries, definitions := keyedBy(source, "queries", "key", base), keyedBy(version, "queryDefinitions", "queryKey", base)
	mapped := map[jsonc.Pos]bool{} // the fields, by where they are defined
	for mapping := range integration.Get("mappings").Items() {
		name := mapping.Get("queryKey")
		definition := definitions.get(name.Text())
		if !definition.Exists() {
			c.require(name, queries, sourceName.Text())
			continue
		}
		fields := keyedBy(definition, "fields", "key", base)
		for pair := range mapping.Get("mapping").Items() {
			mapped[c.require(pair.Get("fieldKey"), fields, "the query "+name.Text()).Pos()] = true
		}
	}
	for mapping := range integration.Get("mappings").Items() {
		c.checkMapped(mapping, definitions.get(mapping.Get("queryKey").Text()), mapped)
	}
}

// checkMapped requires a mapping for each field of a query that is not put to another use.
func (c *checker) checkMapped(mapping, definition jsonc.Value, mapped map[jsonc.Pos]bool) {
	name, options := mapping.Get("queryKey"), definition.Get("options").String()
	for field := range definition.Get("fields").Items() {
		key := field.Get("key").Text()
		if key == "" || mapped[field.Pos()] || hasFlag(field, dawiso.IdentifierFields) || strings.Contains(options, strconv.Quote(key)) {
			continue
		}
		c.faults.Add(diag.ScanMayFail, c.blame(name.Pos(), field.Pos(), c.absence(mapping, "mapping", "")), "the field %s of the query %s is not mapped", key, name.Text()).
			Fix(`add {"fieldKey": %q, "attributeTypeKey": "…"} to the query's mapping, or drop the field`, key)
	}
}
