package gtfs

import (
	"context"
	"io"
	"slices"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// rowsBetweenChecks is how often a long table looks whether it was cancelled.
const rowsBetweenChecks = 1 << 14

// table is an open table of a feed. A missing or empty file is a table with no rows.
type table struct {
	*textio.Table
	io.Closer
	notes *fault.Notes
	// skipped counts the rows left out, and firstSkip says why the first was.
	skipped   int
	firstSkip fault.Input
}

// open opens a table, whose header is the first line with any of the columns.
func (f *feed) open(name string, notes *fault.Notes, columns ...string) (*table, error) {
	file, present := f.tables[name]
	r := io.NopCloser(io.MultiReader())
	if present {
		var err error
		if r, err = file.open(); err != nil {
			return nil, err
		}
	}
	rows, err := textio.NewTable(f.fileName(name), r, f.limits, func(names []string) bool {
		return slices.ContainsFunc(columns, func(column string) bool { return textio.Index(names, column) >= 0 }) &&
			(len(names) > 1 || len(columns) == 1)
	})
	if err != nil {
		r.Close()
		return nil, err
	}
	return &table{Table: rows, Closer: r, notes: notes}, nil
}

func (f *feed) fileName(table string) string {
	if file, present := f.tables[table]; present {
		return file.name
	}
	return f.name + "/" + table + ".txt"
}

// each calls row for every row, once it is known that the table has the needed columns. A table with
// no rows needs none. It fails if every row was skipped, as the fault then lies with the whole file.
func (t *table) each(ctx context.Context, needed []string, row func()) (rows int, err error) {
	for ; t.Next(); rows++ {
		if rows == 0 {
			err = t.Require(needed...)
		}
		if rows%rowsBetweenChecks == 0 && err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return rows, err
		}
		row()
	}
	if err := t.Err(); err != nil {
		return rows, err
	}
	if rows > 0 && t.skipped == rows {
		first := t.firstSkip
		first.Cause, first.Cure = "no row can be used: "+first.Cause, "correct the file, or export it again"
		return rows, &first
	}
	return rows, nil
}

// all is each for a table that a feed cannot do without.
func (t *table) all(ctx context.Context, needed []string, row func()) error {
	rows, err := t.each(ctx, needed, row)
	if err == nil && rows == 0 {
		return fault.New(t.Name, "the table has no rows", "download or export the feed again")
	}
	return err
}

// skip leaves the row out, for a fault in the given column.
func (t *table) skip(column int, cause string) {
	if t.skipped++; t.skipped == 1 {
		t.firstSkip = fault.Input{File: t.Name, Line: t.Line(), Cause: cause + ` (found "` + textio.Show(string(t.Field(column))) + `")`}
	}
	t.warn(cause + "; row skipped")
}

func (t *table) warn(cause string) { t.notes.Warn(t.Name, t.Line(), cause) }

// grouper sorts rows into the lists of their owners. The rows of a trip or a shape mostly come together,
// so it looks an owner up, and grows its list, once for each stretch of them.
type grouper[Owner any, Item comparable] struct {
	byID map[string]*Owner
	list func(*Owner) *[]Item

	id      []byte
	current *Owner
	pending []Item
}

// owner returns the owner that the next items belong to, or nil.
func (g *grouper[Owner, Item]) owner(id []byte) *Owner {
	if string(id) != string(g.id) {
		g.flush()
		g.id, g.current = append(g.id[:0], id...), g.byID[string(id)]
	}
	return g.current
}

// add passes over a repeat, so that one row written a billion times takes no memory.
func (g *grouper[Owner, Item]) add(item Item) {
	if n := len(g.pending); n == 0 || g.pending[n-1] != item {
		g.pending = append(g.pending, item)
	}
}

func (g *grouper[Owner, Item]) flush() {
	if len(g.pending) > 0 {
		list := g.list(g.current)
		*list, g.pending = append(*list, g.pending...), g.pending[:0]
	}
}
