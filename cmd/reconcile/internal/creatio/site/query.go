package site

import (
	"context"
	"errors"
	"fmt"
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
	PackageUID, UID, Name, Checksum, ModifiedOn string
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

// pageRows is what clio asks for. A site may give fewer.
const pageRows = 10000

// errShifted is passing, since the usual cause is that somebody added or deleted a row.
var errShifted = &failure{error: errors.New("its pages do not join up: it changed while it was read, or the site does not page"), passing: true}

// selectAll reads a table in the order of Id. Each page starts with the last row
// of the one before, which proves that none was skipped. A short page may only
// mean a low limit on the site, so the end is a page with nothing new.
func selectAll[Row identified](ctx context.Context, c *Client, t table) ([]Row, error) {
	var rows []Row
	for {
		overlap := min(len(rows), 1)
		page, err := selectPage[Row](ctx, c, t, len(rows)-overlap)
		if err != nil {
			return nil, err
		}
		if !joins(rows, page) {
			return nil, t.unreadable(errShifted)
		}
		if len(page) == overlap {
			return rows, nil
		}
		rows = append(rows, page[overlap:]...)
	}
}

func joins[Row identified](rows, page []Row) bool {
	return len(rows) == 0 || len(page) > 0 && page[0].id() == rows[len(rows)-1].id()
}

func selectPage[Row identified](ctx context.Context, c *Client, t table, offset int) ([]Row, error) {
	answer, err := c.call(ctx, t.query(offset, pageRows))
	if err != nil {
		return nil, err
	}
	if err := answer.verdict(); err != nil {
		return nil, t.unreadable(err)
	}
	var result struct{ Rows []Row }
	if err := answer.decodeLists(&result); err != nil {
		return nil, t.unreadable(fmt.Errorf("the reply has an unknown shape: %w", err))
	}
	lacksID := func(r Row) bool { return r.id() == "" }
	if result.Rows == nil || slices.ContainsFunc(result.Rows, lacksID) {
		return nil, t.unreadable(errors.New("the reply lacks its rows, or their Id"))
	}
	return result.Rows, nil
}

// A table is a name, and the paths of the columns that are wanted, by alias.
type table struct {
	name    string
	columns map[string]string
}

func (t table) unreadable(err error) error {
	return fmt.Errorf("cannot read the site's table %s: %w", t.name, err)
}

func trivialQuery() request { return table{name: "SysPackage"}.query(0, 1) }

func (t table) query(offset, count int) request {
	type object = map[string]any
	const selection, schemaColumn, ascending = 0, 0, 1
	expression := func(path string) object { return object{"expressionType": schemaColumn, "columnPath": path} }
	items := object{"Id": object{"expression": expression("Id"), "orderDirection": ascending, "orderPosition": 0}}
	for alias, path := range t.columns {
		items[alias] = object{"expression": expression(path)}
	}
	return postJSON("/DataService/json/SyncReply/SelectQuery", object{
		"rootSchemaName": t.name, "operationType": selection, "columns": object{"items": items},
		"isPageable": true, "rowsOffset": offset, "rowCount": count,
	})
}
