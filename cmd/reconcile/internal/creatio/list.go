package creatio

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

// List returns the site's packages, each with a fingerprint of its UId, its
// version and its schemas.
func (l *Loader) List(ctx context.Context) (list []reconcile.PlatformPackage, err error) {
	defer l.expectNoRecycle() // the next list may be the start of another pass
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

// summarize gives an entry to each package, though two may have one name.
func summarize(packages []site.Package, schemas []site.Schema) []reconcile.PlatformPackage {
	former := formerFingerprints(packages, schemas)
	contents := map[string][]string{}
	for _, s := range schemas {
		owner := plainUID(s.PackageUID)
		contents[owner] = append(contents[owner], fact(s.UID, s.Name, s.Checksum, zoneless(s.ModifiedOn)))
	}
	list := []reconcile.PlatformPackage{}
	for _, p := range packages {
		uid := plainUID(p.UID)
		facts := slices.Concat([]string{fact(uid, p.Version)}, contents[uid])
		list = append(list, reconcile.PlatformPackage{
			Package: p.Name, UID: uid, Version: p.Version, Fingerprint: fingerprint(facts), FormerFingerprint: former[p.Name],
		})
	}
	slices.SortFunc(list, func(a, b reconcile.PlatformPackage) int {
		return cmp.Or(strings.Compare(a.Package, b.Package), strings.Compare(a.UID, b.UID))
	})
	return list
}

// formerFingerprints are those that earlier releases recorded: one for each name,
// with each date as the site gives it.
func formerFingerprints(packages []site.Package, schemas []site.Schema) map[string]string {
	contents := map[string][]string{}
	for _, s := range schemas {
		owner := strings.ToLower(s.PackageUID)
		contents[owner] = append(contents[owner], fact(s.UID, s.Name, s.Checksum, s.ModifiedOn))
	}
	facts := map[string][]string{}
	for _, p := range packages {
		facts[p.Name] = slices.Concat(facts[p.Name], []string{fact(p.UID, p.Version)}, contents[strings.ToLower(p.UID)])
	}
	fingerprints := map[string]string{}
	for name := range facts {
		fingerprints[name] = fingerprint(facts[name])
	}
	return fingerprints
}

var timeOfDay = regexp.MustCompile(`[T ]\d\d:(\d\d)(:[\d.]+)`)

// zoneless returns the part of a date that is the same in every time zone: the time
// since the last quarter of an hour. "2026-03-09T10:47:05.120" gives "2:05.120".
//
// Subtracting the user's offset would not do. A site tells only today's offset, and
// a date in another season has a different one.
func zoneless(date string) string {
	const minutesBetweenZones = 15
	parts := timeOfDay.FindStringSubmatch(date)
	if parts == nil {
		return date
	}
	minute, _ := strconv.Atoi(parts[1]) // it is two digits
	return strconv.Itoa(minute%minutesBetweenZones) + parts[2]
}

func fact(fields ...string) string { return strings.Join(fields, "\x00") }

// fingerprint is kept in the state: a change to it would make every package look edited.
func fingerprint(facts []string) string {
	slices.Sort(facts)
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(strings.Join(facts, "\n"))))
}
