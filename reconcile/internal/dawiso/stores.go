package dawiso

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// AttributeKind is the kind whose assets have a type.
const AttributeKind = "attributeTypes"

// Stores returns the stores of an asset. The first is the asset itself. The others are:
//
//   - each attribute and user relation of an object type, and each entry of a code list;
//   - the levels of a hierarchy of type object, as one store;
//   - an opaque store for each such list that it takes from a parent with no copy.
func (a Asset) Stores() []stores.Store {
	kind, list := KindOf(a.Kind), []stores.Store{a.Itself()}
	if kind.Noun == "" {
		return list
	}
	for _, property := range kind.Lists() {
		var entries []stores.Store
		for entry := range a.Value.Get(property).Items() {
			if s, ok := a.entry(property, entry); ok && !a.isBases(entry) {
				entries = append(entries, s)
			}
		}
		entries = a.inherit(&list[0], property, entries)
		list = append(list, entries...)
	}
	if property := kind.Frozen.Property; property != "" {
		levels := a.inherit(&list[0], property, a.levels(&list[0]))
		list = append(list, levels...)
	}
	if a.Partial && a.Own.Exists() {
		declared := a.opaque("", "declared "+a.statedType(), "%s, which a patch declared with no action")
		if list[0].Keeps = append(list[0].Keeps, declared.ID); a.Declared {
			list = append(list, declared)
		}
	}
	return list
}

// statedType is as much of a partial attribute's type as patches tell, or "" for another kind.
func (a Asset) statedType() string {
	if a.Kind != AttributeKind {
		return ""
	}
	return a.Type()
}

// Itself returns the store of the asset as a whole.
func (a Asset) Itself() stores.Store {
	kind := KindOf(a.Kind)
	s := a.blank("")
	s.Empty = kind.Noun == "" || strings.EqualFold(a.Value.Get("state").Text(), "inactive")
	s.ID.Supplier = a.Supplier
	if a.Partial { // We know neither its type nor its ends.
		return s
	}
	if kind.KnownBy == byEnds {
		s.Words.Mark = "ends or the type"
	}
	plain := s.ID
	targets := a.identify(&s, func(spell speller) stores.ID { return a.marked(plain, a.Value, a.root(), spell) })
	if !a.HasKey() { // It is known by what it refers to.
		s.Needs = targets
	}
	// With no copy of an ancestor, the asset is known by that ancestor and by what it says itself.
	withoutCopyOf := func(ancestor string) stores.ID {
		id := a.marked(plain, a.Own, "", func(kind string, v jsonc.Value) string { return a.spelling(v, a.Resolve(kind, v)) })
		id.Mark += " ?" + ancestor
		return id
	}
	for _, ancestor := range a.readAncestors() {
		s.Blurs = append(s.Blurs, withoutCopyOf(ancestor))
	}
	if a.Unsure {
		s.Guesses = append(s.Guesses, withoutCopyOf(a.root()))
	}
	return s
}

// marked completes the ID of an asset whose content is v.
func (a Asset) marked(id stores.ID, v jsonc.Value, root string, spell speller) stores.ID {
	kind := KindOf(a.Kind)
	switch {
	case a.Kind == AttributeKind:
		id.Mark = TypeOf(v, root, StoredTypeFeatures)
	case kind.KnownBy == byEnds && a.HasKey():
		id.Mark = endsOf(v, spell)
		if a.Unsure {
			id.Mark += root
		}
	case kind.KnownBy == byEnds:
		id.Key = cmp.Or(kind.Key(respell(only(a.Own, endNames), nil, spell), AsWritten), id.Key)
	case kind.KnownBy != nil && !a.HasKey():
		id.Key = cmp.Or(kind.Key(respell(a.Own, nil, spell), AsWritten), id.Key)
	}
	return id
}

var endNames = []string{"fromObjectTypeKey", "sourceObjectType", "toObjectTypeKey", "targetObjectType", "relationTypeKey"}

// endsOf describes the two ends and the type of a relation, as far as it states them.
func endsOf(relation jsonc.Value, spell speller) string {
	v := respell(only(relation, endNames), nil, spell)
	text := func(i int) string { return v.Get(endNames[i]).Text() }
	return fmt.Sprintf("%q", []string{cmp.Or(text(0), text(1)), cmp.Or(text(2), text(3)), text(4)})
}

// entryNames are the properties by which an entry of a list is known.
var entryNames = []string{"value", "key"}

// entry returns the store of one entry of a list, if the entry says what it is.
func (a Asset) entry(property string, entry jsonc.Value) (stores.Store, bool) {
	s, refers := a.blank(property), MeaningOf(property).Keys
	if refers == nil {
		value := cmp.Or(entry.Get("value"), entry.Get("key"), entry)
		s.Name.Part, s.Words.Part = cmp.Or(value.Text(), value.String()), "entry"
		s.ID.Part += "/" + s.Name.Part
		return s, value.Kind() != jsonc.Object || !value.IsEmpty()
	}
	key := cmp.Or(entry.Get("key"), entry)
	if key.Text() == "" {
		return s, false
	}
	kind, plain := refers.Kinds[0], s.ID
	if isUnchecked := entry.Kind() == jsonc.String && !strings.Contains(key.Text(), "#"); isUnchecked {
		resolve := a.Resolve
		a.Resolve = func(kind string, v jsonc.Value) Target { return Target{resolve(kind, v).Readings, true} }
	}
	s.Needs = a.identify(&s, func(spell speller) stores.ID {
		id := plain
		id.Part += "/" + spell(kind, key)
		return id
	})
	target := a.Resolve(kind, key)
	s.Name.Part, s.Name.Target, s.Words.Part = a.spelling(key, target), target.Readings[0].String(), KindOf(kind).Noun
	return s, true
}

