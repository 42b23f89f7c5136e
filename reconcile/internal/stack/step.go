package stack

import (
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// Update puts another version of the base in its place. It leaves out the assets that it
// does not touch, which are most of a large base.
func (s *Stack) Update(base *loaded.Content) (pairs []Pair) {
	s.lowerAll()
	ids, before := s.folder.IDs(), s.viewer(nil)
	s.Put(base)
	after := s.viewer(nil)
	ids = slices.AppendSeq(slices.AppendSeq(append(ids, s.folder.IDs()...), before.folder.Named()), s.folder.Named())
	ids = slices.Compact(slices.SortedFunc(slices.Values(ids), manifest.CompareIDs))
	var redirected map[string]bool
	if before.base != nil {
		redirected = refs.Redirected(before.base.Targets(), base.Targets())
	}
	for _, id := range ids {
		was, now := before.view(id, nil), after.view(id, nil)
		if was.isSameAs(now) && !mentions(now.Own, redirected) && !mentions(now.Value, redirected) {
			continue
		}
		pair := pairOf(id, was, now)
		if index, has := base.Pkg.Index[id]; has {
			pair.Sent = []jsonc.Value{base.Pkg.Assets[index].Value}
		}
		pairs = append(pairs, pair)
	}
	return pairs
}

// mentions reports whether a value has one of some strings, at any depth.
func mentions(v jsonc.Value, texts map[string]bool) bool {
	if len(texts) == 0 {
		return false
	}
	for item := range v.Items() {
		if mentions(item, texts) {
			return true
		}
	}
	for _, member := range v.Members() {
		if mentions(member, texts) {
			return true
		}
	}
	return v.Kind() == jsonc.String && texts[v.Text()]
}

// Remove takes the base away, with its patches.
func (s *Stack) Remove() (pairs []Pair) {
	for _, a := range s.Assets() {
		pairs = append(pairs, Pair{ID: manifest.ID{Kind: a.Kind, Key: a.Key}, Before: a})
	}
	*s = *New(s.key, nil, nil)
	return pairs
}

// Send loads a patch, in the place of any with its key. rank gives the position of
// each patch in the chain that is wanted, or 0 for one that is not in it.
func (s *Stack) Send(sent Layer, rank func(key string) int) []Pair {
	old, place := s.byKey[sent.Key], rank(sent.Key)
	goesBeneath := func(l *layer) bool { return rank(l.Key) < place }
	for len(s.folded) > 0 && (old != nil && old.isFolded || rank(s.top().Key) == 0 || !goesBeneath(s.top())) {
		s.lift()
	}
	for len(s.lifted) > 0 && goesBeneath(s.next()) {
		s.lower()
	}
	now := &layer{Layer: sent}
	s.byKey[sent.Key] = now
	return s.swap(old, now)
}

// Take removes a patch.
func (s *Stack) Take(key string) []Pair {
	old := s.byKey[key]
	if old == nil {
		return nil
	}
	for old.isFolded {
		s.lift()
	}
	for s.next() != old {
		s.lower()
	}
	delete(s.byKey, key)
	return s.swap(old, nil)
}

// swap takes one lifted layer out, and puts another on top of the fold. Either may be nil.
func (s *Stack) swap(old, sent *layer) []Pair {
	var was, now []*layer // the layers from the top of the fold up to old, before and after
	for old != nil && !slices.Contains(was, old) {
		was = append(was, s.unshelve())
	}
	if sent != nil {
		now = append(now, sent)
	}
	now = append(now, was[:max(len(was)-1, 0)]...)

	pairs, reach := s.compare(old, sent, was, now, nil)
	// Take in more of the layers above, until they have undone the change or have no more say in it.
	for more := 1; slices.ContainsFunc(pairs, Pair.mayChange) && s.isOverlaid(reach); more *= 2 {
		for range min(more, len(s.lifted)) {
			upper := s.unshelve()
			was, now = append(was, upper), append(now, upper)
		}
		pairs, _ = s.compare(old, sent, was, now, reach)
	}
	for _, l := range slices.Backward(now) {
		s.shelve(l)
	}
	return pairs
}

// under calls look with some layers folded in.
func (s *Stack) under(layers []*layer, look func()) {
	for _, l := range layers {
		s.push(l)
	}
	look()
	for range layers {
		s.pop()
	}
}

// A reach has all that a step may change in each asset.
type reach map[manifest.ID]*patch.Footprint

// compare pairs the assets under one run of layers with those under another, within a
// reach. If that is nil, it is the reach of the two runs, which folding them in shows.
func (s *Stack) compare(old, sent *layer, was, now []*layer, within reach) ([]Pair, reach) {
	var ids []manifest.ID
	var before, after []view
	look := func(patch *layer) (list []view) {
		v := s.viewer(patch)
		for _, id := range ids {
			list = append(list, v.view(id, within[id]))
		}
		return list
	}
	if within == nil {
		s.under(now, func() {})
	}
	s.under(was, func() {
		if within == nil {
			within = s.reachOf(slices.Concat(was, now))
		}
		ids = slices.SortedFunc(maps.Keys(within), manifest.CompareIDs)
		before = look(old)
	})
	s.under(now, func() { after = look(sent) })
	pairs := make([]Pair, len(ids))
	for i, id := range ids {
		pairs[i] = pairOf(id, before[i], after[i])
		pairs[i].Earlier, pairs[i].Sent, pairs[i].isPatched = old.entriesFor(id), sent.entriesFor(id), true
	}
	return pairs, within
}

func (l *layer) entriesFor(id manifest.ID) []jsonc.Value {
	if l == nil || l.trace.Touches[id] == nil {
		return nil
	}
	return l.trace.Touches[id].Entries
}

// mayChange reports whether the step does anything to the asset, or sends a delete for it.
func (p Pair) mayChange() bool {
	same := jsonc.Equal(p.Before.Value, p.After.Value) && p.Before.Supplier == p.After.Supplier && p.Before.Partial == p.After.Partial
	return !same || slices.ContainsFunc(p.Sent, patch.HasDelete)
}

// reachOf returns all that some layers may change: what they touch in each asset and in
// its heirs, and what decides the stores of those.
func (s *Stack) reachOf(layers []*layer) reach {
	reach := reach{}
	for _, l := range layers {
		for id, touch := range l.trace.Touches {
			if reach[id] == nil {
				reach[id] = new(patch.Footprint)
			}
			reach[id].Add(&touch.Footprint)
		}
	}
	for id, footprint := range reach {
		if footprint.Has("extends") { // All that it inherits may change.
			footprint.Cover()
		}
		for _, path := range dawiso.Decisive(id.Kind) {
			footprint.CoverIn(s.key, path)
		}
	}
	// The members of a family share one footprint, so that each is worked out once.
	shared := map[*patch.Footprint]*patch.Footprint{}
	for _, id := range slices.SortedFunc(maps.Keys(reach), manifest.CompareIDs) {
		if s.heirs[id] == nil || shared[reach[id]] != nil {
			continue
		}
		family := reach[id]
		shared[family] = family
		for _, heir := range s.descendants(id) {
			if own := reach[heir]; own != nil && own != family {
				family.Add(own)
			}
			reach[heir] = family
		}
	}
	return reach
}

// isOverlaid reports whether a lifted layer has a say in what lies within a reach.
func (s *Stack) isOverlaid(reach reach) bool {
	for id, footprint := range reach {
		if s.above[id].Overlaps(footprint) {
			return true
		}
		for _, ancestor := range closure(s.parents, id) {
			if s.above[ancestor].Overlaps(footprint) {
				return true
			}
		}
	}
	return false
}

func (s *Stack) descendants(id manifest.ID) []manifest.ID { return closure(s.heirs, id) }

// closure returns all that links lead to from id, at any remove.
func closure(links map[manifest.ID]map[manifest.ID]bool, id manifest.ID) (found []manifest.ID) {
	if links[id] == nil {
		return nil
	}
	seen := map[manifest.ID]bool{id: true}
	for queue := []manifest.ID{id}; len(queue) > 0; queue = queue[1:] {
		for linked := range links[queue[0]] {
			if !seen[linked] {
				seen[linked], found, queue = true, append(found, linked), append(queue, linked)
			}
		}
	}
	return found
}
