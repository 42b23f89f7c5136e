package manifest

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// checkShape applies the Dawiso conventions that one file is enough to check.
func (r reader) checkShape() {
	if r.Key != "" && !strings.HasPrefix(r.Key, "cust_") && !strings.HasPrefix(r.Key, "core") {
		r.report(diag.KeyPrefix, r.KeyPos, "the key %s starts with neither cust_ nor core", r.Key).
			Fix("prefix your own packages with cust_, before they are first installed")
	}
	if r.Role == Automation {
		for _, kind := range r.kindsOtherThan(automationKinds...) {
			r.report(diag.AutomationHasAssets, kind.Value.Pos(), "the automation package %s holds %s", r.Key, kind.Name).
				Fix("move them to a regular package: an automation holds only %s", diag.Join(automationKinds))
		}
	}
	if r.Role != Patch && strings.HasPrefix(r.Key, "core_relations_") {
		r.checkBridge()
	}
	for _, a := range r.Assets {
		templates := a.Value.Get("templates")
		if a.Kind == "templates" && !templates.Exists() {
			templates = a.Value
		}
		if detail := templates.Get("objectDetail"); detail.Get("centerArea").IsSet() {
			r.report(diag.TemplateArea, detail.NamePos("centerArea"), "%s has centerArea under templates.objectDetail", a.ID).
				Fix("rename it to area: the platform installs this, and then fails when someone opens the object")
		}
	}
}

func (r reader) kindsOtherThan(allowed ...string) []jsonc.Member {
	return slices.DeleteFunc(slices.Clone(r.layout.kinds), func(kind jsonc.Member) bool {
		return !isGiven(kind.Value) || slices.Contains(allowed, kind.Name)
	})
}

func (r reader) checkBridge() {
	if !r.AutoInstall {
		r.report(diag.BridgeShape, r.KeyPos, "the bridge %s is not autoInstall", r.Key).
			Fix(`set "autoInstall": true, so that it comes and goes with its two sides`)
	}
	for _, kind := range r.kindsOtherThan("objectTypeRelations") {
		r.report(diag.BridgeShape, kind.Value.Pos(), "the bridge %s holds %s", r.Key, kind.Name).
			Fix("move them to one of its sides: a bridge holds only objectTypeRelations")
	}
	deps := map[string]bool{}
	for _, d := range r.Deps {
		deps[d.Key] = true
	}
	if len(deps) != 3 || !deps["core"] {
		r.report(diag.BridgeShape, r.KeyPos, "the bridge %s does not depend on exactly core and two others", r.Key).
			Fix("list core and its two sides under dependsOn")
	}
}
