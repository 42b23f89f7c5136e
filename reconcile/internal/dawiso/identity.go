package dawiso

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A Spell rewrites the name of an asset, where that is part of an identity.
type Spell func(name string) string

// AsWritten is the Spell that changes nothing.
func AsWritten(name string) string { return name }

// A Naming identifies the assets of a kind that have no key. Asset IDs are made
// from its result, so that must never change.
type Naming struct {
	About string
	key   func(v jsonc.Value, spell Spell) string
}

var (
	byEnds = &Naming{"its two ends and `relationTypeKey`", func(v jsonc.Value, spell Spell) string {
		from := cmp.Or(v.Get("fromObjectTypeKey").Text(), v.Get("sourceObjectType").Text())
		to := cmp.Or(v.Get("toObjectTypeKey").Text(), v.Get("targetObjectType").Text())
		if from == "" || to == "" {
			return ""
		}
		return strings.TrimSuffix(spell(from)+"->"+spell(to)+":"+spell(v.Get("relationTypeKey").Text()), ":")
	}}
	byComponentID = &Naming{"`componentId`", func(v jsonc.Value, _ Spell) string { return v.Get("componentId").Text() }}
	bySetting     = &Naming{"`setting.key`, `applicationKey` and `spacePath`", func(v jsonc.Value, spell Spell) string {
		key := v.Get("setting").Get("key").Text()
		if key == "" {
			return ""
		}
		return strings.TrimRight(key+":"+spell(v.Get("applicationKey").Text())+":"+v.Get("spacePath").Text(), ":")
	}}
	byKeyProperties = &Naming{"its `…Key` properties", keyProperties}
)

// Key returns the key that the properties of an asset give it, or "" if it is
// known only by its content.
func (k *Kind) Key(v jsonc.Value, spell Spell) string {
	key := v.Get("key").Text()
	if key == "" && k.KnownBy != nil {
		return k.KnownBy.key(v, spell)
	}
	return key
}

// KeyNames lists the properties of v that hold text and whose names end in Key.
func KeyNames(v jsonc.Value) (names []string) {
	for name, member := range v.Members() {
		if strings.HasSuffix(name, "Key") && member.Text() != "" {
			names = append(names, name)
		}
	}
	return names
}

func keyProperties(v jsonc.Value, spell Spell) string {
	parts := KeyNames(v)
	for i, name := range parts {
		parts[i] += "=" + spell(v.Get(name).Text())
	}
	return strings.Join(parts, ",")
}

// An EntryNaming identifies the entries of a nested array that have all its Names.
type EntryNaming struct {
	Names []string
	// between and after are written around the second value.
	between, after string
}

// EntryNamings are tried in order. An entry that fits none is known by its …Key
// properties, or if it is a tab, by its title.
var EntryNamings = []EntryNaming{
	{Names: []string{"key", "languageKey"}, between: " (", after: ")"},
	{Names: []string{"key"}},
	{Names: []string{"componentId"}},
	{Names: []string{"languageKey"}},
	{Names: []string{"templateType"}},
	{Names: []string{"fromStateKey", "toStateKey"}, between: " -> "},
}

func namingOf(entry jsonc.Value) *EntryNaming {
	lacks := func(name string) bool { return entry.Get(name).Text() == "" }
	for i := range EntryNamings {
		if !slices.ContainsFunc(EntryNamings[i].Names, lacks) {
			return &EntryNamings[i]
		}
	}
	return nil
}

// IdentityNames lists the properties that identify an entry of a nested array.
func IdentityNames(entry jsonc.Value) []string {
	if naming := namingOf(entry); naming != nil {
		return naming.Names
	}
	return KeyNames(entry)
}

// Identity names an entry of a nested array, or returns "" if nothing does. A
// string is its own key. No two entries that a patch adds may share an identity.
func Identity(entry jsonc.Value, spell Spell) string {
	if entry.Kind() != jsonc.Object {
		return spell(entry.Text())
	}
	naming := namingOf(entry)
	if naming == nil {
		return keyProperties(entry, spell)
	}
	id := spell.Property(naming.Names[0], entry.Get(naming.Names[0]).Text())
	if len(naming.Names) > 1 {
		id += naming.between + spell.Property(naming.Names[1], entry.Get(naming.Names[1]).Text()) + naming.after
	}
	return id
}

// Property spells the text of a property, if that may name an asset.
func (spell Spell) Property(name, text string) string {
	if name == "key" || strings.HasSuffix(name, "Key") || MeaningOf(name).Strings != nil {
		return spell(text)
	}
	return text
}

// TabTitle returns the title of an entry that looks like a tab, or "". Unlike an
// identity, a title may repeat.
func TabTitle(entry jsonc.Value) string {
	if entry.Get("type").IsSet() || entry.Get("componentType").IsSet() || entry.Get("value").IsSet() {
		return ""
	}
	return cmp.Or(entry.Get("title").Text(), entry.Get("label").Text())
}

// ChildLists are the properties under which a container may keep its children.
var ChildLists = forms["block"].having(Contains)

// IsLeaf reports whether a component of the type is known to be no container.
func IsLeaf(componentType string) bool { return slices.Contains(leaves, componentType) }

var leaves = strings.Fields(leafComponents)

// having lists the properties of f that have a role.
func (f *Form) having(role Role) (names []string) {
	if f == nil {
		return nil
	}
	for _, name := range f.names.Names() {
		if f.Property(name).Role == role {
			names = append(names, name)
		}
	}
	return names
}
