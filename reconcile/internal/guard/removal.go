package guard

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
)

const removalFix = "if that is meant, name what goes under discard in reconcile.toml, or run with --allow-remove"

func isRegular(p *loaded.Package) bool { return p.Revision > 0 && p.Base == "" && !p.AutoInstall }

// removals holds a plan that removes too much, or that looks like a slip.
func (j *judge) removals() {
	var removed, regular []string
	arrivals := sync.OnceValue(j.arrivalsByLikeness)
	for _, s := range j.Steps {
		if s.Action != api.Remove || j.declared.removal(s) {
			continue
		}
		removed = append(removed, s.Key)
		if isRegular(s.Old) {
			regular = append(regular, s.Key)
			j.changedKey(s, arrivals())
		}
	}
	if len(removed) == 0 {
		return
	}
	installed := 0
	for _, p := range j.From.Packages {
		if isRegular(p) {
			installed++
		}
	}
	count := diag.Count(len(removed), "package")
	switch {
	case j.Desired.Tree.IsEmpty():
		message := fmt.Sprintf("%s is absent or empty, so the plan removes %s: %s", cmp.Or(j.Desired.Prefix, "the package folder"), count, diag.Join(removed))
		j.hold(diag.RemovalHeld, diag.Place{}, removed, message, "check --path, --repo and --ref; if that is meant, run with --allow-remove")
	case len(removed) > j.MaxRemove:
		message := fmt.Sprintf("the plan removes %s, and max_remove is %d: %s", count, j.MaxRemove, diag.Join(removed))
		j.hold(diag.RemovalHeld, diag.Place{}, removed, message, removalFix)
	case 2*len(regular) > installed:
		message := fmt.Sprintf("the plan removes %d of %s: %s", len(regular), diag.Count(installed, "installed regular package"), diag.Join(regular))
		j.hold(diag.RemovalHeld, diag.Place{}, removed, message, removalFix)
	}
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

func (j *judge) arrivalsByLikeness() map[string]*manifest.Package {
	arrivals := map[string]*manifest.Package{}
	for _, s := range j.Steps {
		if isNew := s.Action == api.Install && (s.Old == nil || s.Old.Revision == 0); isNew && s.Base == "" {
			for _, likeness := range likenesses(s.Package, s.Node.Pkg) {
				arrivals[likeness] = s.Node.Pkg
			}
		}
	}
	return arrivals
}

// changedKey holds the removal of a package that only seems to have another key.
func (j *judge) changedKey(s *plan.Step, arrivals map[string]*manifest.Package) {
	if j.Desired.Repo.Lookup(s.Key) != nil {
		return
	}
	now := j.Desired.Repo.DefinedBy(s.Old.Path)
	var was *manifest.Package
	if content := j.Removes(s); content != nil {
		was = content.Pkg
	}
	for _, likeness := range likenesses(s.Key, was) {
		now = cmp.Or(now, arrivals[likeness])
	}
	if now != nil && now.Key != s.Key {
		message := fmt.Sprintf("the key changes from %s to %s, which removes %[1]s, and on the platform its stored objects", s.Key, now.Key)
		j.hold(diag.RemovalHeld, now.At(now.KeyPos), []string{s.Key}, message, "restore the key; "+removalFix)
	}
}

// identities holds a package that keeps its name and has another UId.
func (j *judge) identities() {
	for _, s := range j.Steps {
		if s.Old == nil || s.Node == nil || !s.Action.Loads() {
			continue
		}
		was, now := s.Old.Latest().UID, s.Node.Pkg.UID
		if was != "" && now != "" && was != now {
			message := fmt.Sprintf("%s had the UId %s and now has %s, so a site would take it for another package", s.Package, was, now)
			j.hold(diag.IdentityChanged, j.PlaceOf(s), []string{s.Package + " " + now}, message, "restore the UId; if the change is meant, run with --allow-remove")
		}
	}
}
