package creatio

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// SchemaKind is what plans and names call the schemas of a package.
const SchemaKind = "schemas"

// An Entity is an entity schema in one package.
type Entity struct {
	Package, Name, UID string
	// Parent is the schema that this one builds on or, with Replaces, replaces.
	Parent   Link
	Replaces bool
	// Metadata is nil if that file is missing or cannot be read. MetadataID names
	// the file's content, and is "" if it is missing.
	Metadata   *Metadata
	MetadataID string
}

// id is the entity's UId, or its place if it has none.
func (e *Entity) id() string { return cmp.Or(e.UID, e.Package+"#"+e.Name) }

// A Site has the entities of all its packages. An entity and those that replace it
// share a table, which goes by the id of the first.
type Site struct {
	byID, byName map[string]*Entity
	// tables has the entities of each table, in the order of their packages.
	tables map[string][]*Entity
	// heirs has the tables that build on each.
	heirs map[string][]string
}

// NewSite indexes entities, which are in the order in which they are installed.
func NewSite(entities []*Entity) *Site {
	site := &Site{byID: map[string]*Entity{}, byName: map[string]*Entity{}, tables: map[string][]*Entity{}, heirs: map[string][]string{}}
	for _, e := range slices.Backward(entities) {
		if site.byID[e.id()] = e; !e.Replaces {
			site.byName[e.Name] = e
		}
	}
	for _, e := range entities {
		table := site.TableOf(e)
		site.tables[table] = append(site.tables[table], e)
		if parent := site.parentTable(e); parent != "" && parent != table {
			site.heirs[parent] = append(site.heirs[parent], table)
		}
	}
	return site
}

// parentOf returns the id of an entity's parent, or "", and the parent if the site has it.
func (site *Site) parentOf(e *Entity) (string, *Entity) {
	if named := site.byName[e.Parent.Name]; e.Parent.UID == "" && named != nil {
		return named.id(), named
	}
	return cmp.Or(e.Parent.UID, e.Parent.Name), site.byID[e.Parent.UID]
}

// TableOf returns the table that has an entity's columns.
func (site *Site) TableOf(e *Entity) string {
	for seen := []*Entity{}; e.Replaces && !slices.Contains(seen, e); {
		id, replaced := site.parentOf(e)
		if replaced == nil {
			return cmp.Or(id, e.id())
		}
		seen, e = append(seen, e), replaced
	}
	return e.id()
}

func (site *Site) parentTable(e *Entity) string {
	id, parent := site.parentOf(e)
	if parent == nil {
		return id
	}
	return site.TableOf(parent)
}

// Heirs returns the tables that build directly on one.
func (site *Site) Heirs(table string) []string { return site.heirs[table] }

// Stores returns the stores of a table:
//
//   - each entity schema, by its UId and marked by its name, which is the table's too;
//   - each column, inherited ones too, by its UId and marked by its data type;
//   - an opaque store for each schema on the way up whose metadata cannot be read;
//   - an opaque store for what comes from an ancestor that the site's packages lack.
func (site *Site) Stores(table string) []stores.Store {
	entities := site.tables[table]
	if entities == nil {
		return nil
	}
	t := &tableStores{table: table, first: cmp.Or(site.byID[table], entities[0]), changed: map[string]change{}, listed: map[string]bool{}}
	for _, e := range entities {
		t.list = append(t.list, stores.Store{ID: stores.ID{Kind: SchemaKind, Key: e.id(), Mark: e.Name}, Name: e.name(),
			Words: stores.Words{Asset: "entity", Mark: "name"}})
	}
	ancestor, name := table, t.first.Name
	for seen := map[string]bool{"": true}; !seen[ancestor]; {
		seen[ancestor] = true
		t.list[0].Keeps = append(t.list[0].Keeps, t.takenFrom(ancestor, name).ID)
		t.addColumns(site.tables[ancestor], ancestor != table)
		root := site.byID[ancestor]
		if root == nil {
			t.addUnknownAncestor(ancestor, name)
			break
		}
		ancestor, name = site.parentTable(root), root.Parent.Name
	}
	return t.list
}

func (e *Entity) name() stores.Name {
	return stores.Name{Package: e.Package, Kind: SchemaKind, Asset: e.Name}
}

func (e *Entity) columnName(column string) stores.Name {
	name := e.name()
	name.Property, name.Part = "columns", column
	return name
}

