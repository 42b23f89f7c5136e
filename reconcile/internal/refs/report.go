package refs

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

const writeTheHash = "write the one that you mean, with its #"

// reportDoubt reports what is amiss with a use that may well be right.
func reportDoubt(faults *diag.List, author *resolve.Node, ref use, t target) {
	switch {
	case t.id.Key == "":
		faults.Add(diag.ReferenceNotFound, diag.Place{}, "%s uses %s, which has no asset after its #", author.Key, ref.Text()).
			Fix("write package#asset").Severity = diag.Strict
	case t.rival != "" && t.outcome == unchecked:
		faults.Add(diag.ReferenceNotFound, diag.Place{}, "%s uses %s, and there is no %s; it can only mean %s, which cannot be checked", author.Key, ref.Text(), t.rival, t).
			Fix(writeTheHash).Severity = diag.Warning
	}
}

func reportUndeclared(faults *diag.List, author *resolve.Node, ref use, t target) {
	d := faults.Add(diag.UndeclaredDependency, diag.Place{}, "%s uses %s but does not depend on %s", author.Key, ref.Text(), t.node.Key).
		Fix(`dependencies are not transitive: add {"packageKey": %q} to dependsOn`, t.node.Key)
	if t.rival != "" && t.outcome == found {
		d.Fix("%s; or, if you mean %s, write that", d.Hint, t.rival).Severity = diag.Warning
	}
}

func reportNoAsset(faults *diag.List, from scope, author *resolve.Node, ref use, t target) {
	if layer := t.deleter(ref.Kinds, t.id.Key); layer > 0 {
		deleter := t.Layers[layer]
		faults.Add(diag.ReferenceNotFound, diag.Place{}, "%s uses %s, which the patch %s deletes", author.Key, ref.Text(), deleter.Key).
			Fix("move this reference to another asset first, or take the delete out of %s", deleter.Path).Severity = diag.Error
		return
	}
	where := "any key"
	if ref.Kinds != nil {
		where = "its " + strings.Join(ref.Kinds, " or ")
	}
	d := faults.Add(diag.ReferenceNotFound, diag.Place{}, "%s uses %s, but %s has no %s among %s", author.Key, ref.Text(), t.node.Key, t.id.Key, where).
		Fix("add that asset to %s, or change the reference", t.node.Key)
	bare := !strings.Contains(ref.Text(), "#")
	if bare && t.node == from.node {
		d.Fix("add that asset to %s, or write package#asset for one of another package", t.node.Key)
	}
	if near := t.nearest(ref.Kinds, t.id.Key, func(key string) bool { return t.node != from.node || from.couldUse(ref, key) }); near != "" {
		d.Suggest(strings.TrimSuffix(ref.Text(), t.id.Key) + near)
	}
	if base := from.Layers[0]; bare && base != nil && base.Role == manifest.Automation {
		d.Severity = diag.Warning // automations name their targets loosely
	}
}

// couldUse reports whether a use could name one of the unit's own assets: it is
// there by then, and is not the heir itself.
func (u *unit) couldUse(ref use, key string) bool {
	id, _ := u.lookup(ref.Kinds, key)
	isHeir := ref.Extends && u.Assets[u.Index[id]].Value.Get("extends").Text() == ref.Text()
	return !isHeir && !u.addedLater(id, ref)
}

// reportHidden finds the one slip that shows without a copy of the target's package.
func reportHidden(faults *diag.List, author *resolve.Node, ref use, t target) {
	if t.outcome != unchecked || ref.Kinds == nil {
		return
	}
	if hidden := dawiso.Hidden(ref.Text()); hidden != "" {
		faults.Add(diag.InvalidKey, diag.Place{}, "%s uses %s, which has %s", author.Key, ref.Value, hidden).Fix("type the name afresh")
	}
}
