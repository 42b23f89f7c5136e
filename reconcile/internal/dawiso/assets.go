package dawiso

import "github.com/reconcile/reconcile/reconcile/internal/diag"

// assetShapes describe the assets that make up a domain.
var assetShapes = []Shape{
	{Name: "automation part", Rows: []Row{
		{Names: "key", Type: String, Values: AssetKey},
	}},
	{Name: "asset", Rows: []Row{
		{Names: "key", Type: String, Values: AssetKey},
		{Names: "name description extends iconKey colorKey", Type: String},
		{Names: "state", Type: String, Values: OneOf("active inactive hidden in-validation")},
		{Names: "translations", Type: Array | Object},
	}},
	{Name: "keyed asset", Like: "asset", Rows: []Row{
		{Names: "key", Type: String, Need: Required, Values: AssetKey},
	}},
	{Name: "named asset", Like: "keyed asset", Rows: []Row{
		{Names: "name", Type: String, Need: Essential},
		{Names: "features", Type: Array, Entries: "feature"},
		notificationsRow,
	}},

	{Name: "application", Like: "named asset", Rows: []Row{
		{Names: "shortcut defaultObjectTypeKey colorKey", Type: String, Need: Required},
		{Names: "objectTypeKeys", Type: Array, Each: String},
		{Names: "hierarchyDefinitions", Type: Array, Entries: "hierarchy choice"},
		{Names: "settings", Type: Array | Object, Entries: "setting"},
		{Names: "search", Type: Array},
		templatesRow,
	}},
	{Name: "hierarchy choice", Rows: []Row{
		{Names: "hierarchyDefinitionKey", Type: String, Need: Required},
		{Names: "isDefault", Type: Bool},
		{Names: "childrenCountType", Type: String, Values: OneOf("no_children_count direct_children_count")},
	}},

	{Name: "attribute type", Like: "named asset", Rows: []Row{
		{Names: "placeholder htmlTemplate", Type: String},
		{Names: "acceptableCodetableValues defaultValue"},
		{Names: "search", Type: Array},
	}},
	{Name: "code list", Like: "keyed asset", Rows: []Row{
		{Names: "data", Type: Array, Need: Required, Role: Enumerates},
	}},

	{Name: "object type", Like: "named asset", Rows: []Row{
		{Names: "attributeTypes userRelationTypes", Type: Array, Entries: "assignment", Role: Assigns},
		{Names: "tooltipAttributeTypeKey", Type: String},
		{Names: "domainTypeKeys", Type: Array, Each: String},
		{Names: "graphDisplayLevels", Type: Array, Entries: "display choice"},
		templatesRow,
		{Names: "main objectDetail", Misplaced: &Misplaced{Code: diag.MisspeltName, Where: "outside its templates", Fix: `move it into "templates"`}},
		{Names: "centerArea rightArea", Misplaced: &Misplaced{Code: diag.MisspeltName, Where: "outside its templates", Fix: "move it into templates.main"}},
	}},
	{Name: "assignment", Rows: []Row{
		{Names: "key", Type: String, Need: Required},
		{Names: "isSingleValue", Type: Bool},
		{Names: "features", Type: Array, Entries: "feature"},
		{Names: "conditions", Type: Array, Entries: "condition", Role: Restricts},
	}},
	{Name: "condition", Rows: []Row{
		{Names: "userRelationTypeKey", Type: String, Need: Required},
		{Names: "workflowStateKey", Type: String},
	}},
	{Name: "object condition", Like: "asset", Rows: []Row{
		{Names: "objectTypeKey unlocked…Key userRelationTypeKey", Type: String, Need: Required},
		{Names: "unlockedAttributeTypeKey unlockedRelationTypeKey unlockedUserRelationTypeKey workflowStateKey", Type: String},
	}},

	{Name: "relation type", Like: "named asset", By: "isOriented", Rows: []Row{
		{Names: "isOriented", Type: Bool},
		{Names: "reverseKey", Type: String},
		{Names: "reverseKey", When: "true", Type: String, Need: Required},
	}},
	{Name: "relation", Like: "asset", Rows: []Row{
		{Names: "fromObjectTypeKey", Type: String, Need: Essential, Or: "sourceObjectType"},
		{Names: "toObjectTypeKey", Type: String, Need: Essential, Or: "targetObjectType"},
		{Names: "relationTypeKey", Type: String, Need: Required},
		{Names: "sourceObjectType targetObjectType", Type: String},
	}},

	{Name: "workflow", Like: "named asset", Rows: []Row{
		{Names: "initStateKey", Type: String, Need: Required},
		{Names: "isDefault isEmpty isSelectable", Type: Bool},
		{Names: "diagramContent", Type: String},
		{Names: "diagramContentType", Type: String, Values: OneOf("image/png image/jpeg image/svg+xml")},
		{Names: "transitions", Type: Array, Entries: "transition"},
	}},
	{Name: "transition", Rows: []Row{
		{Names: "fromStateKey toStateKey", Type: String, Need: Required},
		{Names: "name", Type: String},
		{Names: "isForceComment", Type: Bool},
		// The vendor writes both.
		{Names: "changeThresholdTypeKey changeThresholdType", Type: String, Values: OneOf("one_user all_users_one_from_groups all_users_all_from_groups")},
		{Names: "userRelationTypes", Type: Array},
		notificationsRow,
	}},
	{Name: "workflow state", Like: "named asset", Rows: []Row{
		{Names: "iconKey colorKey", Type: String, Need: Required},
		{Names: "childCreationConditionallyDisabled", Type: Bool},
		{Names: "userRelationTypeKeys attachmentUserRelationTypeKeys", Type: Array, Each: String},
	}},

	{Name: "icon", Like: "named asset", Rows: []Row{
		{Names: "categoryKey", Type: String, Need: Required,
			Values: OneOf("app_icons application application_logs dashboard object_type search space workflow_state")},
		{Names: "contentType", Type: String, Need: Required, Values: OneOf("image/svg+xml")},
		{Names: "content", Type: String, Need: Required, Values: base64Text},
	}},

	// One guide calls its hierarchies default or native, and gives each level an object type as its type.
	{Name: "hierarchy", Like: "named asset", By: "type", Rows: []Row{
		{Names: "type", Type: String, Need: Required, Values: OneOf("standard object hybrid dynamic default native")},
		{Names: "hasSameLevelParent disableParentUpdate", Type: Bool},
		{Names: "levels", Type: Array, Entries: "level"},
		{Names: "levels", When: "standard object hybrid dynamic", Type: Array, Entries: "level of objects or folders"},
	}},
	{Name: "level", Rows: []Row{
		{Names: "key", Type: String, Need: Required, Values: innerKey},
		{Names: "name type", Type: String, Need: Required},
		{Names: "description objectTypeKey", Type: String},
		{Names: "parentLevelKey", Type: String, Refers: to(diag.Strict, "hierarchyDefinitions.levels")},
		{Names: "hasFixedParent hideIfEmpty isMandatory", Type: Bool},
		{Names: "template", Type: Array | Object, Shape: "template"},
	}},
	{Name: "level of objects or folders", Like: "level", Rows: []Row{
		{Names: "type", Type: String, Need: Required, Values: OneOf("OBJ FLD")},
	}},

	{Name: "metamodel", Like: "named asset", Rows: []Row{
		{Names: "viewTypeKey", Type: String, Need: Required, Values: OneOf("conceptual_model data_lineage entity_relation relation")},
		{Names: "displayLevels", Type: Array, Entries: "display level"},
	}},
	{Name: "display level", Rows: []Row{
		{Names: "key", Type: String, Need: Required, Values: innerKey},
		{Names: "name", Type: String, Need: Required},
		{Names: "displayTypeKey", Type: String, Need: Required, Values: OneOf("circle column conceptual_folder cylinder diamond " +
			"er_column er_object folder hexagon knowledge_object nonagon object rhombus rightwards_step simple")},
		{Names: "parentKey", Type: String, Refers: to(diag.Strict, "graphMetamodels.displayLevels")},
		{Names: "isSingleHideable isSelfTargeting", Type: Bool},
	}},
	{Name: "display choice", Rows: []Row{
		{Names: "metamodelKey", Type: String},
		{Names: "displayLevelKey", Type: String, Refers: to(diag.Strict, "graphMetamodels.displayLevels")},
	}},

	{Name: "search index", Like: "asset", Rows: []Row{
		{Names: "objectTypeKey", Type: String},
		{Names: "attributes", Type: Array, Each: Object | String, Entries: "indexed attribute"},
	}},
	{Name: "indexed attribute", Rows: []Row{
		{Names: "key", Type: String, Refers: to(diag.Warning, "attributeTypes")},
	}},
}
