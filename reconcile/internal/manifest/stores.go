package manifest

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// IsStore reports whether a package is a store in itself. A patch, a bridge or an
// automation has only the stores of its assets.
func (p *Package) IsStore() bool { return p.Role == Regular && !p.AutoInstall }

// PackageStore is the store of a package as a whole. format may be "" if it is not known.
func PackageStore(key, format string) stores.Store {
	return stores.Store{ID: stores.ID{Package: key, Mark: format}, Name: stores.Name{Package: key}}
}

// A Folder is the parts of one folder package.
type Folder struct {
	Key   string
	Parts []Part
}

// A FolderPair is the parts of one package before and after its step.
type FolderPair struct {
	Key           string
	Before, After []Part
}

// A FolderChange is what a plan does to all the folder packages of a platform.
type FolderChange struct {
	Pairs []FolderPair
	// Others are ours, and stay as they are. An entity may inherit from any of them.
	Others []Folder
	// Provided are what we know of the platform's own packages. Of two with one
	// entity, the first is believed.
	Provided []Folder
	// Moving has, by package, the parts whose stores an earlier plan gave up for
	// another package to take.
	Moving map[string][]Part
}

// Stores returns the stores that the change may touch. before has a list for each pair,
// and one more for the moving parts that have not arrived. moving is the next change's
// Moving, should this one halt.
func (c FolderChange) Stores() (before [][]stores.Store, after *stores.Set, moving map[string][]Part) {
	was, now := slices.Clone(c.Others), slices.Clone(c.Others)
	for i, pair := range c.Pairs {
		c.Pairs[i].Before = identified(pair.Before, pair.After)
		was, now = append(was, Folder{pair.Key, c.Pairs[i].Before}), append(now, Folder{pair.Key, pair.After})
	}
	underWay := underWay(c.Moving, was)
	was = append(was, underWay...)
	// What we have loaded stays ours, whatever a later copy of another package holds. And
	// an entity that we load takes the place of the platform's own.
	provided := withoutColumns(withoutEntities(c.Provided, was), was)
	was, now = slices.Concat(provided, was), slices.Concat(withoutColumns(withoutEntities(provided, now), now), now)
	t := &touched{before: siteOf(was), after: siteOf(now), seen: map[string]bool{}}
	for _, pair := range c.Pairs {
		goes, comes := Folder{pair.Key, differing(pair.Before, pair.After)}, Folder{pair.Key, differing(pair.After, pair.Before)}
		t.storesAfter = append(t.storesAfter, comes.partStores()...)
		before = append(before, append(goes.partStores(), t.tables(goes, comes)...))
	}
	var stranded []stores.Store
	moving = map[string][]Part{}
	for _, f := range underWay {
		stranded, moving[f.Key] = append(stranded, t.tables(f, Folder{})...), f.Parts
	}
	before, after = append(before, stranded), stores.NewSet(t.storesAfter)
	moved := movedOf(slices.Concat(before...), after)
	for _, pair := range c.Pairs {
		if parts := having(Folder{pair.Key, pair.Before}, moved); parts != nil {
			isRepeated := func(earlier Part) bool { return slices.ContainsFunc(parts, earlier.sameAs) }
			moving[pair.Key] = append(slices.DeleteFunc(slices.Clone(moving[pair.Key]), isRepeated), parts...)
		}
	}
	return before, after, moving
}

func (p Part) sameAs(other Part) bool { return p.ID == other.ID && p.Digest == other.Digest }

// StoresOf returns the stores of one of the folder packages of a platform.
func StoresOf(key string, platform []Folder) []stores.Store {
	site := siteOf(platform)
	f := platform[slices.IndexFunc(platform, func(f Folder) bool { return f.Key == key })]
	return append(f.partStores(), (&touched{before: site, after: site, seen: map[string]bool{}}).tables(f, Folder{})...)
}

// touched gathers the stores of the tables that a change reaches, each once.
type touched struct {
	before, after *creatio.Site
	seen          map[string]bool
	storesAfter   []stores.Store
}

// tables takes the tables of the entities that go and come, and of their heirs. It
// returns the stores that they had.
func (t *touched) tables(goes, comes Folder) (had []stores.Store) {
	var tables []string
	for _, e := range goes.entities() {
		tables = append(tables, t.before.TableOf(e))
	}
	for _, e := range comes.entities() {
		tables = append(tables, t.after.TableOf(e))
	}
	for ; len(tables) > 0; tables = tables[1:] {
		if table := tables[0]; !t.seen[table] {
			t.seen[table], tables = true, append(tables, t.before.Heirs(table)...)
			had, t.storesAfter = append(had, t.before.Stores(table)...), append(t.storesAfter, t.after.Stores(table)...)
		}
	}
	return had
}

