package pull

import (
	"context"
	"os"
	"path"
	"path/filepath"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// checkRepository refuses a pull that may not see all the packages. It would take one
// that it cannot see for new, or write an unseen patch into its base.
func (p *pull) checkRepository(ctx context.Context, named []string) error {
	d := p.Desired
	folder := path.Clean(d.Prefix)
	const fix = "run it in the folder of the packages, or give that folder as --path; if this is that folder, add a " + policy.FileName
	switch above := p.policyAbove(); {
	case above != "":
		p.refuse("", "", "%s lies within the packages that %s describes", folder, above).Fix(fix)
	case len(d.Repo.Packages) > 0:
	case d.Policy.Absent && folder != ".":
		p.refuse("", "", "%s has no package, and no %s", folder, policy.FileName).Fix(fix)
	case len(named) == 0:
		p.refuse("", "", "the repository has no package to compare").Fix("name the packages to pull, or check --repo and --path")
	}
	if p.isRefused() {
		return nil
	}
	for _, fault := range d.Repo.Faults {
		if fault.Code == diag.LinkSkipped {
			p.Faults = append(p.Faults, fault)
		}
	}
	return p.checkUnreadable(ctx)
}

// policyAbove returns the path of a reconcile.toml above a package folder that has none, or "".
func (p *pull) policyAbove() string {
	for folder := path.Clean(p.Desired.Prefix); p.Desired.Policy.Absent && folder != "."; {
		folder = path.Dir(folder)
		file := path.Join(folder, policy.FileName)
		if _, err := os.Stat(filepath.Join(p.Tree.Root(), filepath.FromSlash(file))); err == nil {
			return file
		}
	}
	return ""
}

// checkUnreadable refuses a file that somebody is still writing. One that is committed
// draws a warning, as in a pass.
func (p *pull) checkUnreadable(ctx context.Context) error {
	var paths []string
	for _, file := range p.Desired.Repo.Unreadable() {
		paths = append(paths, file.Path)
	}
	if len(paths) == 0 {
		return nil
	}
	uncommitted, err := p.Tree.Uncommitted(ctx, paths)
	for _, file := range p.Desired.Repo.Unreadable() {
		fault := p.refuse("", file.Path, "%s may be a package, and cannot be read: %s", p.fromRoot(file.Path), file.Cause).
			Fix("mend it or stash it; if it is no package, list it under exclude in %s", policy.FileName)
		if uncommitted[file.Path] == "" {
			fault.Code, fault.Severity = diag.UnreadableFile, diag.Warning
		}
	}
	return err
}
