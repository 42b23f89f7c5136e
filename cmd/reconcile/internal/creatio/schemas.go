package creatio

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/archive"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

// checkIgnoredSchemas keeps a pattern from deleting a schema, which no plan has
// shown and no guard has seen.
func (l *Loader) checkIgnoredSchemas(ctx context.Context, call *reconcile.Call, schemas []archive.Schema) error {
	ignored := filter(schemas, func(s archive.Schema) bool { return s.Ignored })
	if len(ignored) == 0 {
		return nil
	}
	has, err := l.schemasOnSite(ctx, call)
	if err != nil {
		return err
	}
	var doomed []string
	for _, s := range ignored {
		if slices.ContainsFunc(has.own, idOf(call, s).is) {
			doomed = append(doomed, s.Name)
		}
	}
	if len(doomed) > 0 {
		return fmt.Errorf("the site would delete %s, which %s leaves out of the archive; change the pattern or, to delete a schema, delete its folder",
			strings.Join(doomed, ", "), archive.IgnoreFile)
	}
	return nil
}

// confirmSchemas doubts a site's success only on proof: a schema that the step
// adds is not there, or one that it deletes still is. An unchanged checksum is
// none, since an earlier try may have made the change.
func (l *Loader) confirmSchemas(ctx context.Context, call *reconcile.Call, schemas []archive.Schema) error {
	added, deleted := schemaNames(call, reconcile.AssetAdded), schemaNames(call, reconcile.AssetDeleted)
	if len(added) == 0 && len(deleted) == 0 {
		return nil
	}
	has, err := l.schemasOnSite(ctx, call)
	if err != nil {
		return nil // The site's word stands, and the list that ends the pass reports a lasting fault.
	}
	var faults []string
	unsent := filter(has.own, func(row site.Schema) bool { return deleted[row.Name] })
	for _, s := range filter(schemas, func(s archive.Schema) bool { return !s.Ignored }) {
		id := idOf(call, s)
		unsent = slices.DeleteFunc(unsent, id.is) // Its folder may be all that was renamed.
		if added[s.Name] && !has.anywhere(id) {
			faults = append(faults, "lacks the schema "+s.Name)
		}
	}
	for _, row := range unsent {
		faults = append(faults, "still has the schema "+row.Name)
	}
	if len(faults) > 0 {
		return fmt.Errorf("the site reported success, but %s; read its log, and if it keeps refusing, make that change on the site", strings.Join(faults[:min(len(faults), mostLines)], ", and "))
	}
	return nil
}

// schemaNames returns the schemas that a step changes in one way. It passes over
// those that leave for another package, whose step may be still to come.
func schemaNames(call *reconcile.Call, change reconcile.Change) map[string]bool {
	names := map[string]bool{}
	for _, a := range call.Assets {
		if a.Kind == "schemas" && a.Change == change && a.MovedTo == "" {
			names[a.Key] = true
		}
	}
	return names
}

// siteSchemas are those that the site has in a step's package, and in any.
type siteSchemas struct{ own, all []site.Schema }

func (s siteSchemas) anywhere(id schemaID) bool {
	return slices.ContainsFunc(s.own, id.is) || slices.ContainsFunc(s.all, id.hasUID)
}

func (l *Loader) schemasOnSite(ctx context.Context, call *reconcile.Call) (siteSchemas, error) {
	id, packages, err := l.survey(ctx, call)
	if err != nil {
		return siteSchemas{}, err
	}
	if id.uid == "" {
		id.uid = uidByName(packages, id)
	}
	all, err := insist(ctx, l, l.site.Schemas)
	isOwn := func(row site.Schema) bool { return plainUID(row.PackageUID) == id.uid }
	return siteSchemas{filter(all, isOwn), all}, err
}

func uidByName(packages []site.Package, id identity) string {
	if i := slices.IndexFunc(packages, id.hasName); i >= 0 {
		return plainUID(packages[i].UID)
	}
	return ""
}

// A schemaID is how a schema of the archive is known on the site. uid may be "".
type schemaID struct{ name, uid string }

func idOf(call *reconcile.Call, s archive.Schema) schemaID {
	// A descriptor that cannot be read leaves the folder's name to go by.
	d, _ := readDescriptor(filepath.Join(call.File, s.Descriptor))
	return schemaID{s.Name, d.uid}
}

func (id schemaID) hasUID(row site.Schema) bool {
	return id.uid != "" && strings.EqualFold(row.UID, id.uid)
}

// is holds only within a package, since many may have a schema of one name.
func (id schemaID) is(row site.Schema) bool {
	return id.hasUID(row) || strings.EqualFold(row.Name, id.name)
}
