package creatio

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/archive"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

func (l *Loader) remove(ctx context.Context, call *reconcile.Call) error {
	id, packages, err := l.survey(ctx, call)
	if err != nil {
		return err
	}
	target, err := id.findToDelete(packages)
	if err != nil {
		return fmt.Errorf("%w, so nothing was deleted; sort that out on the site, or put %q under provided in reconcile.toml to stop managing it", err, call.Package)
	}
	if target == nil {
		return nil
	}
	files, _ := archive.Files(os.DirFS(call.File), archive.Ignore{}) // the folder may be lost
	if err := l.noteAssemblies(call, contents{files: files}); err != nil {
		return fmt.Errorf("%w; nothing was deleted", err)
	}
	return l.delete(ctx, *target)
}

// findToDelete returns nil if the package is gone. A site deletes by name, so it
// is an error if that might reach another.
func (id identity) findToDelete(packages []site.Package) (*site.Package, error) {
	named := filter(packages, id.hasName)
	ours := named
	if id.uid != "" {
		ours = filter(named, id.hasUID)
	}
	switch {
	case len(ours) > 1:
		return nil, fmt.Errorf("the site has %s, and either may be this package", describe(ours))
	case len(ours) == 0:
		return nil, id.checkKeyIsFree(named)
	}
	namesakes := filter(packages, func(p site.Package) bool { return strings.EqualFold(p.Name, ours[0].Name) })
	if len(namesakes) > 1 {
		return nil, fmt.Errorf("the site has %s, and cannot be told which to delete", describe(namesakes))
	}
	return &ours[0], nil
}

// checkKeyIsFree explains why the site will go on listing a key that is removed.
func (id identity) checkKeyIsFree(strangers []site.Package) error {
	holders := filter(strangers, func(p site.Package) bool { return p.Name == id.key() })
	if len(holders) > 0 {
		return fmt.Errorf("the site's %s is not the package that was installed (UId %s)", describe(holders), id.uid)
	}
	return nil
}

// delete goes by what the site has afterwards, since its verdict can be wrong
// either way. But with no verdict, it may still be at work.
func (l *Loader) delete(ctx context.Context, target site.Package) error {
	verdict := l.site.Delete(ctx, target.Name)
	l.expectRecycle()
	refused := site.IsRefusal(verdict)
	if site.IsUnknown(verdict) {
		return mayStillRun{fmt.Errorf("the outcome is unknown: %w; the next pass looks again", verdict)}
	} else if verdict != nil && !refused {
		return verdict
	}
	packages, err := insist(ctx, l, l.site.Packages)
	if err != nil {
		return fmt.Errorf("cannot confirm the deletion: %w", err)
	}
	remains := slices.ContainsFunc(packages, func(p site.Package) bool { return p.UID == target.UID })
	switch {
	case !remains:
		return nil
	case refused:
		return verdict
	}
	return fmt.Errorf("the site reported success, and still has %s; try to delete it there, to see why", target.Name)
}

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func describe(packages []site.Package) string {
	var names []string
	for _, p := range packages {
		names = append(names, fmt.Sprintf("%s (UId %s)", p.Name, p.UID))
	}
	return strings.Join(names, " and ")
}
