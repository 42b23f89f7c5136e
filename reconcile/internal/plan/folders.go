package plan

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A part of a folder package can move to another package, and inherit from one. So the
// stores before a step are held against those after the whole plan: a store that one
// step gives up for another to take is not lost.

// findFolderLosses gives each step the stores of folders that it loses.
func (p *Plan) findFolderLosses() {
	changesFolder := func(s *Step) bool {
		return s.was != nil && (s.was.Latest().Folder || s.was.Newest().Folder) || s.Node != nil && s.Node.Pkg.IsFolder()
	}
	steps := slices.DeleteFunc(slices.Clone(p.Steps), func(s *Step) bool { return !s.Action.Loads() || !changesFolder(s) })
	isFirstInstall := len(p.From.Packages)+len(p.Returning) == 0
	if len(p.From.Memory.Moving) == 0 && (isFirstInstall || len(steps) == 0) {
		return
	}
	p.moving = p.loseFolderStores(steps, (*loaded.Package).Finished, false)
	if slices.ContainsFunc(steps, func(s *Step) bool { return s.was != nil && s.was.InDoubt() }) {
		p.loseFolderStores(steps, (*loaded.Package).IfTaken, true)
	}
}

// loseFolderStores compares the platform before the plan with the one after it, and
// returns the parts whose stores move. inDoubt picks the release of an unfinished step.
func (p *Plan) loseFolderStores(steps []*Step, inDoubt choice, ifTaken bool) (moving map[string][]manifest.Part) {
	change := manifest.FolderChange{Others: p.unchangedFolders(steps), Provided: p.providedFolders(), Moving: p.From.Memory.Moving}
	byKey := map[string]*Step{}
	for _, s := range steps {
		pair := manifest.FolderPair{Key: s.Package}
		if s.Node != nil {
			pair.After = s.Node.Parts()
		}
		if s.was != nil && (s.was.Surest() != nil || p.leavesDoubt(s, s.Key)) {
			pair.Before = p.PartsOf(s.was, inDoubt(s.was))
		}
		change.Pairs, byKey[s.Package] = append(change.Pairs, pair), s
	}
	touched, after, moving := change.Stores()
	for i, toucher := range append(slices.Clip(steps), nil) {
		for s, losses := range attribute(stores.Outermost(stores.Lost(touched[i], after)), toucher, byKey) {
			for j := range losses {
				losses[j].IfTaken = ifTaken
			}
			p.addFolderLosses(s, losses, moving)
		}
	}
	return moving
}

// attribute gives each loss to the step of the package that had the store or, if that has
// none, to the step that touched the store. That is nil for a stranded one.
func attribute(losses []stores.Loss, toucher *Step, byKey map[string]*Step) map[*Step][]stores.Loss {
	bySteps := map[*Step][]stores.Loss{}
	for _, l := range losses {
		s := toucher
		if toucher == nil || toucher.Package != l.Name.Package {
			s = cmp.Or(byKey[l.Name.Package], toucher)
		}
		bySteps[s] = append(bySteps[s], l)
	}
	return bySteps
}

func (p *Plan) addFolderLosses(s *Step, losses []stores.Loss, moving map[string][]manifest.Part) {
	if s == nil {
		stranded := effect.Effect{Losses: p.stranded}
		stranded.Merge(effect.Effect{Losses: losses})
		p.stranded = stranded.Losses
		return
	}
	if s.Node == nil {
		// The loss of the package says it all, unless some of its stores move out.
		losses = slices.DeleteFunc(losses, func(l stores.Loss) bool { return l.Name.Package == s.Package && (l.Empty || moving[s.Package] == nil) })
	}
	for i, l := range losses {
		if s.Node != nil && l.Name.Package == s.Package {
			losses[i].At = s.Node.Pkg.PlaceOfPart(manifest.ID{Kind: l.Name.Kind, Key: l.Name.Asset})
		}
	}
	s.effect.Merge(effect.Effect{Losses: losses})
}

// unchangedFolders returns our folder packages that steps leave alone.
func (p *Plan) unchangedFolders(steps []*Step) (folders []manifest.Folder) {
	changed := map[*resolve.Node]bool{}
	for _, s := range steps {
		changed[s.Node] = true
	}
	for _, n := range p.Order {
		if !changed[n] {
			folders = append(folders, manifest.Folder{Key: n.Key, Parts: n.Parts()})
		}
	}
	return folders
}

// providedFolders returns the packages that the plan forgets, then the reference copies,
// and then the packages that earlier plans forgot.
func (p *Plan) providedFolders() (folders []manifest.Folder) {
	for _, key := range p.Departing {
		if old := p.From.Packages[key]; p.IsForgotten(key) {
			folders = append(folders, manifest.Folder{Key: cmp.Or(p.HandedOverAs(key), key), Parts: p.PartsOf(old, old.Latest())})
		}
	}
	for _, n := range p.Desired.Graph.Nodes {
		if n.Status == resolve.Provided {
			folders = append(folders, manifest.Folder{Key: n.Key, Parts: n.Parts()})
		}
	}
	for _, old := range p.HandedOver {
		folders = append(folders, manifest.Folder{Key: old.Key, Parts: p.PartsOf(old, old.Latest())})
	}
	return folders
}
