package dawiso

import "github.com/reconcile/reconcile/reconcile/internal/diag"

// PreviewComponents are the types of component that the object detail can show.
const PreviewComponents = "api-table attributes codetable-label codetable-label-user component panel relations section-title tabs"

// leafComponents have no children, whatever their values are.
const leafComponents = "api-card api-table attributes codetable-label codetable-label-user component relations section-title template-settings"

var componentTypes = SomeOf(leafComponents + " panel tabs")

var templatesRow = Row{Names: "templates", Type: Array | Object, Shape: "set of templates", Entries: "template"}

const renameToArea = "rename it to area: the platform installs this, and then fails when someone opens the object"

// pageShapes describe templates, and the components in them.
var pageShapes = []Shape{
	{Name: "page", Like: "named asset", Rows: []Row{
		{Names: "template", Type: Array | Object, Need: Required, Shape: "template"},
		{Names: "url", Type: String},
		{Names: "parentKey", Type: String, Refers: to(diag.Warning, "pages")},
	}},
	{Name: "shared component", Like: "asset", Rows: []Row{
		{Names: "key", Type: String, Need: Required, Or: "componentId", Values: AssetKey},
		{Names: "componentId", Type: String},
		{Names: "template", Type: Array | Object, Shape: "component", Entries: "component"},
	}},

	{Name: "set of templates", Rows: []Row{
		{Names: "main", Type: Object, Shape: "template"},
		{Names: "objectDetail", Type: Object, Shape: "object detail"},
		{Names: "search miscellaneous"},
		{Names: "centerArea rightArea", Misplaced: &Misplaced{Code: diag.MisspeltName, Where: "directly under templates", Fix: `move it into "main"`}},
		{Names: "area", Misplaced: &Misplaced{Code: diag.MisspeltName, Where: "directly under templates", Fix: `move it into "objectDetail"`}},
	}},
	{Name: "template", By: "templateType", Rows: []Row{
		{Names: "templateType", Type: String, Values: SomeOf("main objectDetail search miscellaneous")},
		{Names: "centerArea rightArea area", Type: Array, Entries: "component"},
		{Names: "settings", Shape: "block"},
		{Names: "area", When: "objectDetail", Type: Array, Entries: "component", Role: Previews},
		{Names: "centerArea", When: "objectDetail", Misplaced: &Misplaced{
			Code: diag.TemplateArea, Severity: diag.Warning, Where: "in its objectDetail template", Fix: renameToArea}},
	}},
	{Name: "object detail", Rows: []Row{
		{Names: "area", Type: Array, Entries: "component", Role: Previews},
		{Names: "settings", Shape: "block"},
		{Names: "centerArea", Misplaced: &Misplaced{Code: diag.TemplateArea, Where: "under templates.objectDetail", Fix: renameToArea}},
	}},
	{Name: "shared template", Like: "template", Rows: []Row{
		{Names: "key", Type: String, Values: AssetKey},
		{Names: "main", Type: Object, Shape: "template"},
		{Names: "objectDetail", Type: Object, Shape: "object detail"},
		templatesRow,
	}},

	// A block is a component that need not say what it is: a tab, or a template's settings.
	{Name: "block", By: "type componentType", Rows: []Row{
		{Names: "type componentType title", Type: String},
		{Names: "componentId", Type: String, Role: NamesComponent},
		{Names: "isConditional", Type: Bool},
		{Names: "filter", Shape: "filter", Role: Filters},
		{Names: "components", Type: Array, Entries: "component", Role: Contains},
		{Names: "tabs", Type: Array, Entries: "tab", Role: Contains},
		{Names: "values", Role: Contains},
		{Names: "values", When: "panel", Type: Array, Entries: "component", Role: Contains},
		{Names: "values", When: "tabs", Type: Array, Entries: "tab", Role: Contains},
		{Names: "values", When: "splitter", Each: Object | String, Entries: "child", Role: Contains},
		{Names: "values", When: "attributes", Type: Array, Role: Shows},
		{Names: "values", When: "relations", Type: Array},
		{Names: "attributes", When: "relations", Refers: to(diag.Warning, "attributeTypes")},
		{Names: "values", When: "codetable-label", Type: Array, Need: Required, Entries: "label source"},
		{Names: "values", When: "codetable-label-user", Type: Array, Need: Required, Entries: "user label source"},
		{Names: "value", When: "component", Type: String, Need: Required, Role: Includes},
		{Names: "tableId", When: "api-table", Type: String, Need: Required, Role: NamesTable},
		{Names: "columns", When: "api-table", Type: Array, Need: Required, Or: "value", Entries: "column", Role: Tabulates},
		{Names: "bulkEditable addNewObjectButton exportable", When: "api-table", Type: Bool},
		{Names: "attributeLayout", When: "template-settings", Type: String, Values: OneOf("multiline single-row")},
	}},
	{Name: "tab", Like: "block", Rows: []Row{
		{Names: "values", When: Unset, Type: Array, Entries: "component", Role: Contains},
	}},
	{Name: "component", Like: "block", Rows: []Row{
		{Names: "type", Type: String, Need: Required, Or: "componentType tabs", Role: Renders, Values: componentTypes},
		{Names: "values", When: Unset, Each: Object | String, Entries: "child", Role: Contains},
	}},
	// A child is a component or a tab, where its container does not tell which.
	{Name: "child", Like: "tab", Rows: []Row{
		{Names: "type", Type: String, Role: Renders, Values: componentTypes},
	}},

	{Name: "column", By: "type", Rows: []Row{
		{Names: "type", Type: String, Need: Required, Values: SomeOf("attributeTypeKey definedKey externalKey")},
		{Names: "value", Need: Required},
		{Names: "value", When: "attributeTypeKey", Type: String, Need: Required, Refers: to(diag.Strict, "attributeTypes")},
		{Names: "title", Type: String},
		{Names: "minWidth", Type: Number, Values: between(100, 500)},
		{Names: "maxLength", Type: Number},
		{Names: "bulkEditable clearNewLine isHtml isHTML", Type: Bool}, // the vendor writes both
	}},
	{Name: "label source", Rows: []Row{
		{Names: "objectTypeKey relationTypeKey", Type: String, Need: Required},
	}},
	{Name: "user label source", Rows: []Row{
		{Names: "userRelationTypeKey", Type: String, Need: Required},
	}},

	{Name: "filter", Rows: []Row{
		{Names: "fromObjectTypes", Shape: "choice of object types", Refers: to(diag.Strict, "objectTypes")},
		{Names: "basedOnFirstLevelRelationTypeKeys", Shape: "choice of first relation types"},
		{Names: "basedOnSecondLevelRelationTypeKeys", Shape: "choice of second relation types"},
	}},
	{Name: "choice of object types", Rows: []Row{{Names: "value", Refers: to(diag.Strict, "objectTypes")}}},
	{Name: "choice of first relation types", Rows: []Row{{Names: "value", Refers: to(diag.Strict, "relationTypes")}}},
	{Name: "choice of second relation types", Rows: []Row{{Names: "value", Refers: to(diag.Warning, "relationTypes")}}},
}
