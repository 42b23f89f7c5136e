package patch

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// Identity names an entry of a nested array, or returns "" if nothing does. A
// string is its own key, and a tab goes by its title.
func Identity(v jsonc.Value) string { return spellIdentity(v, dawiso.AsWritten) }

func spellIdentity(v jsonc.Value, spell dawiso.Spell) string {
	if id := dawiso.Identity(v, spell); id != "" {
		return id
	}
	return dawiso.TabTitle(v)
}

// isUnique reports whether an entry has an identity that no other may share.
func isUnique(v jsonc.Value) bool { return dawiso.Identity(v, dawiso.AsWritten) != "" }

// alike returns the elements that have the identity of v, which is written as id,
// the earliest first. Other spellings count only if none has that one.
func (l *entries) alike(id string, v jsonc.Value, spell dawiso.Spell, identify func(jsonc.Value, dawiso.Spell) string) []*element {
	var exact, respelt []*element
	for e := range l.namesakes(id) {
		switch {
		case e.isRemoved():
		case e.id == id:
			exact = append(exact, e)
		case identify(e.value(), spell) == identify(v, spell):
			respelt = append(respelt, e)
		}
	}
	if exact == nil {
		exact = respelt
	}
	slices.Reverse(exact)
	return exact
}

// match returns the elements that a nested update or delete may mean. An entry
// may give only some of the identifying properties; and where several elements
// have its identity, its other …Key properties choose among them.
func (l *entries) match(v jsonc.Value, spell dawiso.Spell) []*element {
	found := l.alike(Identity(v), v, spell, spellIdentity)
	if len(found) == 0 && isUnique(v) {
		found = agreeing(slices.Collect(l.all()), v, dawiso.IdentityNames(v), spell)
	}
	if len(found) > 1 {
		if fewer := agreeing(found, v, dawiso.KeyNames(v), spell); len(fewer) > 0 {
			return fewer
		}
	}
	return found
}

// agreeing returns the elements that have the named properties of v, as v spells
// them if any does.
func agreeing(elements []*element, v jsonc.Value, names []string, spell dawiso.Spell) (found []*element) {
	for _, spell := range []dawiso.Spell{dawiso.AsWritten, spell} {
		for _, e := range elements {
			differs := func(name string) bool {
				return spell.Property(name, e.text(name)) != spell.Property(name, v.Get(name).Text())
			}
			if !slices.ContainsFunc(names, differs) {
				found = append(found, e)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}
