package refs

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

type outcome uint8

const (
	found     outcome = iota
	unchecked         // it lies in a package that we have no copy of
	notReference
	noPackage
	noAsset
	ambiguous
)

// A target is where a use leads.
type target struct {
	scope
	id      manifest.ID
	outcome outcome
	rival   string // another reading of a bare name: one that also exists, or a likelier one that does not
}

func (t target) String() string { return t.node.Key + "#" + t.id.Key }

// find follows a use. It does not ask whether the target was declared.
func (w *World) find(from scope, ref use) target {
	key, name, qualified := strings.Cut(ref.Text(), "#")
	if !qualified {
		return w.findBare(from, ref)
	}
	n := w.known(key)
	switch {
	case ref.Kinds == nil && !w.looksQualified(n, name):
		return target{outcome: notReference}
	case n == nil:
		return target{outcome: noPackage, id: manifest.ID{Key: name}}
	case n.Owner() == from.node:
		return from.find(ref.Kinds, name)
	}
	return w.scopeOf(n).find(ref.Kinds, name)
}

// looksQualified reports whether a string outside the table is a reference.
func (w *World) looksQualified(n *resolve.Node, name string) bool {
	if n == nil || n.Status == resolve.Missing || name == "" || strings.ContainsAny(name, "# \t\r\n") {
		return false
	}
	// Under provided = ["*"] every word would be a package.
	e, _ := w.graph.Policy.Provided.Find(n.Key)
	return n.Index >= 0 || e.Name != "*" && !strings.ContainsAny(n.Key, " \t\r\n")
}

func (w *World) lookup(key string) *resolve.Node {
	w.consult(key)
	return w.graph.Lookup(key)
}

// known returns the node of a package that the repository or the policy knows.
func (w *World) known(key string) *resolve.Node {
	if n := w.lookup(key); n != nil {
		return n
	}
	if w.implied[key] == nil && w.graph.Policy.Provided.Match(key) {
		w.implied[key] = &resolve.Node{Key: key, Status: resolve.Provided, Index: -1}
	}
	return w.implied[key]
}

func (s scope) find(kinds []string, name string) target {
	t := target{scope: s, id: manifest.ID{Key: name}, outcome: unchecked}
	if s.unit == nil {
		return t
	}
	id, ok := s.lookup(kinds, name)
	if kinds == nil {
		_, ok = s.keys()[name]
	} else if ok {
		t.id = id
	}
	switch {
	case ok && !s.History[id].Partial:
		t.outcome = found
	case !ok && (!s.isOpen() || s.deleter(kinds, name) > 0):
		t.outcome = noAsset
	}
	return t
}

// findBare looks for a name among the local assets, and then as package_asset.
func (w *World) findBare(from scope, ref use) target {
	local := from.find(ref.Kinds, ref.Text())
	if local.id.Kind != "" {
		return local
	}
	author := from.author(from.layerOf(ref.Value))
	var hits, deleted, unseen, undeclared, misses []target // each with the longest key first
	for _, t := range w.readings(from, ref) {
		switch declared := w.declares(author, t.node); {
		case !declared && t.outcome != noAsset:
			undeclared = append(undeclared, t)
		case !declared:
		case t.outcome == found:
			hits = append(hits, t)
		case t.outcome == unchecked:
			unseen = append(unseen, t)
		case t.deleter(ref.Kinds, t.id.Key) > 0:
			deleted = append(deleted, t)
		default:
			misses = append(misses, t)
		}
	}
	switch {
	case len(hits) > 1:
		hits[0].outcome, hits[0].rival = ambiguous, hits[1].String()
	case len(hits) == 1 || len(deleted) > 0:
	case local.outcome == unchecked || from.deleter(ref.Kinds, ref.Text()) > 0:
		return local
	case len(unseen) > 0:
		return weighUnseen(from, unseen[0], undeclared, misses)
	}
	return slices.Concat(hits, deleted, undeclared, misses, []target{local})[0]
}

// weighUnseen chooses where a name may lie in a declared package that we have no
// copy of. That is never an error, but a reading with a longer package key is likelier.
func weighUnseen(from scope, unseen target, undeclared, misses []target) target {
	isLikelier := func(t target) bool { return len(t.id.Key) < len(unseen.id.Key) }
	if len(undeclared) > 0 && undeclared[0].outcome == found && isLikelier(undeclared[0]) {
		undeclared[0].rival = unseen.String()
		return undeclared[0]
	}
	if len(misses) > 0 && misses[0].node != from.node && isLikelier(misses[0]) {
		unseen.rival = misses[0].String()
	}
	return unseen
}

// readings splits a bare name at each underscore that follows a package key,
// longest key first.
func (w *World) readings(from scope, ref use) (targets []target) {
	text := ref.Text()
	for i := len(text) - 2; i > 0; i-- {
		if text[i] != '_' {
			continue
		}
		// A pattern under provided would match at every underscore.
		n := w.lookup(text[:i])
		if text[:i] == "core" {
			n = w.known("core")
		}
		if n == nil {
			continue
		}
		s := w.scopeOf(n)
		if s.node == from.node {
			s = from
		}
		if t := s.find(ref.Kinds, text[i+1:]); !slices.ContainsFunc(targets, func(o target) bool { return o.node == t.node && o.id == t.id }) {
			targets = append(targets, t)
		}
	}
	return targets
}

// declares reports whether author may use the assets of a base.
func (w *World) declares(author, base *resolve.Node) bool {
	own := author.Owner()
	switch {
	case base == own, base.Key == "core" && base.Status == resolve.Provided:
		return true
	case w.dependsOn(author, base):
		return true
	case own == author:
		return false
	}
	// A base with no copy may depend on any other package of the platform.
	return w.dependsOn(own, base) || own.Pkg == nil && base.Status == resolve.Provided || own.Pkg != nil && own.Pkg.Broken
}

func (w *World) dependsOn(n, base *resolve.Node) bool {
	const shortList = 16
	if len(n.Edges) <= shortList {
		return slices.ContainsFunc(n.Edges, func(e resolve.Edge) bool { return e.Kind != resolve.Follows && e.To.Owner() == base })
	}
	if w.declared[n] == nil {
		w.declared[n] = map[*resolve.Node]bool{}
		for _, e := range n.Edges {
			if e.Kind != resolve.Follows {
				w.declared[n][e.To.Owner()] = true
			}
		}
	}
	return w.declared[n][base]
}
