// Package pull writes the platform's version of packages into a work tree.
package pull

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/export"
	"github.com/reconcile/reconcile/reconcile/internal/likeness"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Settings are what a pull works with.
type Settings struct {
	Tree api.WorkTree
	// Desired was resolved from Tree. It may have errors, which a pull may be meant to mend.
	Desired *desired.Set
	// Resolve resolves another source in the same way. It parses only the files that differ.
	Resolve func(src api.Source) (*desired.Set, error)
	// Ignore has the folders that are not searched for packages.
	Ignore []string
	Loader export.Loader
	// List is nil if the platform cannot be listed.
	List     func(ctx context.Context) (platform.List, error)
	Progress func(stage string, done, total int)
	DryRun   bool
}

// A Result is what a pull found, and how far it came.
type Result struct {
	Steps []api.Step
	// Completed is how many of the steps were written.
	Completed int
	Faults    diag.List // settled
}

// A pull is one run.
type pull struct {
	Settings
	Result
	unseen
	// listed is nil if the platform cannot be listed.
	listed  platform.List
	updates []*update
}

// An update is a package that differs from its export.
type update struct {
	key string
	// ours is nil for a package that is new to the repository.
	ours   *manifest.Package
	export *export.Export
	// home is the package's file or folder. The paths of changes start there.
	home    string
	changes []likeness.Change
}

func (u *update) pathOf(c likeness.Change) string { return path.Join(u.home, c.Path) }

// Run pulls the packages that keys name, or with no key each one to install. If any of
// them is refused, the result has a fault for it, and nothing is written. An error means
// that the work tree could not be read or written.
func Run(ctx context.Context, s Settings, keys []string) (Result, error) {
	p := &pull{Settings: s}
	defer func() {
		for _, u := range p.updates {
			u.export.Close()
		}
	}()
	err := p.run(ctx, keys)
	p.Faults = p.Faults.Settle(s.Desired.Policy.Strictness)
	return p.Result, err
}

func (p *pull) run(ctx context.Context, named []string) error {
	if err := p.checkRepository(ctx, named); err != nil || p.isRefused() {
		return err
	}
	keys := p.choose(ctx, named)
	if p.isRefused() {
		return ctx.Err()
	}
	for i, key := range keys {
		if err := p.examine(ctx, key, func(stage string) { p.Progress(stage, i+1, len(keys)) }); err != nil {
			return err
		}
	}
	if err := p.dropInherited(); err != nil {
		return err
	}
	for _, u := range p.updates {
		if u.ours != nil {
			p.checkRewritable(p.Desired.Graph.Lookup(u.key), u.export.Pkg)
		}
		p.Steps = append(p.Steps, u.step(p.Desired.Prefix))
	}
	if err := cmp.Or(p.checkWay(ctx), p.warnOfIgnored(ctx)); err != nil {
		return err
	}
	if err := p.warnOfDropped(); err != nil {
		return err
	}
	if p.isRefused() || p.DryRun {
		return nil
	}
	return p.write(ctx)
}

func (p *pull) isRefused() bool { return p.Faults.Settle(p.Desired.Policy.Strictness).HasErrors() }

// examine exports one package, and keeps the export if the two differ.
func (p *pull) examine(ctx context.Context, key string, show func(stage string)) error {
	u, node := &update{key: key}, p.Desired.Graph.Lookup(key)
	if node != nil {
		u.ours = node.Pkg
	}
	show("exporting " + key)
	var err error
	u.export, err = export.Fetch(ctx, p.Loader, key, u.ours, func(bytes int64) {
		show(fmt.Sprintf("exporting %s (%.1f MiB)", key, float64(bytes)/(1<<20)))
	})
	if err != nil {
		return p.refuseExport(ctx, u, err)
	}

	show("comparing " + key)
	if u.ours == nil {
		err = p.compareNew(ctx, u)
	} else {
		err = p.compare(ctx, u, node)
	}
	if len(u.changes) == 0 {
		u.export.Close()
	} else {
		p.updates = append(p.updates, u)
	}
	if export.IsUnusable(err) {
		return p.refuseExport(ctx, u, err)
	}
	return err
}

