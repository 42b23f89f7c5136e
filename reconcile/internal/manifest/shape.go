package manifest

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// checkShape applies the Dawiso conventions that one file is enough to check.
func (r reader) checkShape(header jsonc.Value) {
	r.checkHeaderValues(header)
	if r.Key != "" && !strings.HasPrefix(r.Key, "cust_") && !strings.HasPrefix(r.Key, "core") {
		r.report(diag.KeyPrefix, r.KeyPos, "the key %s starts with neither cust_ nor core", r.Key).
			Fix("prefix your own packages with cust_, before they are first installed")
	}
	if r.Role == Automation {
		automationKinds := dawiso.AutomationKinds()
		for _, kind := range r.kindsOtherThan(automationKinds...) {
			r.report(diag.AutomationHasAssets, kind.Value.Pos(), "the automation package %s holds %s", r.Key, kind.Name).
				Fix("move them to a regular package: an automation holds only %s", diag.Join(automationKinds))
		}
	}
	if r.Role != Patch && strings.HasPrefix(r.Key, "core_relations_") {
		r.checkBridge()
	}
}

func (r reader) checkHeaderValues(header jsonc.Value) {
	if r.Key != "" {
		if fault := dawiso.AssetKey.Check(header.GetFold("key")); fault != nil {
			r.report(fault.Code, r.KeyPos, "the package's key %s", fault.Problem).Fix("%s", fault.Fix).Severity = fault.Severity
		}
	}
	role, isVendors := header.GetFold("type"), r.Key == "core" || strings.HasPrefix(r.Key, "core_")
	if strings.EqualFold(role.Text(), "base") && !isVendors {
		r.report(diag.UnknownValue, role.Pos(), "%s has the type base, which the vendor keeps for its own packages", r.Key).
			Fix("leave the type out, or make it regular")
	}
	auto := header.GetFold("autoInstall")
	if r.Role == Patch && auto.Kind() == jsonc.Bool && !auto.IsTrue() {
		r.report(diag.UnknownProperty, auto.Pos(), "the vendor allows no autoInstall in a patch, even as false").
			Fix("remove it").Severity = diag.Warning
	}
}

// checkKindName finds a slip in the name of a kind. The assets under such a name
// are not installed as what they were meant to be, and any that were are deleted.
func (r reader) checkKindName(assets jsonc.Value, name string) {
	if isKnownKind(name) {
		return
	}
	if proper := properName(headerNames, name); proper != "" && proper != "settings" && proper != "provider" {
		r.report(diag.MisspeltName, assets.NamePos(name), "%s is no kind of asset, and has no effect in assets", name).
			Fix(`move it out, to stand beside "assets"`)
	} else if meant := dawiso.MisspeltKind(name); meant != "" {
		r.report(diag.MisspeltName, assets.NamePos(name), "%q is no kind of asset, so what it holds will not be %s", name, meant).
			Fix("turn MisspeltName off under [rules], if your platform knows it").Suggest(meant)
	}
}

var headerVocabulary = diag.NewVocabulary(headerNames)

// reportInHeader reports a property that is not one of the header's.
func (r reader) reportInHeader(header jsonc.Value, name string) {
	switch {
	case isKnownKind(name):
		r.misplaced(header, name, `move it into "assets"`)
	case headerVocabulary.Misspelt(name) != "":
		r.unknown(header, name, headerNames).Severity = diag.Strict
	default:
		r.unknown(header, name, headerNames)
	}
}

// misplaced reports a known name that stands where it has no effect.
func (r reader) misplaced(object jsonc.Value, name, fix string) {
	r.unknown(object, name, nil).Fix("%s", fix).Severity = diag.Strict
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