// tableStores gathers the stores of a table, from its own entities up to the top ancestor.
type tableStores struct {
	table string
	// first is the entity that inherited columns are named after.
	first *Entity
	list  []stores.Store
	// changed has the changes to columns that an entity further up declares.
	changed map[string]change
	listed  map[string]bool
}

// A change gives an inherited column another type. With no type, it deletes the column.
type change struct {
	by      *Entity
	newType string
}

// addColumns takes the entities of the table, or of an ancestor's table.
func (t *tableStores) addColumns(entities []*Entity, inherited bool) {
	for _, e := range slices.Backward(entities) {
		for _, c := range slices.Backward(cmp.Or(e.Metadata, new(Metadata)).Changed) {
			if _, has := t.changed[c.UID]; !has {
				t.changed[c.UID] = change{e, c.Type}
			}
		}
	}
	for _, e := range entities {
		owner := e
		if inherited {
			owner = t.first
		}
		unread := stores.Opaque(stores.ID{Kind: "columns", Key: t.table, Part: e.id(), Mark: "metadata " + e.MetadataID}, owner.name(),
			fmt.Sprintf("columns of the entity %s of %s, as the metadata of %s could not be read and now changes", owner.Name, owner.Package, e.Name))
		if e.Metadata == nil {
			unread.Needs = []stores.Name{e.name()}
			t.list = append(t.list, unread)
			continue
		}
		// A partial clone may lack the very file that was read before.
		t.list[0].Keeps = append(t.list[0].Keeps, unread.ID)
		blurs := []stores.ID{unread.ID}
		for _, c := range e.Metadata.Columns {
			if s, ok := t.column(owner, c); ok {
				s.Blurs, s.Needs = blurs, []stores.Name{e.columnName(c.Name)}
				t.list = append(t.list, s)
			}
		}
	}
}

// column returns the store of a column, unless it is deleted or listed already.
func (t *tableStores) column(owner *Entity, c Column) (stores.Store, bool) {
	change, isChanged := t.changed[c.UID]
	isListed := t.listed[c.UID]
	t.listed[c.UID] = true
	delete(t.changed, c.UID)
	if isChanged {
		c.Type = change.newType
	}
	s := stores.Store{ID: stores.ID{Kind: "columns", Key: t.table, Part: c.UID, Mark: c.Type}, Name: owner.columnName(c.Name),
		Words: stores.Words{Asset: "entity", Part: "column"}}
	for _, old := range narrower[c.Type] {
		id := s.ID
		id.Mark = old
		s.Keeps = append(s.Keeps, id)
	}
	isDeleted := isChanged && c.Type == ""
	return s, !isListed && !isDeleted
}

// takenFrom is the store of the columns that come from an ancestor, where we cannot
// read them. They depend on which of them are changed on the way down.
func (t *tableStores) takenFrom(ancestor, name string) stores.Store {
	id := stores.ID{Kind: "columns", Key: t.table, Mark: fmt.Sprint("from ", ancestor, slices.Sorted(maps.Keys(t.changed)))}
	return stores.Opaque(id, t.first.name(), fmt.Sprintf("columns that the entity %s of %s takes from %s, of which there is no copy",
		t.first.Name, t.first.Package, cmp.Or(name, ancestor)))
}

// addUnknownAncestor ends the list. A column of that ancestor is known only if
// an entity changes it, and then only by its UId.
func (t *tableStores) addUnknownAncestor(ancestor, name string) {
	t.list = append(t.list, t.takenFrom(ancestor, name))
	for _, uid := range slices.Sorted(maps.Keys(t.changed)) {
		change := t.changed[uid]
		if s, ok := t.column(t.first, Column{UID: uid, Name: uid}); ok {
			s.Needs = []stores.Name{change.by.columnName(uid)}
			t.list = append(t.list, s)
		}
	}
}

// Having returns the entity with only the named ones of its columns, and reports
// whether it or any of them is named.
func (e *Entity) Having(named map[stores.Name]bool) (Entity, bool) {
	cut := *e
	if e.Metadata == nil {
		return cut, named[e.name()]
	}
	isUnnamed := func(c Column) bool { return !named[e.columnName(c.Name)] }
	cut.Metadata = &Metadata{Columns: slices.DeleteFunc(slices.Clone(e.Metadata.Columns), isUnnamed), Changed: e.Metadata.Changed}
	return cut, named[e.name()] || len(cut.Metadata.Columns) > 0
}
