package textio

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

const (
	delimiters = ",;\t|"
	// titleLines is how many lines of text may stand above the header.
	titleLines = 50
	// fieldLines is how many lines one quoted field may span.
	fieldLines = 200
	maxColumns = 1 << 14
)

// Table reads delimited text as spreadsheets and scripts really write it: in any encoding that
// [Decode] knows, with any usual delimiter and line ending, a title above the header, blank or short
// rows, a repeated header, padding and stray quotes. It allocates nothing for a row.
type Table struct {
	// Name is what messages call the file.
	Name string
	// Header holds the column names as written. It is empty for a file with no text.
	Header []string

	text       *decoder
	lines      *lineBuffer
	delimiter  byte
	headerLine []byte
	row        row
	line       int
}

// NewTable reads r up to its header: the first line whose fields isHeader accepts. If there is none
// it takes the line most like a header, so that the caller can say which column is missing.
func NewTable(name string, r io.Reader, limits config.Limits, isHeader func(names []string) bool) (*Table, error) {
	t := &Table{Name: name, text: &decoder{source: r}, delimiter: delimiters[0]}
	t.lines = newLineBuffer(name, t.text, limits.LineBytes)
	if err := t.refuseOtherFormats(); err != nil {
		return nil, err
	}
	t.findHeader(isHeader)
	if len(t.Header) > maxColumns {
		return nil, fault.New(name, fmt.Sprintf("the header has more than %d columns", maxColumns), "check that the file is a table")
	}
	return t, t.Err()
}

func (t *Table) refuseOtherFormats() error {
	head := bytes.ToLower(bytes.TrimSpace(t.lines.unread[:min(len(t.lines.unread), sniffSize)]))
	switch {
	case bytes.HasPrefix(head, []byte("<!doctype html")), bytes.HasPrefix(head, []byte("<html")):
		return fault.New(t.Name, "this is a web page, not a table", "download the file itself")
	case bytes.HasPrefix(head, []byte("<?xml")):
		return fault.New(t.Name, "this is XML, not a table", "save it as CSV")
	case bytes.Count(bytes.TrimRight(head, "\x00"), []byte{0}) > 1:
		return fault.New(t.Name, "this is a binary file, not a table", "save it as CSV")
	}
	return nil
}

func (t *Table) findHeader(isHeader func([]string) bool) {
	var size, lines, width int
	found := false
	for offset, number := 0, 1; number <= titleLines && !found && int64(offset) <= t.lines.limit; {
		line, next, ok := t.lines.peek(offset)
		if !ok {
			break
		}
		if offset == 0 && len(bytes.TrimFunc(line, isPadding)) == 0 {
			t.lines.consume(next, 1)
			continue
		}
		for _, delimiter := range []byte(delimiters) {
			text, end, spanned := t.gather(offset, delimiter)
			names := make([]string, min(t.row.filled(), maxColumns+1))
			for i := range names {
				names[i] = string(t.row.field(i))
			}
			accepted := isHeader(names)
			if accepted && !found || accepted == found && len(names) > width {
				t.Header, t.delimiter, t.headerLine = names, delimiter, slices.Clone(text)
				found, width, size, lines = accepted, len(names), end, number+spanned-1
			}
		}
		offset, number = next, number+1
	}
	t.lines.consume(size, lines)
}

// Next moves to the next row that is not blank. After the last, check [Table.Err].
func (t *Table) Next() bool {
	for {
		text, next, spanned := t.gather(0, t.delimiter)
		if spanned == 0 {
			return false
		}
		t.line = t.lines.consumed + 1
		t.lines.consume(next, spanned)
		blank := len(t.row.field(0)) == 0 && t.row.filled() == 0
		if !blank && !bytes.Equal(bytes.TrimPrefix(text, []byte(utf8Mark)), t.headerLine) {
			return true
		}
	}
}

