package creatio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

// checkUIDIsFree keeps a package with a copied descriptor from replacing
// another: a site goes by the UId, and deletes the schemas that an archive lacks.
func (l *Loader) checkUIDIsFree(call *reconcile.Call, id identity, packages []site.Package) error {
	others := filter(packages, func(p site.Package) bool { return id.hasUID(p) && !id.hasName(p) })
	if maySwapNames := call.Action != reconcile.Install; maySwapNames {
		others = filter(others, func(p site.Package) bool { return !l.options.Manages(p.Name) })
	}
	if len(others) > 0 {
		return fmt.Errorf("it would replace the site's %s; give it a UId of its own or, if they are one package, the same name in both places", describe(others))
	}
	return nil
}

// checkNameIsFree keeps a package from taking the name of somebody else's. A name
// that one of ours has is free: the plan swaps two names, or changes a UId with approval.
func (l *Loader) checkNameIsFree(id identity, packages []site.Package) error {
	holders := filter(packages, func(p site.Package) bool { return strings.EqualFold(p.Name, id.key()) })
	isOurs := func(p site.Package) bool { return id.hasUID(p) || l.options.ManagesUID(plainUID(p.UID)) }
	if id.uid == "" || len(holders) == 0 || slices.ContainsFunc(holders, isOurs) {
		return nil
	}
	return fmt.Errorf("the site's %s is another package than the repository's (UId %s), so nothing was installed; "+
		"rename one of them or, if they are one package, put the site's UId in the descriptor", describe(holders), id.uid)
}
