package pull

import (
	"cmp"
	"context"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// place returns the path for the file that defines a new package, or "" if it is refused.
func (p *pull) place(ctx context.Context, pkg *manifest.Package) (string, error) {
	for _, other := range p.Desired.Repo.Packages {
		if pkg.UID != "" && other.UID == pkg.UID {
			p.refuse(pkg.Key, other.Path, "%s has the %s of %s, so it is that package under another name", pkg.Key, manifest.UIDName, other.Key).
				Fix("rename it in %s, commit that, and pull again", p.fromRoot(other.Path))
			return "", nil
		}
	}
	if !p.checkNew(pkg) {
		return "", nil
	}
	wished := placesFor(pkg, p.Desired)
	ignored, err := p.Tree.Ignored(ctx, wished)
	if err != nil {
		return "", err
	}
	for _, definedBy := range wished {
		if p.isRead(pkg, definedBy) && !slices.Contains(ignored, definedBy) {
			return p.unlessTaken(pkg, definedBy), nil
		}
	}
	if outer := p.packageAround(wished[0]); outer != nil {
		p.refuse(pkg.Key, outer.Path, "%s is new, and the whole package folder is the package %s", pkg.Key, outer.Key).
			Fix("move %s into a folder of its own, commit that, and pull again", outer.Key)
		return "", nil
	}
	p.refuse(pkg.Key, "", "%s is new, and would not be read at %s", pkg.Key, p.fromRoot(wished[0])).
		Fix("add %s to include in reconcile.toml, check that neither exclude, reference nor .gitignore covers it, and pull again",
			plaintext.TOMLString(policy.Literal(homeOf(pkg, wished[0]))))
	return "", nil
}

// isRead reports whether a pass would find a package at a path. Only a package that
// the platform provides may become a reference copy.
func (p *pull) isRead(pkg *manifest.Package, definedBy string) bool {
	pol := p.Desired.Policy
	isWronglyReference := pol.Reference.Match(definedBy) && !pol.Provided.Match(pkg.Key)
	return pol.Reads(definedBy) && !isWronglyReference && !p.isPassedOver(definedBy) && p.packageAround(definedBy) == nil
}

func (p *pull) isPassedOver(file string) bool {
	return slices.ContainsFunc(p.Ignore, func(dir string) bool { return isWithin(file, dir) })
}

// packageAround returns the package in whose folder a file would lie, or nil.
func (p *pull) packageAround(file string) *manifest.Package {
	for _, other := range p.Desired.Repo.Packages {
		if other.IsFolder() && isWithin(file, other.Dir) {
			return other
		}
	}
	return nil
}

func isWithin(file, dir string) bool { return dir == "." || strings.HasPrefix(file, dir+"/") }

// unlessTaken returns definedBy, or refuses the package if anything lies in its place.
func (p *pull) unlessTaken(pkg *manifest.Package, definedBy string) string {
	home := homeOf(pkg, definedBy)
	_, statErr := os.Lstat(p.onDisk(home))
	entries, readErr := os.ReadDir(p.onDisk(home))
	isEmptyFolder := pkg.IsFolder() && readErr == nil && len(entries) == 0
	if statErr != nil || isEmptyFolder {
		return definedBy
	}
	p.refuse(pkg.Key, home, "%s is new, and its place %s is taken", pkg.Key, p.fromRoot(home)).Fix("move or rename what lies there, and pull again")
	return ""
}

// placesFor lists where a person would look for a new package, the likeliest place first:
// beside the packages that are most like it, and failing that, wherever include leads.
func placesFor(pkg *manifest.Package, d *desired.Set) []string {
	votes := map[string][]int{} // by place, and then by kinship
	var places []string
	for _, other := range d.Repo.Packages {
		if other.IsPacked() || other.Dir == "." {
			continue
		}
		place := pkg.PathBeside(other)
		if votes[place] == nil {
			votes[place], places = make([]int, kinships), append(places, place)
		}
		votes[place][kinshipOf(pkg, other, d.Policy)]++
	}
	slices.SortFunc(places, func(a, b string) int { return cmp.Or(slices.Compare(votes[b], votes[a]), cmp.Compare(a, b)) })
	for _, pattern := range d.Policy.Include {
		fixedStart, _ := doublestar.SplitPattern(pattern.Name + "/*")
		if namesEntry := path.Base(fixedStart) == pkg.EntryName() || d.Tree.HasFile(fixedStart); namesEntry {
			fixedStart = path.Dir(fixedStart)
		}
		places = append(places, pkg.PathIn(fixedStart))
	}
	places = append(places, pkg.PathIn("."))
	return slices.DeleteFunc(places, func(place string) bool { return !manifest.IsSafeName(place) })
}

// A kinship says how like a new package another is. The closest comes first.
type kinship int

const (
	sameChain kinship = iota
	sameUse
	sameFormat
	unrelated
	kinships
)

func kinshipOf(pkg, other *manifest.Package, pol *policy.Policy) kinship {
	isSameShape := other.IsFolder() == pkg.IsFolder() && other.Role == pkg.Role
	switch {
	case pol.Reference.Match(other.Path) != pol.Provided.Match(pkg.Key), other.Format != pkg.Format:
		return unrelated
	case pkg.Role == manifest.Patch && other.Base.Key == pkg.Base.Key:
		return sameChain
	case isSameShape:
		return sameUse
	}
	return sameFormat
}