// gather splits the row that starts at offset. It returns the row's text, the offset after it, and
// the number of lines that it spans, which is 0 at the end.
func (t *Table) gather(offset int, delimiter byte) (text []byte, next, spanned int) {
	line, next, ok := t.lines.peek(offset)
	if !ok {
		t.row.ends = t.row.ends[:0]
		return nil, offset, 0
	}
	if n := len(line); n > 0 && line[n-1] == '\r' {
		line = line[:n-1]
	}
	if bytes.IndexByte(line, '"') < 0 {
		t.row.splitPlain(line, delimiter)
		return line, next, 1
	}
	state := t.row.split(line, delimiter, true)
	if state == openQuote {
		if end, spanned := t.spanLines(offset, next, delimiter); spanned > 0 {
			return t.lines.unread[offset:end], end, spanned
		}
		line = t.lines.unread[offset : offset+len(line)]
		t.row.split(line, delimiter, true)
	}
	if reached := len(t.row.ends); state != wellQuoted && reached < len(t.Header) {
		if t.row.split(line, delimiter, false); len(t.row.ends) > len(t.Header) {
			t.row.split(line, delimiter, true)
		}
	}
	return line, next, 1
}

// spanLines tries the line at offset, whose last quote is open, as the start of a row of several
// lines. It returns 0 lines if the quote is better taken for a stray one, which must not swallow the
// rows below.
func (t *Table) spanLines(offset, next int, delimiter byte) (end, spanned int) {
	allWhole := len(t.row.ends) == len(t.Header)
	for spanned = 2; spanned <= fieldLines; spanned++ {
		line, after, ok := t.lines.peek(next)
		if !ok || int64(after-offset) > t.lines.limit {
			break
		}
		next = after
		allWhole = allWhole && bytes.Count(line, []byte{delimiter}) == len(t.Header)-1
		if bytes.IndexByte(line, '"') < 0 {
			continue
		}
		state := t.row.split(t.lines.unread[offset:next], delimiter, false)
		if state == wellQuoted && !allWhole {
			return next, spanned
		}
		if state != openQuote {
			break
		}
	}
	return 0, 0
}

// Field returns a field of the row without its padding. It is empty for a column that the row or the
// table lacks, -1 included, and valid only until the next row.
func (t *Table) Field(column int) []byte { return t.row.field(column) }

// Width returns how many fields the row has, blank ones included.
func (t *Table) Width() int { return len(t.row.ends) }

// Line returns the line on which the row starts, counting from 1.
func (t *Table) Line() int { return t.line }

// Overlong reports whether the row has values beyond the header's last column, as it does when an
// unquoted delimiter has shifted them.
func (t *Table) Overlong() bool {
	return len(t.row.ends) > len(t.Header) && t.row.filled() > len(t.Header)
}

// Legacy reports whether some of the text so far was not Unicode, and was read as Windows-1252.
func (t *Table) Legacy() bool { return t.text.legacy }

// Err returns the failure that ended the rows early, if any.
func (t *Table) Err() error { return t.lines.failure() }

// Column returns the index of the first column of that name, as [Fold] sees it, or -1.
func (t *Table) Column(name string) int { return Index(t.Header, name) }

// Index returns the index of the first of names that equals name, as [Fold] sees it, or -1.
func Index(names []string, name string) int {
	name = Fold(name)
	return slices.IndexFunc(names, func(candidate string) bool { return Fold(candidate) == name })
}

// Require fails unless the table has each of the named columns exactly once.
func (t *Table) Require(names ...string) error {
	for _, name := range names {
		column := t.Column(name)
		if column < 0 {
			cure := "add it"
			unused := slices.DeleteFunc(slices.Clone(t.Header), func(h string) bool { return Index(names, h) >= 0 })
			if near := Nearest(name, unused); near != "" {
				cure = fmt.Sprintf("add it, or rename %q if that is meant", Show(near))
			}
			return fault.New(t.Name, fmt.Sprintf("there is no column %s (the header has: %s)", name, List(t.Header)), cure)
		}
		if Index(t.Header[column+1:], name) >= 0 {
			return fault.New(t.Name, "two columns are named "+name, "remove or rename one")
		}
	}
	return nil
}
