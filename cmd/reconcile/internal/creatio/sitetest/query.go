package sitetest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"
)

// A row has its values by the path of their column.
type row map[string]any

func (r row) text(column string) string { return fmt.Sprint(r[column]) }

type expression struct {
	ColumnPath string
	Parameter  struct{ Value string }
}

type query struct {
	RootSchemaName       string
	IsPageable           bool
	RowsOffset, RowCount int
	Columns              struct {
		Items map[string]struct {
			Expression     expression
			OrderDirection int
		}
	}
	Filters struct {
		Items map[string]struct {
			ComparisonType                  int
			LeftExpression, RightExpression expression
		}
	}
}

func (s *Site) query(w http.ResponseWriter, r *http.Request) {
	var q query
	if !decode(w, r, &q) {
		return
	}
	rows, exists := s.table(q.RootSchemaName)
	if !exists {
		verdict(w, "no table "+q.RootSchemaName)
		return
	}
	if !s.options.IgnoresFilters {
		rows = q.filter(rows)
	}
	q.sort(rows)
	answer := []row{}
	for _, values := range q.page(rows, s.options) {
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

// filter knows only the comparison "greater than". Any other matches nothing.
func (q query) filter(rows []row) []row {
	const greater = 7
	for _, f := range q.Filters.Items {
		rows = slices.DeleteFunc(rows, func(r row) bool {
			return f.ComparisonType != greater || r.text(f.LeftExpression.ColumnPath) <= f.RightExpression.Parameter.Value
		})
	}
	return rows
}

// sort keeps no order but the one that is asked for, as a database does.
func (q query) sort(rows []row) {
	const ascending, descending = 1, 2
	rand.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	for _, column := range q.Columns.Items {
		if path := column.Expression.ColumnPath; column.OrderDirection >= ascending {
			slices.SortFunc(rows, func(a, b row) int { return strings.Compare(a[path].(string), b[path].(string)) })
		}
		if column.OrderDirection == descending {
			slices.Reverse(rows)
		}
	}
}

func (q query) page(rows []row, o Options) []row {
	if q.IsPageable && !o.IgnoresOffsets {
		rows = rows[min(q.RowsOffset, len(rows)):]
	}
	if q.RowCount >= 0 {
		rows = rows[:min(q.RowCount, len(rows))]
	}
	return rows[:min(cmp.Or(o.RowLimit, 20000), len(rows))]
}

func (s *Site) table(name string) (rows []row, exists bool) {
	switch name {
	case "SysPackage":
		for _, p := range s.packages {
			rows = append(rows, row{"Id": p.UID, "UId": p.UID, "Name": p.Name, "Version": p.Version})
		}
	case "SysSchema":
		for _, p := range s.packages {
			for _, schema := range p.Schemas {
				id := p.UID + schema.Name
				rows = append(rows, row{"Id": id, "UId": cmp.Or(schema.UID, id), "Name": schema.Name, "Checksum": schema.Checksum,
					"ModifiedOn": s.date(schema.ModifiedOn), "SysPackage.UId": p.UID})
			}
		}
	case "CompilationHistory":
		return slices.Clone(s.history), !s.options.NoHistory
	default:
		return nil, false
	}
	return rows, true
}

// date is in the user's time zone, and has no offset.
func (s *Site) date(t time.Time) string {
	if t.IsZero() {
		t = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return t.In(cmp.Or(s.zone, time.UTC)).Format("2006-01-02T15:04:05.000")
}

// SetZone changes the user's time zone.
func (s *Site) SetZone(zone *time.Location) { s.locked(func() { s.zone = zone }) }
