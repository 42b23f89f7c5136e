package inspect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// checkHasHierarchy requires that an application has a hierarchy.
func (c *checker) checkHasHierarchy(application jsonc.Value) {
	const name = "hierarchyDefinitions"
	list := application.Get(name)
	if !list.IsSet() || list.IsEmpty() {
		at := c.blame(list.Pos(), manifest.KeyPos(application), c.absence(application, name, ""))
		c.faults.Add(diag.IncompleteApplication, at, "%s has no hierarchy, so its objects will not appear in the navigation", c.subject()).
			Fix(`add one to its hierarchyDefinitions, such as {"hierarchyDefinitionKey": "core#object"}`)
	}
}

// checkDefaultHierarchy requires that an application says which of several is the default.
func (c *checker) checkDefaultHierarchy(application jsonc.Value) {
	choices := slices.Collect(application.Get("hierarchyDefinitions").Items())
	if len(choices) < 2 {
		return
	}
	hasDefault := slices.ContainsFunc(choices, func(choice jsonc.Value) bool { return choice.Get("isDefault").IsTrue() })
	for _, choice := range choices {
		if choice.Kind() != jsonc.Object || choice.Get("isDefault").IsSet() {
			continue
		}
		at := c.blame(choice.Pos(), c.Absence(choice, "isDefault"), choices[0].Pos(), choices[1].Pos())
		d := c.faults.Add(diag.IncompleteAsset, at, "%s has several hierarchies, and %s has no isDefault", c.subject(), choice.Get("hierarchyDefinitionKey").Text()).
			Fix("set isDefault on each: true on one, and false on the others")
		if hasDefault { // the meaning is plain, so the platform may well accept it
			d.Severity = diag.Warning
		}
	}
}

// checkObjectTypesListed requires that each object type of a base with
// applications belongs to one of them.
func (c *checker) checkObjectTypesListed(applications []manifest.Asset) {
	if len(applications) == 0 || len(applications) < len(c.assetsOf("applications")) {
		return
	}
	objectTypes, placed := c.assetsOf("objectTypes"), map[string]bool{}
	place := func(name jsonc.Value) {
		key, _ := c.localKey("objectTypes", name.Text())
		placed[key] = true
	}
	for _, a := range applications {
		place(a.Value.Get("defaultObjectTypeKey"))
		for name := range a.Value.Get("objectTypeKeys").Items() {
			place(nameIn(name))
		}
	}
	for _, a := range objectTypes {
		place(a.Value.Get("extends")) // it may exist only to be extended
	}
	first := applications[0]
	for _, a := range objectTypes {
		if !placed[a.Key] && !a.IsNameless() {
			at := c.blame(manifest.KeyPos(a.Value), c.absence(first.Value, "objectTypeKeys", a.Key))
			c.faults.Add(diag.IncompleteApplication, at, "%s is in no application of %s", a.ID, c.BaseKey()).
				Fix("list it under objectTypeKeys of %s", describe(first.ID))
		}
	}
}

// checkExcelImport finds an application that a scan fills, and that also takes imports.
func (c *checker) checkExcelImport(applications, integrations []manifest.Asset) {
	if len(integrations) == 0 {
		return
	}
	scans := map[string]jsonc.Pos{}
	for _, integration := range integrations {
		name := integration.Value.Get("applicationKey")
		scans[c.spell(name.Text())] = name.Pos()
	}
	check := func(application string, setting jsonc.Value) {
		scan, isScanned := scans[c.spell(application)]
		if isScanned && application != "" && dawiso.FeatureKey(setting) == "excel_import_enabled" && dawiso.IsOn(setting) {
			c.faults.Add(diag.ScanMayFail, c.blame(manifest.KeyPos(setting), setting.Get("value").Pos(), scan),
				"the application %s is filled by a scan, and also takes imports from Excel", application).
				Fix("turn excel_import_enabled off: the vendor advises against both in one application")
		}
	}
	for _, a := range applications {
		for setting := range a.Value.Get("settings").Items() {
			check(a.Key, setting)
		}
	}
	for _, a := range c.assetsOf("settings") {
		check(a.Value.Get("applicationKey").Text(), a.Value.Get("setting"))
	}
}
