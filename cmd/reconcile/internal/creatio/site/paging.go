package site

import (
	"context"
	"errors"
	"slices"
)

// pageRows is what clio asks for. A site may give fewer, so a short page is not the end.
const pageRows = 10000

// errGaps is passing, since one cause is that somebody added a row meanwhile.
var errGaps = &failure{error: errors.New("it changed while it was read, or the site cuts it short and does not page; " +
	"turn on the site's feature UseOffsetFetchPaging"), passing: true}

// selectAll returns every row of a table, or an error. Sites differ in how they
// page, so each way of reading checks that it missed no row, and the next takes over.
func selectAll[Row identified](ctx context.Context, c *Client, t table) ([]Row, error) {
	rows, err := selectByOffset[Row](ctx, c, t)
	if !errors.Is(err, errGaps) {
		return rows, err
	}
	rows, err = selectByID[Row](ctx, c, t)
	if filterFailed := errors.Is(err, errGaps) || IsRefusal(err); !filterFailed {
		return rows, err
	}
	return selectAtOnce[Row](ctx, c, t)
}

// selectByOffset needs the site's feature UseOffsetFetchPaging. Each page starts
// with the last row of the one before, which proves that none was skipped.
func selectByOffset[Row identified](ctx context.Context, c *Client, t table) ([]Row, error) {
	var rows []Row
	for {
		overlap := min(len(rows), 1)
		page, err := selectRows[Row](ctx, c, query{table: t, offset: len(rows) - overlap, count: pageRows})
		if err != nil {
			return nil, err
		}
		if !joins(rows, page) {
			return nil, t.unreadable(errGaps)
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

// selectByID asks for the rows after the last Id so far. A row that comes twice
// shows that the site does not heed that filter.
func selectByID[Row identified](ctx context.Context, c *Client, t table) ([]Row, error) {
	var rows []Row
	seen := map[string]bool{}
	for q := (query{table: t, count: pageRows}); ; q.afterID = rows[len(rows)-1].id() {
		page, err := selectRows[Row](ctx, c, q)
		if err != nil {
			return nil, err
		}
		if len(page) == 0 {
			return rows, checkReachesEnd(ctx, c, t, rows)
		}
		for _, r := range page {
			if seen[r.id()] {
				return nil, t.unreadable(errGaps)
			}
			seen[r.id()] = true
		}
		rows = append(rows, page...)
	}
}

func selectAtOnce[Row identified](ctx context.Context, c *Client, t table) ([]Row, error) {
	rows, err := selectRows[Row](ctx, c, query{table: t, count: allRows})
	if err != nil {
		return nil, err
	}
	return rows, checkReachesEnd(ctx, c, t, rows)
}

// checkReachesEnd requires that the table's last row is among the rows.
func checkReachesEnd[Row identified](ctx context.Context, c *Client, t table, rows []Row) error {
	last, err := selectRows[row](ctx, c, query{table: table{name: t.name}, count: 1, greatestFirst: "Id"})
	if err != nil || len(last) == 0 {
		return err
	}
	if !slices.ContainsFunc(rows, func(r Row) bool { return r.id() == last[0].ID }) {
		return t.unreadable(errGaps)
	}
	return nil
}
