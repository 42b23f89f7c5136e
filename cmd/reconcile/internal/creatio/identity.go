package creatio

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/archive"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/lenient"
	"github.com/reconcile/reconcile/reconcile"
)

// An identity is how a step's package is known on the site.
type identity struct {
	// names are its key, and those that unfinished renames may have left.
	names []string
	descriptor
}

// A descriptor is what the loader reads from a descriptor.json.
type descriptor struct {
	// uid is "" if it is not known.
	uid                string
	hasSmartActivation bool
}

func (id identity) key() string { return id.names[0] }

func (id identity) isCalled(name string) bool   { return slices.Contains(id.names, name) }
func (id identity) hasName(p site.Package) bool { return id.isCalled(p.Name) }
func (id identity) hasUID(p site.Package) bool  { return id.uid == plainUID(p.UID) }

// plainUID returns a UId in lower case, with no braces.
func plainUID(uid string) string { return strings.ToLower(strings.Trim(uid, "{}")) }

// survey returns who a step's package is, and the packages that the site now has.
func (l *Loader) survey(ctx context.Context, call *reconcile.Call) (identity, []site.Package, error) {
	d, err := descriptorIn(call.File)
	if err != nil {
		return identity{}, nil, fmt.Errorf("cannot read the package's UId: %w", err)
	}
	names := append([]string{call.Package, call.RenamedFrom}, call.OtherNames...)
	packages, err := insist(ctx, l, l.site.Packages)
	return identity{names, d}, packages, err
}

// descriptorIn returns the zero value for a package whose folder is lost.
func descriptorIn(folder string) (descriptor, error) {
	info, err := os.Stat(folder)
	if err != nil || !info.IsDir() {
		return descriptor{}, err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return descriptor{}, err
	}
	i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.EqualFold(e.Name(), archive.Descriptor) })
	if i < 0 {
		return descriptor{}, fmt.Errorf("%s has no %s", folder, archive.Descriptor)
	}
	return readDescriptor(filepath.Join(folder, entries[i].Name()))
}

func readDescriptor(path string) (d descriptor, err error) {
	var file struct {
		Descriptor struct {
			UID             string
			InstallBehavior any // another type than a number must not fail the step
		}
	}
	if err := lenient.ReadFile(path, &file); err != nil {
		return d, err
	}
	d.hasSmartActivation = fmt.Sprint(file.Descriptor.InstallBehavior) == "1"
	uid, err := uuid.Parse(plainUID(file.Descriptor.UID))
	if isGiven := err == nil && uid != uuid.Nil; isGiven {
		d.uid = uid.String()
	}
	return d, nil
}
