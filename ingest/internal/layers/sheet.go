package layers

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// sampleRows is how many rows are looked at to tell what a column holds.
const sampleRows = 2000

// sheet is a layer of any format: named columns, and rows that may have a geometry.
type sheet struct {
	// name is what messages call it, and layer is its name within its file.
	name, layer string
	columns     []column
	rows        []row
	notes       *fault.Notes
	// features says that the rows came with their geometries.
	features bool
	// crs is the coordinate system that the file declares.
	crs string
	// planar says that the geometries are in metres and stay so.
	planar bool
	// station is the title of the column by which the rows were given their places, if they had none.
	station string
	// decimal is the decimal mark of the coordinates, if they show one.
	decimal byte
}

type column struct {
	name
	// taken says that the column has a known role, so that it cannot be the traffic.
	taken bool
}

// row holds only the values that are not blank, end to end, so that a sparse file stays small.
type row struct {
	line  int
	text  string
	cells []cell
	shape *geometry
}

type cell struct{ column, end int32 }

func (r *row) get(column int) string {
	i := column
	if i < 0 {
		return ""
	}
	if i >= len(r.cells) || int(r.cells[i].column) != column {
		var found bool
		if i, found = slices.BinarySearchFunc(r.cells, column, func(c cell, column int) int { return cmp.Compare(int(c.column), column) }); !found {
			return ""
		}
	}
	if i == 0 {
		return r.text[:r.cells[0].end]
	}
	return r.text[r.cells[i-1].end:r.cells[i].end]
}

// join returns the values of some columns as one.
func (r *row) join(columns []int) (text string) {
	for i, column := range columns {
		if i > 0 {
			text += "\x00"
		}
		text += r.get(column)
	}
	return text
}

// values returns the row up to its last value, blanks included.
func (r *row) values() []string {
	var values []string
	for _, c := range r.cells {
		values = append(values, make([]string, int(c.column)-len(values))...)
		values = append(values, r.get(int(c.column)))
	}
	return values
}

// rowBuilder takes values in the order of their columns.
type rowBuilder struct {
	text  []byte
	cells []cell
}

func (b *rowBuilder) add(column int, value []byte) {
	if !isNull(value) {
		b.text = append(b.text, value...)
		b.cells = append(b.cells, cell{int32(column), int32(len(b.text))})
	}
}

func (b *rowBuilder) finish(line int) row {
	r := row{line: line, text: string(b.text), cells: slices.Clone(b.cells)}
	b.text, b.cells = b.text[:0], b.cells[:0]
	return r
}

func isNull(value []byte) bool {
	switch string(value) {
	case "", "-", "–", "—", ".", "..", "?", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "Null", "<Null>", "NaN", "nan", "None", `\N`:
		return true
	}
	return false
}

// readText reads a table or GeoJSON.
func (s *sheet) readText(ctx context.Context, open func() (io.ReadCloser, error), limits config.Limits) error {
	file, err := open()
	if err != nil {
		return err
	}
	defer file.Close()
	text := bufio.NewReader(textio.Decode(file))
	head, err := text.Peek(text.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	switch {
	case looksLikeJSON(head):
		return s.readGeoJSON(ctx, text)
	case regexp.MustCompile(`"FeatureCollection"|(?m:^)\s*\{\s*"type": *"Feature"`).Match(head):
		return fault.At(s.name, 1, "other text stands before the GeoJSON", "remove it")
	}
	return s.readTable(ctx, text, limits)
}

// looksLikeJSON tells JSON from a table whose title or first column is in brackets.
func looksLikeJSON(head []byte) bool {
	head = bytes.TrimLeft(head, " \t\r\n\x1e")
	if rest, list := bytes.CutPrefix(head, []byte("[")); list {
		head = bytes.TrimSpace(rest)
		return len(head) == 0 || strings.ContainsRune("{[]", rune(head[0]))
	}
	return bytes.HasPrefix(head, []byte("{"))
}

func (s *sheet) readTable(ctx context.Context, r io.Reader, limits config.Limits) error {
	t, err := textio.NewTable(s.name, r, limits, namesAPlace)
	if err != nil {
		return err
	}
	for _, header := range t.Header {
		s.columns = append(s.columns, column{name: newName(header)})
	}
	var b rowBuilder
	overlong := 0
	for t.Next() {
		if len(s.rows)%sampleRows == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if t.Overlong() {
			overlong = cmp.Or(overlong, t.Line())
			s.notes.Warn(s.name, t.Line(), "the row has more values than the header has columns; row skipped")
			continue
		}
		for i := range t.Width() {
			b.add(i, t.Field(i))
		}
		s.rows = append(s.rows, b.finish(t.Line()))
	}
	if t.Err() == nil && len(s.rows) == 0 && overlong > 0 {
		return fault.At(s.name, overlong, "every row has more values than the header has columns",
			"put quotes around values that hold a comma, or save the file with semicolons")
	}
	return t.Err()
}

// sample returns rows from all over the sheet.
func (s *sheet) sample() []*row {
	rows := make([]*row, min(len(s.rows), sampleRows))
	for i := range rows {
		rows[i] = &s.rows[i*len(s.rows)/len(rows)]
	}
	return rows
}

// mostly reports whether most of a column's values that are not blank pass the test.
func (s *sheet) mostly(column int, test func(string) bool) bool {
	balance := 0
	for _, r := range s.sample() {
		if value := r.get(column); value != "" && test(value) {
			balance++
		} else if value != "" {
			balance--
		}
	}
	return balance > 0
}

// take gives a role to the first free column that passes the test, and returns it or -1.
func (s *sheet) take(test func(column int, n name) bool) int {
	for i, c := range s.columns {
		if !c.taken && test(i, c.name) {
			s.columns[i].taken = true
			return i
		}
	}
	return -1
}

// takeAll is take for every column that passes.
func (s *sheet) takeAll(test func(column int, n name) bool) (columns []int) {
	for i, c := range s.columns {
		if !c.taken && test(i, c.name) {
			s.columns[i].taken, columns = true, append(columns, i)
		}
	}
	return columns
}

func (s *sheet) titles(columns []int) []string {
	titles := make([]string, len(columns))
	for i, c := range columns {
		titles[i] = s.columns[c].title
	}
	return titles
}

func (s *sheet) allTitles() []string {
	titles := make([]string, len(s.columns))
	for i, c := range s.columns {
		titles[i] = c.title
	}
	return titles
}

func (s *sheet) title(column int) string { return `"` + textio.Show(s.columns[column].title) + `"` }

func (s *sheet) assume(text string) { s.notes.Assumed = append(s.notes.Assumed, s.name+": "+text) }

func (s *sheet) warn(r *row, cause string) { s.notes.Warn(s.name, r.line, cause) }
