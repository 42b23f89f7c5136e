package creatio

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

// List returns the site's packages, each with a fingerprint of its UId, its
// version and its schemas.
func (l *Loader) List(ctx context.Context) (list []reconcile.PlatformPackage, err error) {
	err = l.run(ctx, func(ctx context.Context) error {
		packages, err := insist(ctx, l, l.site.Packages)
		if err != nil {
			return err
		}
		schemas, err := insist(ctx, l, l.site.Schemas)
		if err != nil {
			return err
		}
		list = summarize(packages, schemas)
		return nil
	})
	return list, err
}

// summarize gives one entry to each name, though a site may have two packages under it.
func summarize(packages []site.Package, schemas []site.Schema) []reconcile.PlatformPackage {
	contents := map[string][]string{}
	for _, s := range schemas {
		owner := strings.ToLower(s.PackageUID)
		contents[owner] = append(contents[owner], fact(s.UID, s.Name, s.Checksum, s.ModifiedOn))
	}
	facts, versions := map[string][]string{}, map[string]string{}
	for _, p := range packages {
		facts[p.Name] = slices.Concat(facts[p.Name], []string{fact(p.UID, p.Version)}, contents[strings.ToLower(p.UID)])
		versions[p.Name] = p.Version
	}
	list := []reconcile.PlatformPackage{}
	for _, name := range slices.Sorted(maps.Keys(facts)) {
		list = append(list, reconcile.PlatformPackage{Package: name, Version: versions[name], Fingerprint: fingerprint(facts[name])})
	}
	return list
}

func fact(fields ...string) string { return strings.Join(fields, "\x00") }

// fingerprint is kept in the state: a change to it would make every package look edited.
func fingerprint(facts []string) string {
	slices.Sort(facts)
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(strings.Join(facts, "\n"))))
}
