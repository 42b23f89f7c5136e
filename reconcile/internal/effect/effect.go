// Package effect works out what one step does to what a platform holds: the
// assets that it changes, and the stored data that it loses.
package effect

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// An Effect is what a step does to one base or folder.
type Effect struct {
	Assets []api.AssetChange
	Files  []api.NameChange
	Losses []Loss
	// Events and the uses are what the order of steps goes by.
	Events []Event
	// Gains are the references that the step begins to make, and Drops those that it ends.
	Gains, Drops []Use
	// Targets are the assets that a patch's entries are about, before or after the step.
	Targets []manifest.ID
	// Unknown is set if the content before the step is not known.
	Unknown  bool
	Warnings diag.List
}

// A Loss is something that a step takes from a package.
type Loss struct {
	// Name is what discard calls it, and Package the base that has it.
	Name, Package string
	// Supplier is the patch that added it, if one did.
	Supplier string
	// What completes "the plan …".
	What string
	At   diag.Place
	// Stored is set if people's data goes with it. Any other loss matters only to
	// a protected package.
	Stored bool
	// Unsure is set if the step only cannot be shown to lose nothing.
	Unsure bool
	// IfTaken is set if it is there to lose only if the platform took an unfinished step.
	IfTaken bool
	// Within are the other names that cover it, and Because those of the assets
	// that it cannot outlive.
	Within, Because []string
}

// An Event is an asset that a step adds, changes or deletes.
type Event struct {
	Change api.Change
	Base   string
	manifest.ID
	// Names are the spellings by which a [Use] may mean it.
	Names []string
}

// A Use is a reference.
type Use struct {
	// Text is the reference as it was written, and Name the one spelling of its target.
	Text, Name string
	// Kinds are those that it may mean, or nil for any.
	Kinds []string
}

// Means reports whether u may refer to the asset of an event that has its name.
func (u Use) Means(e Event) bool { return u.Kinds == nil || slices.Contains(u.Kinds, e.Kind) }

// Name is the one spelling of package#asset and package_asset.
func Name(reference string) string { return strings.ReplaceAll(reference, "#", "_") }

// Merge adds what another effect of the same step has, and e lacks.
func (e *Effect) Merge(other Effect) {
	listed := map[string]int{}
	for i, c := range e.Assets {
		listed[c.ID] = i
	}
	for _, c := range other.Assets {
		i, ok := listed[c.ID]
		switch {
		case !ok:
			e.Assets = append(e.Assets, c)
		case destroys(c.Change) && !destroys(e.Assets[i].Change):
			e.Assets[i].Change = c.Change
		}
	}
	e.Files = union(e.Files, other.Files, func(f api.NameChange) string { return f.Name })
	e.Losses = union(e.Losses, other.Losses, func(l Loss) string { return l.Name + "\x00" + l.What })
	e.Events = append(e.Events, other.Events...)
	e.Gains = append(e.Gains, other.Gains...)
	e.Drops = append(e.Drops, other.Drops...)
	e.Targets = append(e.Targets, other.Targets...)
	e.Warnings = append(e.Warnings, other.Warnings...)
	e.Unknown = e.Unknown || other.Unknown
}

func union[T any](list, more []T, identity func(T) string) []T {
	seen := map[string]bool{}
	for _, item := range list {
		seen[identity(item)] = true
	}
	for _, item := range more {
		if !seen[identity(item)] {
			list = append(list, item)
		}
	}
	return list
}

func destroys(c api.Change) bool { return c == api.AssetDeleted || c == api.AssetReplaced }

// list notes a change of an asset, for people and for the order of steps.
func (e *Effect) list(base string, c api.AssetChange, names ...string) {
	id := manifest.ID{Kind: c.Kind, Key: c.Key}
	c.ID = desired.AssetID(base, id)
	e.Assets = append(e.Assets, c)
	e.Events = append(e.Events, Event{c.Change, base, id, names})
}

// lossOf starts the loss of a whole asset. supplier may be the base itself.
func lossOf(base, supplier string, id manifest.ID, what string) Loss {
	l := Loss{Name: base + "#" + cmp.Or(id.Key, id.Kind), Package: base, Within: []string{base}}
	l.What = fmt.Sprintf(what, fmt.Sprintf("%s of %s", id, base))
	if supplier != base && supplier != "" {
		l.Supplier = supplier
		l.Within = append(l.Within, supplier, supplier+"#"+id.Key)
	}
	return l
}

// What a step does to a whole asset.
var verbs = map[api.Change]string{api.AssetDeleted: "deletes %s", api.AssetReplaced: "deletes and adds again %s"}

// OfPackage is the loss of a whole package.
func OfPackage(key, what string) Loss { return Loss{Name: key, Package: key, What: what, Stored: true} }

// Unsure is the effect of a step on a package whose loaded content is not known.
func Unsure(base, key string) Effect {
	l := OfPackage(key, fmt.Sprintf("may lose data of %s, because what was loaded as %s is not known here", base, key))
	l.Unsure = true
	if key != base {
		l.Package, l.Supplier, l.Within = base, key, []string{base}
	}
	return Effect{Unknown: true, Losses: []Loss{l}}
}
