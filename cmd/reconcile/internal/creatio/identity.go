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
	// uid is "" if it is not known.
	uid string
}

func (id identity) key() string { return id.names[0] }

func (id identity) hasName(p site.Package) bool { return slices.Contains(id.names, p.Name) }
func (id identity) hasUID(p site.Package) bool  { return strings.EqualFold(id.uid, p.UID) }

// survey returns who a step's package is, and the packages that the site now has.
func (l *Loader) survey(ctx context.Context, call *reconcile.Call) (identity, []site.Package, error) {
	uid, err := readUID(call.File)
	if err != nil {
		return identity{}, nil, fmt.Errorf("cannot read the package's UId: %w", err)
	}
	names := append([]string{call.Package, call.RenamedFrom}, call.OtherNames...)
	packages, err := insist(ctx, l, l.site.Packages)
	return identity{names, uid}, packages, err
}

// readUID returns "" for a package that has none, or whose folder is lost.
func readUID(folder string) (string, error) {
	info, err := os.Stat(folder)
	if err != nil || !info.IsDir() {
		return "", err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", err
	}
	i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.EqualFold(e.Name(), archive.Descriptor) })
	if i < 0 {
		return "", fmt.Errorf("%s has no %s", folder, archive.Descriptor)
	}
	return descriptorUID(filepath.Join(folder, entries[i].Name()))
}

func descriptorUID(path string) (string, error) {
	var file struct{ Descriptor struct{ UID string } }
	if err := lenient.ReadFile(path, &file); err != nil {
		return "", err
	}
	uid, err := uuid.Parse(strings.Trim(file.Descriptor.UID, "{}"))
	if isGiven := err == nil && uid != uuid.Nil; !isGiven {
		return "", nil
	}
	return uid.String(), nil
}
