package sitetest

import (
	"cmp"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
)

// A row has its values by the path of their column.
type row map[string]string

type query struct {
	RootSchemaName       string
	IsPageable           bool
	RowsOffset, RowCount int
	Columns              struct {
		Items map[string]struct {
			Expression     struct{ ColumnPath string }
			OrderDirection int
		}
	}
}

func (s *Site) query(w http.ResponseWriter, r *http.Request) {
	var q query
	if !decode(w, r, &q) {
		return
	}
	rows := q.page(s.table(q.RootSchemaName), cmp.Or(s.options.RowLimit, 20000))
	answer := []row{}
	for _, values := range rows {
		chosen := row{}
		for alias, column := range q.Columns.Items {
			value, known := values[column.Expression.ColumnPath]
			if !known {
				verdict(w, "no column "+column.Expression.ColumnPath)
				return
			}
			chosen[alias] = value
		}
		answer = append(answer, chosen)
	}
	send(w, map[string]any{"success": true, "rows": answer})
}

// page keeps no order but the one that is asked for, as a database does.
func (q query) page(rows []row, limit int) []row {
	rand.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	for _, column := range q.Columns.Items {
		if path := column.Expression.ColumnPath; column.OrderDirection == 1 {
			slices.SortFunc(rows, func(a, b row) int { return strings.Compare(a[path], b[path]) })
		}
	}
	if q.IsPageable {
		rows = rows[min(q.RowsOffset, len(rows)):]
	}
	return rows[:min(q.RowCount, limit, len(rows))]
}

func (s *Site) table(name string) (rows []row) {
	for _, p := range s.packages {
		if name == "SysPackage" {
			rows = append(rows, row{"Id": p.UID, "UId": p.UID, "Name": p.Name, "Version": p.Version})
			continue
		}
		for _, schema := range p.Schemas {
			id := p.UID + schema.Name
			rows = append(rows, row{"Id": id, "UId": cmp.Or(schema.UID, id), "Name": schema.Name, "Checksum": schema.Checksum,
				"ModifiedOn": "2026-01-01T00:00:00.000", "SysPackage.UId": p.UID})
		}
	}
	return rows
}
