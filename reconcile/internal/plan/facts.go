package plan

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// Facts returns a plan that is built as the guards take it.
func (p *Plan) Facts() *guard.Plan {
	d := p.Desired
	facts := &guard.Plan{Destination: p.Destination(), Commit: d.Commit, Policy: d.Policy, Memory: p.From.Memory.Memory,
		Steps: make([]guard.Step, len(p.Steps)), Stranded: p.stranded, Staying: p.namedStores(),
		Recorded: len(p.From.Packages), Imagined: p.From.Imagined, Doubtful: p.From.Doubtful,
		Drifted: p.From.Drifted, Vanished: p.From.Vanished, Adopts: p.Adopts}
	if d.Tree.IsEmpty() {
		facts.AbsentFolder = cmp.Or(d.Prefix, "the package folder")
	}
	for _, old := range p.From.Packages {
		facts.Resumes = facts.Resumes || old.Pending != nil
		if isRegular(old) {
			facts.Regular++
		}
	}
	arrivals := sync.OnceValue(p.arrivalsByLikeness)
	for i, s := range p.Steps {
		facts.Steps[i] = p.factsOf(s, arrivals)
	}
	return facts
}

func isRegular(p *loaded.Package) bool { return p.Revision > 0 && p.Base == "" && !p.AutoInstall }

func (p *Plan) factsOf(s *Step, arrivals func() map[string]*manifest.Package) guard.Step {
	facts := guard.Step{Step: s.Step, Key: s.Key, At: p.PlaceOf(s), Bases: s.Bases(), Losses: s.effect.Losses, LeavesWith: s.leavesWith}
	isThere := p.From.Platform.Has(s.Package) || slices.Contains(p.From.Occupied, s.Package)
	facts.Foreign = isThere && p.From.Packages[s.Package] == nil && (s.Old == nil || !slices.Contains(s.Old.Names(), s.Package))
	if s.Old == nil {
		return facts
	}
	facts.Recorded, facts.Regular, facts.Resend = true, isRegular(s.Old), (s.Old.Resend || s.Old.Heal) && s.Node != nil
	if s.Action == api.Remove && facts.Regular {
		if now := p.underNewKey(s, arrivals()); now != nil {
			facts.NewKey, facts.NewKeyAt = now.Key, now.At(now.KeyPos)
		}
	}
	if was := s.Old.Latest().UID; s.Node != nil && s.Action.Loads() && was != "" {
		if now := s.Node.Pkg.UID; now != "" && now != was {
			facts.Identity = &guard.IdentityChange{Property: manifest.UIDName, Was: was, Now: now}
		}
	}
	return facts
}

// namedStores returns the desired stores of the loaded packages that new entries of discard name.
func (p *Plan) namedStores() (list []stores.Store) {
	seen := map[string]bool{}
	folders := sync.OnceValue(func() []manifest.Folder { return append(p.providedFolders(), p.unchangedFolders(nil)...) })
	for _, e := range p.Counting() {
		n := p.Desired.Selected(e.Package())
		if n == nil || seen[n.Key] || p.From.Packages[p.RecordKey(n)] == nil {
			continue
		}
		seen[n.Key] = true
		list = append(list, manifest.PackageStore(n.Key, n.Pkg.Format))
		if owner := n.Owner(); !seen[owner.Key+"#"] {
			seen[owner.Key+"#"] = true
			list = append(list, stack.Stores(stack.Of(p.Desired, owner).Assets())...)
		}
		if n.Pkg.IsFolder() {
			list = append(list, manifest.StoresOf(n.Key, folders())...)
		}
	}
	return list
}

// likenesses returns what a package may have in common with itself under another
// key: the key in lower case, and its assets if it has any.
func likenesses(key string, pkg *manifest.Package) []string {
	var ids []string
	if pkg != nil {
		for _, a := range pkg.Assets {
			ids = append(ids, a.String())
		}
		for _, part := range pkg.Parts {
			ids = append(ids, part.String())
		}
	}
	if len(ids) == 0 {
		return []string{strings.ToLower(key)}
	}
	slices.Sort(ids)
	return []string{strings.ToLower(key), "\x00" + strings.Join(ids, "\x00")}
}

func (p *Plan) arrivalsByLikeness() map[string]*manifest.Package {
	arrivals := map[string]*manifest.Package{}
	for _, s := range p.Steps {
		if isNew := s.Action == api.Install && (s.Old == nil || s.Old.Revision == 0); isNew && s.Base == "" {
			for _, likeness := range likenesses(s.Package, s.Node.Pkg) {
				arrivals[likeness] = s.Node.Pkg
			}
		}
	}
	return arrivals
}

// underNewKey returns the package as which one that is removed seems to live on, or nil.
func (p *Plan) underNewKey(s *Step, arrivals map[string]*manifest.Package) *manifest.Package {
	if p.Desired.Repo.Lookup(s.Key) != nil {
		return nil
	}
	now := p.Desired.Repo.DefinedBy(s.Old.Path)
	var was *manifest.Package
	if content := p.Removes(s); content != nil {
		was = content.Pkg
	}
	for _, likeness := range likenesses(s.Key, was) {
		now = cmp.Or(now, arrivals[likeness])
	}
	if now != nil && now.Key == s.Key {
		return nil
	}
	return now
}
