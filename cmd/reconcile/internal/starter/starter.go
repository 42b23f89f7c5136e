// Package starter works out a first reconcile.toml, by trying policies on the
// files as they are.
package starter

import (
	"context"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// A Policy is what a first reconcile.toml should say.
type Policy struct {
	// Include has the folders that a clio workspace lists.
	Include []string
	// OwnFilesOnly is set for a package at the root, among the repository's files.
	OwnFilesOnly bool
	// Archives has patterns for the archives that hold packages found nowhere
	// else. They are only read if ReadsArchives is set.
	Archives      []string
	ReadsArchives bool
	Provided      []Absent
	// Empty is set if there is nothing like a package.
	Empty bool
}

// Absent is a package that is depended on, and not in the repository.
type Absent struct {
	Key string
	// Optional is set if only a bridge needs it.
	Optional bool
}

// Draft returns the policy for src, whose files lie in dir. src must have none.
func Draft(ctx context.Context, engine *reconcile.Engine, src reconcile.Source, dir string) (*Policy, error) {
	include, err := workspacePackages(dir)
	if err != nil {
		return nil, err
	}
	p, t := &Policy{Include: include}, trial{engine, src}
	found, err := t.resolve(ctx, p)
	if err != nil {
		return nil, err
	}
	p.Archives, err = t.usefulArchives(ctx, found.Graph())
	if err != nil {
		return nil, err
	}
	p.ReadsArchives = len(p.Archives) > 0 && len(found.Graph().Packages) == 0
	if p.ReadsArchives {
		found, err = t.resolve(ctx, p)
		if err != nil {
			return nil, err
		}
	}
	g := found.Graph()
	p.Provided = absentFrom(g)
	p.OwnFilesOnly = slices.ContainsFunc(g.Packages, isAtRoot)
	p.Empty = len(g.Packages) == 0 && found.Valid()
	return p, nil
}

func isAtRoot(p reconcile.Package) bool {
	return p.Format == "Creatio" && strings.EqualFold(p.File, "descriptor.json") ||
		p.Format == "InstallHub" && strings.EqualFold(p.File, "manifest.json")
}

func absentFrom(g *reconcile.Graph) (absent []Absent) {
	required := map[string]bool{}
	for _, p := range g.Packages {
		for _, e := range p.Needs {
			required[e.Package] = required[e.Package] || p.Type != "bridge"
		}
	}
	for _, p := range g.Packages {
		if p.Status == "missing" {
			absent = append(absent, Absent{Key: p.Key, Optional: !required[p.Key]})
		}
	}
	return absent
}
