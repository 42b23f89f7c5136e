package refs

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A use is a string that may name an asset.
type use struct {
	jsonc.Value
	// kinds is nil for a string outside the table, which counts only if it names
	// a known package, and then may mean a key at any depth.
	kinds   []string
	extends bool
}

func extendsOf(a manifest.Asset) (use, bool) {
	v := a.Value.Get("extends")
	if !isName(v.Text(), nil) {
		return use{}, false
	}
	return use{v, []string{a.Kind}, true}, true
}

// scan calls visit for each use in an asset.
func scan(a manifest.Asset, visit func(use)) {
	if meanings[a.Kind].ignored {
		return
	}
	if u, ok := extendsOf(a); ok {
		visit(u)
	}
	s := scanner{visit}
	inComponent := a.Kind == "components" || a.Kind == "templates" || a.Kind == "pages"
	if a.Value.Kind() == jsonc.Object {
		s.object(a.Value, site{inComponent: inComponent, ownKey: true, top: true})
	} else {
		s.value(a.Value, site{})
	}
}

type scanner struct{ visit func(use) }

// A site is what the way down says about a value.
type site struct {
	meaning
	inComponent bool
	ownKey      bool // the key of an object here defines, and does not refer
	top         bool
}

func (s scanner) value(v jsonc.Value, c site) {
	switch v.Kind() {
	case jsonc.String:
		if text := v.Text(); (c.kinds != nil || strings.IndexByte(text, '#') > 0) && isName(text, c.kinds) {
			s.visit(use{Value: v, kinds: c.kinds})
		}
	case jsonc.Array:
		for item := range v.Items() {
			s.value(item, c)
		}
	case jsonc.Object:
		s.object(v, c)
	default:
	}
}

func (s scanner) object(v jsonc.Value, c site) {
	for name, member := range v.Members() {
		if member.Kind() < jsonc.String {
			continue
		}
		inner := site{inComponent: c.inComponent}
		switch name {
		case "key":
			if c.ownKey {
				continue
			}
			inner.kinds = c.keys
		case "extends":
			if c.top && member.Kind() == jsonc.String {
				continue
			}
		case "features":
			inner.ownKey = true
		case "templates", "template":
			inner.inComponent = true
		case "value", "values", "components", "attributes":
			inner.inComponent = c.inComponent || v.Get("componentId").Exists() || v.Get("componentType").Exists()
			if inner.inComponent {
				inner.meaning = componentMeaning(v, name)
			}
		default:
			inner.meaning = meaningOf(name)
		}
		if !inner.ignored {
			s.value(member, inner)
		}
	}
}

func componentMeaning(component jsonc.Value, name string) meaning {
	for _, kind := range [...]string{component.Get("type").Text(), component.Get("componentType").Text(), ""} {
		switch r := componentTable[kind]; name {
		case r.names:
			return meaning{kinds: r.kinds}
		case r.nested:
			return meaning{keys: r.kinds}
		}
	}
	return meaning{}
}

// isName tells the name of an asset from the other things that authors put in
// the same properties: colours, URLs, placeholders and blanks.
func isName(text string, kinds []string) bool {
	switch {
	case text == "", text[0] == '@', text[0] == '#', text[0] == '/':
		return false
	case strings.Contains(text, "#@"), strings.Contains(text, "://"):
		return false
	case strings.HasPrefix(text, "data:"), strings.HasPrefix(text, "mailto:"):
		return false
	case slices.Contains(kinds, "colors"):
		isHex := (len(text) == 6 || len(text) == 8) && strings.Trim(text, "0123456789abcdefABCDEF") == ""
		return !isHex && !strings.HasSuffix(text, ")") // rgb(…), var(…)
	}
	return true
}
