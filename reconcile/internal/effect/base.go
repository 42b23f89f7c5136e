package effect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A Base gives the effect of each step on one base and its patches.
type Base struct {
	key   string
	stack *stack.Stack
	// hadAtStart reports whether a store was there before the first step. No other can
	// have data. It is nil if the platform had nothing.
	hadAtStart func(stores.Store) bool
	// forgotten has the assets of forgotten packages.
	forgotten map[manifest.ID]stack.Asset
	// Unread stands for the assets of the forgotten packages that cannot be read.
	Unread []stores.Loss
	// Uses says whether effects are to have their gains and drops.
	Uses bool
}

// NewBase starts from a base, which is nil if we have no copy, and its patches.
func NewBase(key string, base *loaded.Content, patches []stack.Layer) *Base {
	b := &Base{key: key, stack: stack.New(key, base, patches)}
	b.Restart()
	return b
}

// Restart takes the base as it is now for the one that the steps start from.
func (b *Base) Restart() {
	start, hasNoCopy := &snapshot{assets: b.stack.Assets()}, b.stack.Base() == nil
	b.hadAtStart = func(s stores.Store) bool {
		mayBeInUnseenBase := hasNoCopy && s.Patch == ""
		return mayBeInUnseenBase || start.keeps(s)
	}
}

// AbsentBase starts from a base that the platform does not have.
func AbsentBase(key string) *Base { return &Base{key: key, stack: stack.New(key, nil, nil)} }

// Recall tells of the base under all its patches, forgotten ones included. An asset that
// only those have is lost if a step adds another under its key.
func (b *Base) Recall(base *loaded.Content, patches []stack.Layer) {
	b.forgotten = map[manifest.ID]stack.Asset{}
	for _, a := range stack.New(b.key, base, patches).Assets() {
		if !a.Partial {
			b.forgotten[manifest.ID{Kind: a.Kind, Key: a.Key}] = a
		}
	}
	for _, a := range b.stack.Assets() {
		delete(b.forgotten, manifest.ID{Kind: a.Kind, Key: a.Key})
	}
}

// Put puts a base in the place of one that is absent or not known, and so lists no change.
func (b *Base) Put(base *loaded.Content) (e Effect) {
	if b.stack.Put(base); b.Uses {
		for _, a := range b.stack.AssetsUpTo(b.key) {
			e.Gains = append(e.Gains, usesOf(a)...)
		}
	}
	return e
}

// Update puts another version of the base in its place.
func (b *Base) Update(base *loaded.Content) Effect { return b.effect(b.stack.Update(base), base) }

// Remove takes the base away. If the base is a store itself, its assets go without saying.
func (b *Base) Remove(isStore bool) Effect {
	if isStore {
		return b.compare(b.stack.Remove())
	}
	return b.effect(b.stack.Remove(), nil)
}

// Send loads a patch. See [stack.Stack.Send].
func (b *Base) Send(patch stack.Layer, rank func(key string) int) Effect {
	return b.effect(b.stack.Send(patch, rank), patch.Content)
}

// Take removes a patch.
func (b *Base) Take(key string) Effect { return b.effect(b.stack.Take(key), nil) }

// effect is that of a step which touches some assets. sent is nil for a removal.
func (b *Base) effect(pairs []stack.Pair, sent *loaded.Content) Effect {
	e := b.compare(pairs)
	for _, p := range pairs {
		if p.Sent != nil || p.Earlier != nil {
			e.Targets = append(e.Targets, p.ID)
		}
	}
	if b.hadAtStart != nil {
		e.Losses = slices.DeleteFunc(losses(pairs, sent), func(l stores.Loss) bool { return !b.hadAtStart(l.Store) })
		e.Losses = stores.Outermost(append(e.Losses, b.displaced(pairs)...))
	}
	return e
}

// displaced returns the stores of forgotten packages whose place a step takes.
func (b *Base) displaced(pairs []stack.Pair) (lost []stores.Loss) {
	for _, p := range pairs {
		isNew := !p.Before.Own.Exists() && p.After.Own.Exists()
		if a, isKnown := b.forgotten[p.ID]; isKnown && isNew && !p.After.Partial {
			lost = append(lost, stores.Lost(a.Stores(), stores.NewSet(p.After.Stores()))...)
		} else if b.Unread != nil && mayOverwriteUnseen(p, isNew) {
			lost = append(lost, b.Unread...)
		}
	}
	return lost
}

// mayOverwriteUnseen reports whether a step declares an asset that holds data, or gives a
// list of stores anew.
func mayOverwriteUnseen(p stack.Pair, isNew bool) bool {
	declares := isNew && (!p.After.Partial || p.After.Declared) && !p.After.Itself().Empty
	p.Before.Partial = p.Before.Partial || !isNew // The asset may have entries that we do not see.
	return declares || slices.ContainsFunc(p.Cut(p.Sent), func(s stores.Store) bool { return s.IsOpaque() })
}

// losses returns the stores before a step, less those after it, and those that the step
// deletes on the way.
func losses(pairs []stack.Pair, sent *loaded.Content) (all []stores.Loss) {
	var storesAfter []stores.Store
	for _, p := range pairs {
		storesAfter = append(storesAfter, storesOf(p.After)...)
	}
	after := stores.NewSet(storesAfter)
	for _, p := range pairs {
		before := storesOf(p.Before)
		lost := stores.Lost(before, after)
		for _, s := range cutBy(p, before) {
			if after.Keeps(s) {
				lost = append(lost, stores.Renewed(s))
			} else {
				lost = append(lost, stores.Lost([]stores.Store{s}, after)...)
			}
		}
		for _, l := range lost {
			if sent != nil {
				l.At = sent.Pkg.PlaceOfAsset(p.Kind, p.Sent, l.Name.Property)
			}
			all = append(all, l)
		}
	}
	return all
}

func storesOf(a stack.Asset) []stores.Store {
	if !stack.Exists(a) {
		return nil
	}
	return a.Stores()
}

// cutBy returns the stores that a patch deletes as it is sent, if they were there. A
// base of which we have no copy has all that the patch has not deleted before.
func cutBy(p stack.Pair, before []stores.Store) []stores.Store {
	cut := p.Cut(p.Sent)
	if cut == nil {
		return nil
	}
	had, cutEarlier := stores.NewSet(before), stores.NewSet(p.Cut(p.Earlier))
	return slices.DeleteFunc(cut, func(s stores.Store) bool {
		mayHaveHad := p.Before.Partial && !cutEarlier.Keeps(s)
		return !had.Keeps(s) && !mayHaveHad
	})
}
