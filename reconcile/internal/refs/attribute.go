package refs

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

var typeFeatures = []string{"is_number", "is_html", "is_date", "is_datetime", "is_yes_no", "is_url_link"}

// signature describes all that makes up the type of an attribute.
func (l *lineage) signature() string {
	var parts []string
	for _, name := range []string{"type", "dataType"} {
		if v := l.value.Get(name); v.IsSet() {
			parts = append(parts, name+" "+cmp.Or(v.Text(), v.String()))
		}
	}
	if l.root != "" {
		parts = append(parts, "extends "+l.root)
	}
	on := map[string]bool{}
	for f := range l.value.Get("features").Items() {
		on[featureKey(f)] = !slices.Contains([]string{"false", `"false"`, "null", "0"}, strings.ToLower(f.Get("value").String()))
	}
	for _, name := range typeFeatures {
		if on[name] {
			parts = append(parts, name)
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "plain")
}

// checkRetypes judges each update by the base as it stood at that patch.
func (w *World) checkRetypes(s scope) {
	for _, c := range s.Retypes {
		author, then := s.author(c.Layer), scope{s.node, &unit{Folded: s.With(c.Ancestors), layers: s.layers}}
		if !isChecked(author) {
			continue
		}
		was, now := w.derive(then, manifest.Asset{ID: c.ID, Value: c.Before}), w.derive(then, manifest.Asset{ID: c.ID, Value: c.After})
		if !was.lost && !now.lost && was.signature() != now.signature() {
			w.Faults.Add(diag.AttributeTypeChanged, author.Pkg.At(c.Pos), "%s changes the type of the attribute %s from (%s) to (%s)", author.Key, c.Key, was.signature(), now.signature()).
				Fix("delete the attribute and add it again, which discards its stored values, or add one under a new key")
		}
	}
}

// Signature describes the type of an attribute of n, and returns "" for any
// other kind of asset. Two versions with different signatures cannot hold the
// same stored values.
func (w *World) Signature(n *resolve.Node, a manifest.Asset) string {
	s := w.scopeOf(n)
	if a.Kind != "attributeTypes" || s.unit == nil {
		return ""
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.derive(s, a).signature()
}

// Retyped reports whether an asset of n is an attribute whose type differs from
// the installed one's. Both already have what they inherit.
func (w *World) Retyped(n *resolve.Node, installed, desired manifest.Asset) bool {
	s := w.scopeOf(n)
	if desired.Kind != "attributeTypes" || s.unit == nil {
		return false
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	was, now := w.derive(s, installed), w.derive(s, desired)
	switch {
	case was.lost && now.root != "": // its parent is gone, so its root cannot be traced
		was.root = now.root
	case now.unsure && was.root == now.root: // the parent's copy may have left: that changes no type
		now.value = inherit(installed.Value, desired.Value)
	case was.parent != nil && was.parent.self.node != s.node && was.parent.self.node.Status == resolve.Provided:
		// Nor does a copy that has arrived, so let the installed one inherit from it too.
	default:
		was.value = installed.Value
	}
	return was.signature() != now.signature()
}
