package dawiso

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

// A Kind is one array under a package's assets.
type Kind struct {
	Name, About string
	// Shape describes each asset.
	Shape string
	// Loose kinds may also be a single object, which Whole then describes: the
	// vendor documents no one form for them.
	Loose bool
	Whole string
	// KnownBy identifies an asset that has no key.
	KnownBy *Naming
	// Automation is set for what an automation package may hold.
	Automation bool
	// Noun is set if people's data goes with an asset, and is what a loss calls one.
	Noun   string
	Frozen Freeze

	form, whole *Form
	lists       []string
	extends     *Reference
}

// A Freeze is a property that cannot change without a loss, in assets of one type.
type Freeze struct{ Property, Type string }

// Kinds has every kind that we know. A name here also marks a file of the flat
// form as a package, so a new one can change what a repository installs.
var Kinds = []*Kind{
	{Name: "applications", About: "Applications", Shape: "application", Noun: "application"},
	{Name: "attributeTypes", About: "Types of attribute", Shape: "attribute type", Noun: "attribute"},
	{Name: "objectTypes", About: "Types of object, with their attributes and page templates", Shape: "object type", Noun: "object type"},
	{Name: "relationTypes", About: "Types of relation between objects", Shape: "relation type", Noun: "relation type"},
	{Name: "userRelationTypes", About: "Roles that a user can have for an object", Shape: "named asset", Noun: "user relation"},
	{Name: "objectTypeRelations", About: "Which object types may be related", Shape: "relation", KnownBy: byEnds, Noun: "relation"},
	{Name: "pages", About: "Pages", Shape: "page"},
	{Name: "workflows", About: "Workflows", Shape: "workflow"},
	{Name: "workflowStates", About: "States of workflows", Shape: "workflow state", Noun: "workflow state"},
	{Name: "icons", About: "Icons", Shape: "icon"},
	{Name: "hierarchyDefinitions", About: "Hierarchies of objects", Shape: "hierarchy", Noun: "hierarchy", Frozen: Freeze{"levels", "object"}},
	{Name: "graphMetamodels", About: "Models for diagrams", Shape: "metamodel"},
	{Name: "components", About: "Shared parts of pages", Shape: "shared component", KnownBy: byComponentID},
	{Name: "codetables", About: "Code lists", Shape: "asset"},
	{Name: "codetableValues", About: "Values of code lists", Shape: "code list", Noun: "code list"},
	{Name: "colors", About: "Colours", Shape: "asset"},
	{Name: "notificationTemplates", About: "Templates of notifications", Shape: "notification template"},
	{Name: "dataIntegrations", About: "What a scan stores, and where", Shape: "data integration", KnownBy: byKeyProperties},
	{Name: "dataSourceDefinitions", About: "What a scan reads", Shape: "data source"},
	{Name: "providers", About: "Providers of data", Shape: "asset"},
	{Name: "providerCategories", About: "Categories of providers", Shape: "named asset"},
	{Name: "searchIndexes", About: "Search indexes", Shape: "search index"},
	{Name: "searchQueries", About: "Search queries", Shape: "asset"},
	{Name: "searchForms", About: "Search forms", Shape: "asset"},
	{Name: "triggers", About: "Events that start automations", Shape: "automation part", Automation: true},
	{Name: "actions", About: "What automations do", Shape: "automation part", Automation: true},
	{Name: "automations", About: "Triggers joined to actions", Shape: "automation part", Automation: true},
	{Name: "translations", About: "Translated texts", Loose: true},
	{Name: "templates", About: "Templates", Shape: "shared template", Loose: true, Whole: "set of templates"},
	{Name: "settings", About: "Settings of applications and spaces", Shape: "scoped setting", KnownBy: bySetting, Loose: true},
	{Name: "…" + conditionsEnding, About: "Who may edit what, in which state", Shape: "object condition", KnownBy: byKeyProperties},
}

const conditionsEnding = "ObjectConditions"

var (
	kindsByName = indexKinds()
	kindNames   = diag.NewVocabulary(listKinds())
	unknownKind = new(Kind)
)

func indexKinds() map[string]*Kind {
	byName := map[string]*Kind{}
	for _, k := range Kinds {
		k.form, k.whole = forms[k.Shape], forms[k.Whole]
		k.lists = slices.Concat(k.form.having(Assigns), k.form.having(Enumerates))
		k.extends = &Reference{Kinds: []string{k.Name}, Extends: true}
		byName[k.Name] = k
	}
	return byName
}

func listKinds() []string {
	names := []string{"attributeType" + conditionsEnding, "relationType" + conditionsEnding, "userRelationType" + conditionsEnding}
	for _, k := range Kinds {
		if !strings.HasPrefix(k.Name, "…") {
			names = append(names, k.Name)
		}
	}
	return names
}

// KindOf returns the row of a kind, which says nothing if the kind is unknown.
func KindOf(name string) *Kind {
	if strings.HasSuffix(name, conditionsEnding) {
		name = "…" + conditionsEnding
	}
	if k := kindsByName[name]; k != nil {
		return k
	}
	return unknownKind
}

// IsKnown reports whether the kind is in the table.
func (k *Kind) IsKnown() bool { return k != unknownKind }

// NeedsKeyOnlyInAdd reports whether the key is optional in a base, and yet is all
// that could name an asset that a patch adds.
func (k *Kind) NeedsKeyOnlyInAdd() bool {
	key := k.form.Property("key")
	return key != nil && key.Need == Optional && k.KnownBy == nil && !k.Loose
}

// MisspeltKind returns the kind that an unknown name is a slip for, or "".
func MisspeltKind(name string) string { return kindNames.Misspelt(name) }

// AutomationKinds lists what an automation package may hold.
func AutomationKinds() (names []string) {
	for _, k := range Kinds {
		if k.Automation {
			names = append(names, k.Name)
		}
	}
	return names
}

// Form describes an asset of the kind, or is nil.
func (k *Kind) Form() *Form { return k.form }

// WholeForm describes the kind as a single object, or is nil.
func (k *Kind) WholeForm() *Form { return k.whole }

// Lists names the arrays of an asset whose entries each hold data of their own.
func (k *Kind) Lists() []string { return k.lists }

// Assignments names those of [Kind.Lists] whose entries refer to assets. Each is
// named after the kind of those assets.
func Assignments(kind string) []string { return KindOf(kind).form.having(Assigns) }
