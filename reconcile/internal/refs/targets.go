package refs

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Ref is an asset of a package.
type Ref = dawiso.Ref

// Targets says where the references of a package lead, by the first kind that each
// may mean and its text. It is kept with the package as loaded, since the same text
// may lead elsewhere in a later commit.
//
// It leaves out those that need no other package to be read: package#asset, and the
// key of an asset of the same base.
type Targets map[manifest.ID]dawiso.Target

// Follow returns where a reference of base, or of one of its patches, leads.
func (t Targets) Follow(base, kind, text string) dawiso.Target {
	if target, noted := t[manifest.ID{Kind: kind, Key: text}]; noted {
		return target
	}
	return dawiso.Target{Readings: []dawiso.Ref{plainReading(base, text)}}
}

// Note adds a target, unless [Targets.Follow] gives it anyway.
func (t Targets) Note(base, kind, text string, target dawiso.Target) {
	if target.Guessed || target.Readings[0] != plainReading(base, text) {
		t[manifest.ID{Kind: kind, Key: text}] = target
	}
}

// Redirected returns the texts of the references that may lead elsewhere by a than by b.
func Redirected(a, b Targets) (texts map[string]bool) {
	for _, sides := range [][2]Targets{{a, b}, {b, a}} {
		for id, target := range sides[0] {
			if other := sides[1][id]; target.Guessed == other.Guessed && slices.Equal(target.Readings, other.Readings) {
				continue
			}
			if texts == nil {
				texts = map[string]bool{}
			}
			texts[id.Key] = true
		}
	}
	return texts
}

// Guesses takes each name in an asset that has no # for a guess. It is for an asset whose
// package is not at hand.
func Guesses(a manifest.Asset) Targets {
	targets := Targets{}
	inspect.Uses(a, func(ref use) {
		if text := ref.Text(); !strings.Contains(text, "#") {
			targets.Note("", FirstKind(ref.Kinds), text, dawiso.Target{Readings: []Ref{{Key: text}}, Guessed: true})
		}
	})
	return targets
}

func plainReading(base, text string) dawiso.Ref {
	if key, name, qualified := strings.Cut(text, "#"); qualified {
		return dawiso.Ref{Package: key, Key: name}
	}
	return dawiso.Ref{Package: base, Key: text}
}

// Targets follows the references of p, which is a layer of n's base or stands in for one.
func (w *World) Targets(n *resolve.Node, p *manifest.Package) Targets {
	w.mu.Lock()
	defer w.mu.Unlock()
	s, targets := w.foldedScope(n), Targets{}
	note := func(ref use) {
		isOwn := ref.Kinds != nil && slices.ContainsFunc(ref.Kinds, func(kind string) bool {
			_, has := p.Index[manifest.ID{Kind: kind, Key: ref.Text()}]
			return has
		})
		if !isOwn {
			w.noteTarget(targets, s.node.Key, s, ref)
		}
	}
	for _, g := range s.openBy(p.Source) {
		note(g.use)
	}
	if isOnlyLayer := len(s.Layers) == 1 && s.Layers[0] == p; !isOnlyLayer { // Other layers may have hidden some.
		for _, a := range p.Assets {
			inspect.Uses(a, note)
		}
	}
	return targets
}

// noteTarget follows a use, unless it would be read rightly from base without a note.
func (w *World) noteTarget(targets Targets, base string, from scope, ref use) {
	if isAlsoLoose(ref) {
		w.noteTarget(targets, base, from, loosely(ref))
	}
	id := manifest.ID{Kind: FirstKind(ref.Kinds), Key: ref.Text()}
	if _, noted := targets[id]; noted {
		return
	}
	t := w.find(from, ref)
	if t.node == nil {
		return
	}
	reading := func(t target) dawiso.Ref { return dawiso.Ref{Package: t.node.Key, Key: t.id.Key} }
	wasDeleted := t.outcome == noAsset && t.deleter(ref.Kinds, t.id.Key) > 0
	isSure := t.outcome == found || wasDeleted || strings.Contains(ref.Text(), "#")
	target := dawiso.Target{Readings: []dawiso.Ref{reading(t)}, Guessed: !isSure}
	if target.Guessed {
		author := from.author(from.layerOf(ref.Value))
		for _, other := range w.readings(from, ref) {
			if other.outcome != noAsset && w.declares(author, other.node) && reading(other) != reading(t) {
				target.Readings = append(target.Readings, reading(other))
			}
		}
	}
	targets.Note(base, id.Kind, id.Key, target)
}

// FirstKind returns the kind by which [Targets] knows a reference.
func FirstKind(kinds []string) string {
	if kinds == nil {
		return ""
	}
	return kinds[0]
}

// handedTargets follows the references in what an asset hands down, each from the
// package that wrote it.
func (w *World) handedTargets(l *lineage, handed jsonc.Value) Targets {
	targets := Targets{}
	inspect.Uses(manifest.Asset{ID: l.self.id, Value: handed}, func(ref use) {
		var seen []*lineage
		for writer := l; writer != nil && !slices.Contains(seen, writer); writer = writer.parent {
			if _, wrote := writer.self.LayerOf(ref.Pos()); wrote {
				w.noteTarget(targets, "", writer.self.scope, ref)
				return
			}
			seen = append(seen, writer)
		}
	})
	return targets
}

// openBy returns the open uses that one layer wrote.
func (u *unit) openBy(source jsonc.SourceID) []group {
	if len(u.Layers) == 1 {
		if u.Layers[0] == nil || u.Layers[0].Source != source {
			return nil
		}
		return u.open
	}
	if u.openBySource == nil {
		u.openBySource = map[jsonc.SourceID][]group{}
		for _, g := range u.open {
			u.openBySource[g.Pos().Source] = append(u.openBySource[g.Pos().Source], g)
		}
	}
	return u.openBySource[source]
}

// Names calls visit with each string of an asset that may name another, and the
// kinds that it may mean, which are nil for any.
func Names(a manifest.Asset, visit func(name jsonc.Value, kinds []string)) {
	inspect.Uses(a, func(ref use) {
		if isAlsoLoose(ref) {
			ref = loosely(ref)
		}
		visit(ref.Value, ref.Kinds)
	})
}
