package report

import (
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

var statusWords = map[string]string{
	"selected":   "is in the install set",
	"installed":  "is installed",
	"waiting":    "is not installed yet",
	"unselected": "is not installed",
	"skipped":    "is not installed",
	"provided":   "is not installed by us",
	"missing":    "is missing",
}

// Explanation writes why a package is as it is.
func (p *Printer) Explanation(x *reconcile.Explanation) {
	pkg := x.Package
	p.line("%s %s: %s.", p.paint(bold, strings.TrimSpace(pkg.Key+" "+pkg.Version)), statusWords[pkg.Status], pkg.Reason)
	if pkg.File != "" {
		p.line("  %s %s package in %s", pkg.Format, pkg.Type, p.paint(cyan, pkg.File))
	}
	if len(x.Through) > 1 {
		p.line("  pulled in through %s", strings.Join(x.Through, " <- "))
	}
	if x.Asset != "" {
		p.places(x.Asset+" is defined by", x.Definitions)
		p.places(x.Asset+" is referenced by", x.References)
		return
	}
	p.edges("It depends on", pkg.Needs)
	p.edges("Depending on it", x.Dependents)
	if len(x.Patches) > 0 {
		p.gap()
		p.line("Its patches, in order: %s", strings.Join(x.Patches, ", "))
	}
}

// heading starts a list, and reports whether the list has entries.
func (p *Printer) heading(title string, entries int) bool {
	if p.gap(); entries == 0 {
		p.line("%s: nothing", title)
	} else {
		p.line("%s:", title)
	}
	return entries > 0
}

func (p *Printer) edges(title string, edges []reconcile.Edge) {
	if p.heading(title, len(edges)) {
		width := columnWidth(edges, func(e reconcile.Edge) string { return e.Package })
		for _, e := range edges {
			p.line("  %-*s  %s", width, e.Package, p.paint(faint, strings.TrimSuffix(e.Kind+": "+e.Note, ": ")))
		}
	}
}

func (p *Printer) places(title string, places []reconcile.Place) {
	if p.heading(title, len(places)) {
		who := columnWidth(places, func(at reconcile.Place) string { return at.Package })
		what := columnWidth(places, func(at reconcile.Place) string { return at.What })
		for _, at := range places {
			p.line("  %-*s  %-*s  %s", who, at.Package, what, at.What, p.paint(cyan, location(at.File, at.Line, 0)))
		}
	}
}

// Blame writes each property with the package or patch that set it.
func (p *Printer) Blame(origins []reconcile.Origin) {
	who := columnWidth(origins, func(o reconcile.Origin) string { return o.Package })
	where := columnWidth(origins, func(o reconcile.Origin) string { return location(o.File, o.Line, 0) })
	for _, o := range origins {
		p.line("%-*s  %-*s  %s = %s", who, o.Package, where, location(o.File, o.Line, 0), o.Path, o.Value)
	}
}

// AssetIDs writes IDs by kind and key.
func (p *Printer) AssetIDs(ids map[string]map[string]string) {
	for _, kind := range slices.Sorted(maps.Keys(ids)) {
		for _, key := range slices.Sorted(maps.Keys(ids[kind])) {
			p.line("%s  %s %s", ids[kind][key], kind, key)
		}
	}
}
