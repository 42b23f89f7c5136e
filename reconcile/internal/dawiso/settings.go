package dawiso

// The features that make up an attribute's type, by what a change to one does.
const (
	// TypeFeatures decide what is stored.
	TypeFeatures = "is_number is_date is_datetime is_yes_no"
	// StrictTypeFeatures do too, but edition 1 only warns of a change.
	StrictTypeFeatures = "is_checkbox"
	// RenderingFeatures only choose how the stored text is shown.
	RenderingFeatures = "is_html is_url_link"
)

const (
	singleOnlyFeatures = "has_copy is_copy_of"
	singleOnlySettings = "is_application_code_tables is_application_data_dictionary is_application_data_lineage " +
		"is_application_dawiso_objects is_application_pdm_app"

	knownFeatures = TypeFeatures + " " + StrictTypeFeatures + " " + RenderingFeatures + " " + singleOnlyFeatures +
		" can_be_shown_in_diagram can_change_impact_analysis create_as_diagram create_without_concept disable_excel_object_export" +
		" disable_excel_template_export facet_sort_order force_comment fullness_score_value include_in_ai_summary" +
		" is_condition_based_editable is_creatable_on_child_add is_default_user_space_relation is_dependency_change is_mandatory" +
		" is_not_presented_in_changes is_not_versioned is_parent_object_inheritable is_relation_type_parent_of" +
		" is_search_default_result_text is_search_type_bool is_search_type_term is_search_type_text is_searchable_attribute" +
		" is_single_value is_token_text sort_by_number"
)

var notificationsRow = Row{Names: "notifications", Type: Array, Entries: "notification"}

// settingShapes describe features, settings and notifications.
var settingShapes = []Shape{
	{Name: "feature", By: "key", Rows: []Row{
		{Names: "key", Type: String, Need: Required, Values: SomeOf(knownFeatures)},
		{Names: "key", When: singleOnlyFeatures, Type: String, Need: Required, Role: Claims},
		{Names: "value"},
		{Names: "value", When: "create_as_diagram", Need: Required},
		{Names: "value", When: "facet_sort_order", Type: Number, Values: integer},
	}},

	{Name: "scoped setting", Rows: []Row{
		{Names: "setting", Type: Object | String, Need: Required, Shape: "setting"},
		{Names: "applicationKey spacePath", Type: String},
	}},
	{Name: "setting", By: "key", Rows: []Row{
		{Names: "key", Type: String},
		{Names: "key", When: singleOnlySettings, Type: String, Role: Claims},
		{Names: "value"},
		{Names: "value", When: "changed_text_color deleted_text_color", Type: String, Values: colour("black blue cyan green magenta " +
			"red yellow white darkBlue darkCyan darkGreen darkMagenta darkRed darkYellow darkGray lightGray")},
	}},

	{Name: headerSettings, Rows: []Row{
		notificationsRow,
	}},
	{Name: "notification", Rows: []Row{
		{Names: "notificationTemplateKey recipientUserRelationTypeKey", Type: String, Need: Required},
	}},
	{Name: "notification template", Like: "keyed asset", By: "notificationChannelKey", Rows: []Row{
		{Names: "notificationTypeKey", Type: String, Need: Required},
		{Names: "notificationChannelKey", Type: String, Need: Required, Values: OneOf("email grouped_email web_socket")},
		{Names: "titleTemplate", Type: String, Need: Required, Values: expressions},
		{Names: "descriptionTemplate descriptionHtmlTemplate", Type: String, Values: expressions},
		{Names: "descriptionHtmlTemplate", When: "email grouped_email", Type: String, Need: Required, Values: expressions},
	}},
}

const headerSettings = "package's settings"

// HeaderSettings describes the settings in a package's header.
func HeaderSettings() *Form { return forms[headerSettings] }