// looks are the properties of a level that only say how it is shown.
var looks = strings.Fields(NeverReferences + " template icon iconKey color colorKey hideIfEmpty")

// levels returns the store of a hierarchy's levels, if it is of the type in which
// they cannot change. One that does not state its type may be.
func (a Asset) levels(itself *stores.Store) []stores.Store {
	frozen := KindOf(a.Kind).Frozen
	of := func(levels jsonc.Value) stores.Store {
		s := a.blank(frozen.Property)
		s.Words.Part, s.Words.Mark = "levels", "structure"
		plain := s.ID
		a.identify(&s, func(spell speller) stores.ID {
			id := plain
			for level := range levels.Items() {
				structure := filter(level, func(name string) bool { return !slices.Contains(looks, name) })
				if onlyRestyled := a.isBases(level) && filter(structure, func(name string) bool { return name != "key" }).IsEmpty(); !onlyRestyled {
					id.Mark += respell(structure, forms["level"], spell).String()
				}
			}
			return id
		})
		return s
	}
	s := of(a.Value.Get(frozen.Property))
	if a.mayBeFrozen(a.Value) {
		return []stores.Store{s}
	}
	// Before a patch or a parent told its type, the hierarchy was taken to be frozen.
	if a.Partial || !a.Own.Get("type").IsSet() {
		itself.Keeps = append(itself.Keeps, s.ID, of(jsonc.Value{}).ID)
	}
	return nil
}

func (a Asset) mayBeFrozen(v jsonc.Value) bool {
	stated := v.Get("type")
	return !stated.IsSet() || strings.EqualFold(stated.Text(), KindOf(a.Kind).Frozen.Type)
}

// inherit completes the stores of a property that the asset takes from its ancestors,
// so that they stay the same when the copy of an ancestor comes or goes.
func (a Asset) inherit(itself *stores.Store, property string, list []stores.Store) []stores.Store {
	if a.Line == nil || a.Own.Get(property).Exists() {
		return list
	}
	takenFrom := func(ancestor string) stores.Store {
		return a.opaque(property, ancestor, fmt.Sprintf("the %s that %%s takes from %s, of which there is no copy", property, escape(ancestor)))
	}
	if a.Unsure && !a.Value.Get(property).Exists() {
		list = []stores.Store{takenFrom(a.root())}
	}
	for _, ancestor := range a.readAncestors() {
		id := takenFrom(ancestor).ID
		itself.Keeps = append(itself.Keeps, id)
		for i := range list {
			list[i].Blurs = append(list[i].Blurs, id)
		}
	}
	return list
}

// Cut returns the stores that an entry of a patch takes from the asset as it is sent,
// whatever gives them back afterwards. Of a partial asset, that includes all that the
// entry may overwrite unseen.
func (a Asset) Cut(entry jsonc.Value) (cut []stores.Store) {
	kind, action := KindOf(a.Kind), entry.Get("action").Text()
	isDelete := func(item jsonc.Value) bool { return item.Get("action").Text() == "delete" }
	if isDelete(entry) {
		return []stores.Store{a.Itself()}
	}
	overwrites := func(property string) bool {
		hasActions := slices.ContainsFunc(slices.Collect(entry.Get(property).Items()), func(item jsonc.Value) bool { return item.Get("action").IsSet() })
		return a.Partial && action != "add" && entry.Get(property).Exists() && !hasActions
	}
	for _, property := range kind.Lists() {
		for item := range entry.Get(property).Items() {
			if !isDelete(item) {
				continue
			}
			if s, ok := a.entry(property, item); ok {
				cut = append(cut, s)
			}
		}
		if overwrites(property) {
			cut = append(cut, a.opaque(property, "unseen", "the other "+property+" of %s, as it gives them anew and there is no copy of the base"))
		}
	}
	if property := kind.Frozen.Property; property != "" && a.Partial && a.mayBeFrozen(entry) {
		if overwrites(property) || slices.ContainsFunc(slices.Collect(entry.Get(property).Items()), isDelete) {
			cut = append(cut, a.opaque(property, "unseen", property+" of %s, as there is no copy of the base"))
		}
	}
	if kind.KnownBy == byEnds && action == "update" && entry.Get("key").Exists() && slices.ContainsFunc(endNames, overwrites) {
		ends := endsOf(entry, func(_ string, v jsonc.Value) string { return Spelling(a.Base, v.Text()) })
		cut = append(cut, a.opaque("", ends, "%s, as it sets the ends and there is no copy of the base"))
	}
	return cut
}

// blank starts a store of the asset, or of one of its properties.
func (a Asset) blank(property string) stores.Store {
	return stores.Store{
		ID:    stores.ID{Package: a.Base, Kind: a.Kind, Key: a.Key, Part: property},
		Name:  stores.Name{Package: a.Base, Kind: a.Kind, Asset: cmp.Or(a.Key, a.Kind), Property: property},
		Patch: a.Supplier,
		Words: stores.Words{Asset: KindOf(a.Kind).Noun},
	}
}

// opaque returns a store of the asset that cannot be read. doubt has %s for the asset.
func (a Asset) opaque(property, mark, doubt string) stores.Store {
	s := a.blank(property)
	s.ID.Part, s.ID.Mark = "?"+property, mark
	unread := stores.Opaque(s.ID, s.Name, fmt.Sprintf(doubt, s))
	unread.Patch = a.Supplier
	return unread
}

func (a Asset) isBases(entry jsonc.Value) bool { return slices.Contains(a.BaseEntries, entry.Pos()) }

func escape(text string) string { return strings.ReplaceAll(text, "%", "%%") }