// underWay returns the moving parts that no other package has yet.
func underWay(moving map[string][]Part, platform []Folder) (folders []Folder) {
	if len(moving) == 0 {
		return nil
	}
	homes := map[string][]string{}
	for _, f := range platform {
		for _, e := range f.entities() {
			homes[e.UID] = append(homes[e.UID], f.Key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(moving)) {
		hasArrived := func(p Part) bool {
			return p.UID != "" && slices.ContainsFunc(homes[p.UID], func(home string) bool { return home != key })
		}
		if parts := slices.DeleteFunc(slices.Clone(moving[key]), hasArrived); len(parts) > 0 {
			folders = append(folders, Folder{key, parts})
		}
	}
	return folders
}

// movedOf names the stores that another package is to declare.
func movedOf(before []stores.Store, after *stores.Set) map[stores.Name]bool {
	declaration := func(s *stores.Store) stores.Name { return append(slices.Clip(s.Needs), s.Name)[0] }
	moved := map[stores.Name]bool{}
	for _, s := range before {
		if keeper := after.Keeper(s); keeper != nil && !s.IsOpaque() && declaration(keeper).Package != declaration(&s).Package {
			moved[declaration(&s)] = true
		}
	}
	return moved
}

func (f Folder) partStores() (list []stores.Store) {
	for _, part := range f.Parts {
		list = append(list, part.store(f.Key))
	}
	return list
}

func (f Folder) entities() (list []*creatio.Entity) {
	for _, part := range f.Parts {
		if part.isEntity() {
			list = append(list, part.entity(f.Key))
		}
	}
	return list
}

// differing returns the parts of which others has no equal.
func differing(parts, others []Part) []Part {
	type version struct {
		ID
		serial, digest string
	}
	has := make(map[version]bool, len(others))
	for _, other := range others {
		has[version{other.ID, other.Serial, other.Digest}] = true
	}
	return slices.DeleteFunc(slices.Clone(parts), func(p Part) bool { return has[version{p.ID, p.Serial, p.Digest}] })
}

// store returns the store of a part in its package. An InstallHub artifact is one, by
// its type and id. Any other part is empty: the data of an entity lies in its table.
func (p Part) store(key string) stores.Store {
	s := stores.Store{ID: stores.ID{Package: key, Kind: p.Kind, Key: p.Key, Mark: p.UID}, Empty: true,
		Name: stores.Name{Package: key, Kind: p.Kind, Asset: p.Key}, Words: stores.Words{Mark: "UId"}}
	if p.Serial != "" {
		s.ID.Key, s.Empty, s.Words.Asset = p.Serial, false, "artifact"
	}
	return s
}

func (p Part) isEntity() bool { return p.StoresData && p.Serial == "" }

func (p Part) entity(key string) *creatio.Entity {
	e := &creatio.Entity{Package: key, Name: p.Key, UID: p.UID, Replaces: p.Replaces, Metadata: p.Metadata, MetadataID: p.MetadataID}
	if p.Parent != nil {
		e.Parent = creatio.Link{UID: p.Parent.UID, Name: p.Parent.Key}
	}
	return e
}

func siteOf(folders []Folder) *creatio.Site {
	var entities []*creatio.Entity
	for _, f := range folders {
		entities = append(entities, f.entities()...)
	}
	return creatio.NewSite(entities)
}

// identified returns the parts of an earlier version of a package. One that had no
// identity is given that of the part which now has its name.
func identified(parts, now []Part) []Part {
	byID := make(map[ID]*Part, len(now))
	for i := range now {
		byID[now[i].ID] = &now[i]
	}
	parts = slices.Clone(parts)
	for i, part := range parts {
		if namesake := byID[part.ID]; namesake != nil {
			parts[i].UID = cmp.Or(part.UID, namesake.UID)
			if part.Serial == serialOf("", part.Key) {
				parts[i].Serial = namesake.Serial
			}
		}
	}
	return parts
}

// having cuts parts down to those with one of the named stores, and each entity to the named columns.
func having(f Folder, named map[stores.Name]bool) (parts []Part) {
	for _, part := range f.Parts {
		if !part.isEntity() {
			continue
		}
		if entity, has := part.entity(f.Key).Having(named); has {
			part.Metadata = entity.Metadata
			parts = append(parts, part)
		}
	}
	return parts
}
