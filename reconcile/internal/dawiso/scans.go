package dawiso

import "github.com/reconcile/reconcile/reconcile/internal/diag"

// The flags that a query's fields must have between them, by what the query reads.
const (
	ObjectFields   = "isKey isName isParentKey"
	RelationFields = "isFromKey isToKey"
	// IdentifierFields are all the flags that spare a field its mapping.
	IdentifierFields = ObjectFields + " " + RelationFields + " isRelationTypeKey"
)

// scanShapes describe how data is read from a source and stored.
var scanShapes = []Shape{
	{Name: "data source", Like: "asset", Rows: []Row{
		{Names: "provider", Type: String, Refers: to(diag.Strict, "providers")},
		{Names: "queries", Type: Array, Each: Object},
		{Names: "versions", Type: Array, Entries: "version"},
	}},
	{Name: "version", Rows: []Row{
		{Names: "key", Type: String, Values: innerKey},
		{Names: "name", Type: String},
		{Names: "queryDefinitions", Type: Array, Entries: "query definition"},
	}},
	{Name: "query definition", Rows: []Row{
		{Names: "queryKey", Type: String, Need: Required},
		{Names: "order", Type: Number, Need: Required, Values: integer},
		{Names: "definition format options"},
		{Names: "fields", Type: Array, Entries: "field"},
	}},
	{Name: "field", Rows: []Row{
		{Names: "key", Type: String},
		{Names: IdentifierFields, Type: Bool},
	}},

	{Name: "data integration", Like: "asset", Rows: []Row{
		{Names: "applicationKey versionKey", Type: String},
		{Names: "dataSourceDefinitionKey", Type: String, Refers: to(diag.Strict, "dataSourceDefinitions")},
		{Names: "mappings", Type: Array, Entries: "mapping"},
	}},
	{Name: "mapping", Rows: []Row{
		{Names: "queryKey objectTypeKey", Type: String, Need: Required},
		{Names: "mapping", Type: Array, Need: Required, Entries: "mapped field"},
	}},
	{Name: "mapped field", Rows: []Row{
		{Names: "fieldKey attributeTypeKey", Type: String},
	}},
}