func (p *pull) compare(ctx context.Context, u *update, node *resolve.Node) (err error) {
	u.home = homeOf(u.ours, u.ours.Path)
	u.changes, err = u.export.Compare(ctx, p.Loader, p.Tree, p.Desired, node)
	if err != nil || len(u.changes) == 0 || u.ours.IsFolder() {
		return err
	}
	if err := p.findUnseen(ctx); err != nil {
		return err
	}
	if p.isAsCommitted(u) {
		u.changes = nil
	}
	return nil
}

// isAsCommitted reports whether a package of one file differs from its export only
// through uncommitted work on other packages: its patches or its parents.
func (p *pull) isAsCommitted(u *update) bool {
	committed := p.committed.Graph.Lookup(u.key)
	isUntouched := committed != nil && committed.Pkg != nil && committed.Pkg.Digest == u.ours.Digest
	return isUntouched && u.export.IsDocumentOf(p.committed, committed)
}

// dropInherited keeps heirs following their parents, and forgets each update in which
// only those differ. It needs all the exports, since a parent may be pulled too.
func (p *pull) dropInherited() error {
	ancestry := export.Ancestry{Sets: []*desired.Set{p.Desired, p.committed}, Exported: map[string]*manifest.Package{}}
	for _, u := range p.updates {
		ancestry.Exported[u.key] = u.export.Pkg
	}
	for _, u := range p.updates {
		isDropped, err := u.export.DropInherited(u.ours, ancestry)
		if err != nil {
			return fmt.Errorf("cannot rewrite the export of %s: %w", u.key, err)
		}
		if isDropped && u.export.IsDocumentOf(p.Desired, p.Desired.Graph.Lookup(u.key)) {
			u.export.Close()
			u.changes = nil
		}
	}
	p.updates = slices.DeleteFunc(p.updates, func(u *update) bool { return len(u.changes) == 0 })
	return nil
}

func (p *pull) compareNew(ctx context.Context, u *update) error {
	if err := p.findUnseen(ctx); err != nil {
		return err
	}
	definedBy, err := p.place(ctx, u.export.Pkg)
	if definedBy == "" {
		return err
	}
	u.home = homeOf(u.export.Pkg, definedBy)
	u.changes, err = u.export.AsNew(ctx, p.Loader, p.Tree, definedBy)
	return err
}

// homeOf returns the file or folder of a package, given the file that defines it.
func homeOf(p *manifest.Package, definedBy string) string {
	if p.IsFolder() {
		return path.Dir(definedBy)
	}
	return definedBy
}

// refuseExport reports why a package has no export to compare with.
func (p *pull) refuseExport(ctx context.Context, u *update, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if pointer, ok := errors.AsType[*export.PointerError](err); ok {
		p.refuse(u.key, pointer.Path, "%s is a Git LFS pointer, so %s cannot be compared", p.fromRoot(pointer.Path), u.key).
			Fix("run `git lfs pull`, take the file out of LFS in .gitattributes, and commit its content")
		return nil
	}
	at := diag.Place{Package: u.key}
	var fault *diag.Diagnostic
	if unusable, ok := errors.AsType[*export.UnusableError](err); ok {
		fault = p.Faults.Add(diag.ExportFailed, at, "the export of %s %s", u.key, unusable.Problem)
	} else {
		fault = p.Faults.Add(diag.ExportFailed, at, "cannot export %s: %s", u.key, err.Error())
	}
	fault.Fix("check the package on the platform, and what the loader exports; to pull only others, name their keys")
	if mayBeMistyped := u.ours == nil && p.listed == nil; mayBeMistyped {
		fault.Suggest(p.nearestKey(u.key))
	}
	return nil
}

// refuse reports why a package is not pulled. file may be "".
func (p *pull) refuse(key, file, format string, args ...any) *diag.Diagnostic {
	return p.Faults.Add(diag.PullRefused, diag.Place{Package: key, File: file}, format, args...)
}

// fromRoot returns a path of the package folder as a path of the work tree.
func (p *pull) fromRoot(name string) string { return path.Join(p.Desired.Prefix, name) }

func (p *pull) onDisk(name string) string {
	return filepath.Join(p.Tree.Root(), filepath.FromSlash(p.fromRoot(name)))
}
