package refs

import (
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Parent is what one extends of a package leads to. A platform copies what it
// hands down when the heir is loaded, so it is kept with the package as loaded.
type Parent struct {
	// ID has the kind, and the name as it was written.
	manifest.ID
	// Local is the key of a parent in the same base. The other fields are then set only
	// if that base is a reference copy, which may be refreshed with no step.
	Local string
	// Value is what a parent in another base hands down. It is absent if we have no copy.
	Value jsonc.Value
	// Targets says where the references in Value lead.
	Targets Targets
	// Line has the parent and its ancestors as package#asset, the top one last.
	Line []string
	// Unsure is set if we have no copy of one of them.
	Unsure bool
}

// Completes reports whether p has the line of an unsure parent, and had a copy of its top ancestor.
func (p Parent) Completes(unsure Parent) bool {
	known := len(p.Line)
	if p.Unsure {
		known--
	}
	return p.Value.Exists() && known >= len(unsure.Line) && slices.Equal(p.Line[:len(unsure.Line)], unsure.Line)
}

// CompletedBy returns an unsure parent with what an earlier one knew of its ancestors.
func (p Parent) CompletedBy(earlier Parent) Parent {
	whole := earlier
	if whole.ID = p.ID; p.Value.Exists() {
		whole.Value, whole.Targets = Inherit(earlier.Value, p.Value), Targets{}
		maps.Copy(whole.Targets, earlier.Targets)
		maps.Copy(whole.Targets, p.Targets)
	}
	return whole
}

// Ancestors returns the assets of [Parent.Line], if the parent lies in another base.
func (p Parent) Ancestors() (list []Ref) {
	for _, ancestor := range p.Line {
		if p.Local == "" {
			list = append(list, plainReading("", ancestor))
		}
	}
	return list
}

// Parents follows each distinct extends of p, which is a layer of n's base or
// stands in for one.
func (w *World) Parents(n *resolve.Node, p *manifest.Package) map[manifest.ID]Parent {
	parents := map[manifest.ID]Parent{}
	for _, a := range p.Assets {
		ref, ok := inspect.Parent(a)
		id := manifest.ID{Kind: a.Kind, Key: ref.Text()}
		if _, seen := parents[id]; ok && !seen {
			parents[id] = w.parent(n, id, ref)
		}
	}
	return parents
}

func (w *World) parent(n *resolve.Node, id manifest.ID, ref use) Parent {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.foldedScope(n)
	t := w.find(s, ref)
	switch {
	case t.node == nil:
		return Parent{ID: id, Line: []string{ref.Text()}, Unsure: true}
	case t.node == s.node && !w.isOnlyInCopy(t):
		return Parent{ID: id, Local: t.id.Key}
	case t.outcome != found:
		return Parent{ID: id, Line: []string{t.String()}, Unsure: true}
	}
	l := w.lineageOf(t)
	p := Parent{ID: id, Value: l.export(), Unsure: l.unsure}
	if t.node == s.node {
		p.Local, p.Value = t.id.Key, l.value
	}
	p.Targets = w.handedTargets(l, p.Value)
	for ancestor := l; ancestor != nil && !slices.Contains(p.Line, ancestor.self.String()); ancestor = ancestor.parent {
		p.Line = append(p.Line, ancestor.self.String())
	}
	if l.root != "" && l.root != p.Line[len(p.Line)-1] {
		p.Line = append(p.Line, l.root)
	}
	return p
}

// isOnlyInCopy reports whether an asset lies in a reference copy, and no patch has
// changed it or an ancestor there.
func (w *World) isOnlyInCopy(t target) bool {
	return t.node.Status == resolve.Provided && t.outcome == found && w.lineageOf(t).changed == 0
}

// foldedScope is scopeOf with an empty unit for a base of which nothing is known.
func (w *World) foldedScope(n *resolve.Node) scope {
	s := w.scopeOf(n)
	if s.unit == nil {
		s.unit = &unit{Folded: patch.Fold(nil)}
	}
	return s
}
