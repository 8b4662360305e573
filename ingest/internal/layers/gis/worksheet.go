package gis

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// mergedCells bounds the cells that merged ranges may fill.
const mergedCells = 1 << 22

// readSheet gives each row that has a value. Every cell of a merged range has the range's value, as a
// reader of the sheet sees it.
func (b *book) readSheet(name string, visit func(*Record)) error {
	r, err := b.openPart(name)
	if r == nil {
		return cmp.Or(err, damaged(b.file, "workbook"))
	}
	defer r.Close()
	text, err := textio.DecodeXML(b.file, r)
	if err != nil {
		return err
	}
	scanner := xmlscan.New(b.ctx, text, b.file, b.limits)
	var rows []Record
	var merged []string
	for scanner.Next() {
		switch name := localName(scanner); {
		case scanner.End():
		case name == "row":
			row := Record{Line: 1}
			if len(rows) > 0 {
				row.Line = rows[len(rows)-1].Line + 1
			}
			if number, ok := textio.Whole(scanner.Attr("r")); ok {
				row.Line = max(row.Line, number)
			}
			if err := b.readRow(scanner, &row); err != nil {
				return err
			}
			rows = append(rows, row)
		case name == "mergeCell":
			merged = append(merged, string(scanner.Attr("ref")))
		}
	}
	if err := scanner.Err(); err != nil {
		return err
	}
	if !unmerge(rows, merged) {
		return fault.New(b.file, "too many of its cells are merged", "save the sheet as CSV")
	}
	for i := range rows {
		if len(rows[i].Values) > 0 {
			visit(&rows[i])
		}
	}
	return nil
}

func localName(s *xmlscan.Scanner) string { return s.Name()[strings.IndexByte(s.Name(), ':')+1:] }

func (b *book) readRow(s *xmlscan.Scanner, row *Record) error {
	for column, depth := -1, s.Depth(); s.Child(depth); {
		if localName(s) != "c" {
			continue
		}
		named, _ := reference(string(s.Attr("r")))
		if column = max(column+1, named); column >= MaxColumns {
			return damaged(b.file, "workbook")
		}
		kind := string(s.Attr("t"))
		style, _ := textio.Whole(s.Attr("s"))
		var texts []string
		formula := false
		for s.Next() && (!s.End() || s.Depth() > depth+1) {
			if name := localName(s); s.End() && (name == "v" || name == "t") {
				texts = append(texts, s.Text())
			} else if name == "f" {
				formula = true
			}
		}
		switch text := strings.Join(texts, " "); {
		case formula && text == "" && kind != "str":
			return fault.At(b.file, row.Line, "a formula has no stored result", "open the workbook in a spreadsheet program and save it again")
		case text == "":
		case kind == "s":
			index, ok := textio.Whole([]byte(text))
			if !ok || index >= len(b.strings) {
				return damaged(b.file, "workbook")
			}
			row.add(column, b.strings[index])
		case kind == "b":
			row.add(column, strconv.FormatBool(text == "1"))
		case kind == "" || kind == "n":
			row.add(column, b.number(text, style))
		default:
			row.add(column, text)
		}
	}
	return nil
}

// reference reads "C7" as column 2 and line 7.
func reference(text string) (column, line int) {
	digits := strings.TrimLeft(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range text[:len(text)-len(digits)] {
		column = min(column*26+int(letter-'A')+1, MaxColumns+1)
	}
	line, _ = textio.Whole([]byte(digits))
	return column - 1, line
}

// unmerge copies the first cell of each range, such as "A2:A5", to its others. It reports whether they were few enough.
func unmerge(rows []Record, ranges []string) bool {
	byColumn := func(a, b Value) int { return cmp.Compare(a.Column, b.Column) }
	added, left := map[int][]Value{}, mergedCells
	for _, text := range ranges {
		from, to, _ := strings.Cut(text, ":")
		west, top := reference(from)
		east, bottom := reference(to)
		first, found := slices.BinarySearchFunc(rows, top, func(r Record, line int) int { return cmp.Compare(r.Line, line) })
		if !found || east < west || east >= MaxColumns {
			continue
		}
		at, found := slices.BinarySearchFunc(rows[first].Values, Value{Column: west}, byColumn)
		for i := first; found && i < len(rows) && rows[i].Line <= bottom; i++ {
			if left -= east - west + 1; left < 0 {
				return false
			}
			for column := west; column <= east; column++ {
				added[i] = append(added[i], Value{column, rows[first].Values[at].Text})
			}
		}
	}
	for i, values := range added {
		values = append(values, rows[i].Values...)
		slices.SortStableFunc(values, byColumn)
		rows[i].Values = slices.CompactFunc(values, func(a, b Value) bool { return a.Column == b.Column })
	}
	return true
}
