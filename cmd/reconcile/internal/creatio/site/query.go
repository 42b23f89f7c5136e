package site

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// A Package is a row of the table SysPackage.
type Package struct {
	row
	Name, UID, Version string
}

// A Schema is a row of the table SysSchema.
type Schema struct {
	row
	PackageUID, UID, Name, Checksum string
	// ModifiedOn is in the user's time zone, and has no offset.
	ModifiedOn string
}

type row struct{ ID string }

type identified interface{ id() string }

func (r row) id() string { return r.ID }

// Packages returns every package of the site.
func (c *Client) Packages(ctx context.Context) ([]Package, error) {
	packages, err := selectAll[Package](ctx, c, table{"SysPackage", map[string]string{"Name": "Name", "UId": "UId", "Version": "Version"}})
	for _, p := range packages {
		if p.Name == "" || p.UID == "" {
			return nil, errors.New("the site listed a package with no name or no UId")
		}
	}
	return packages, err
}

// Schemas returns every schema of the site.
func (c *Client) Schemas(ctx context.Context) ([]Schema, error) {
	return selectAll[Schema](ctx, c, table{"SysSchema", map[string]string{
		"PackageUId": "SysPackage.UId", "UId": "UId", "Name": "Name", "Checksum": "Checksum", "ModifiedOn": "ModifiedOn"}})
}

// passingReason matches the refusals after which clio asks again.
var passingReason = regexp.MustCompile(`(?i)collection was modified|deadlock|timeout|timed out`)

func selectRows[Row identified](ctx context.Context, c *Client, q query) ([]Row, error) {
	answer, err := c.call(ctx, q.request())
	if err != nil {
		return nil, err
	}
	err = answer.verdict()
	if IsRefusal(err) && passingReason.MatchString(err.Error()) {
		err = &failure{error: err, passing: true}
	}
	if err != nil {
		return nil, q.unreadable(err)
	}
	var result struct{ Rows []Row }
	if err := answer.decodeLists(&result); err != nil {
		return nil, q.unreadable(fmt.Errorf("the reply has an unknown shape: %w", err))
	}
	lacksID := func(r Row) bool { return r.id() == "" }
	if result.Rows == nil || slices.ContainsFunc(result.Rows, lacksID) {
		return nil, q.unreadable(errors.New("the reply lacks its rows, or their Id"))
	}
	return result.Rows, nil
}

// A table is a name, and the paths of the columns that are wanted besides Id, by alias.
type table struct {
	name    string
	columns map[string]string
}

func (t table) unreadable(err error) error {
	return fmt.Errorf("cannot read the site's table %s: %w", t.name, err)
}

// A query asks for some rows of a table.
type query struct {
	table
	offset, count int
	// afterID is optional. It leaves out the rows up to and including that Id.
	afterID string
	// greatestFirst is optional: the alias of a column. The usual order is by ascending Id.
	greatestFirst string
}

// allRows is the count that sets no limit.
const allRows = -1

func trivialQuery() request { return query{table: table{name: "SysPackage"}, count: 1}.request() }

type object = map[string]any

func (q query) request() request {
	const selection = 0
	body := object{
		"rootSchemaName": q.name, "operationType": selection, "columns": object{"items": q.items()},
		"isPageable": q.count != allRows && q.afterID == "", "rowsOffset": q.offset, "rowCount": q.count,
	}
	if q.afterID != "" {
		body["filters"] = idGreaterThan(q.afterID)
	}
	return postJSON("/DataService/json/SyncReply/SelectQuery", body)
}

func (q query) items() map[string]object {
	const ascending, descending = 1, 2
	items := map[string]object{"Id": {"expression": column("Id")}}
	for alias, path := range q.columns {
		items[alias] = object{"expression": column(path)}
	}
	sorted, direction := items["Id"], ascending
	if q.greatestFirst != "" {
		sorted, direction = items[q.greatestFirst], descending
	}
	sorted["orderDirection"], sorted["orderPosition"] = direction, 0
	return items
}

func column(path string) object {
	const schemaColumn = 0
	return object{"expressionType": schemaColumn, "columnPath": path}
}

func idGreaterThan(id string) object {
	const comparison, group = 1, 6 // kinds of filter
	const and, greater, parameter, guid = 0, 7, 2, 0
	value := object{"expressionType": parameter, "parameter": object{"dataValueType": guid, "value": id}}
	filter := object{"filterType": comparison, "isEnabled": true, "comparisonType": greater, "leftExpression": column("Id"), "rightExpression": value}
	return object{"filterType": group, "isEnabled": true, "logicalOperation": and, "items": object{"after": filter}}
}
