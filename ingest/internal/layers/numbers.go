package layers

import (
	"fmt"
	"strings"

	"rsuplan/internal/fileio/textio"
)

// numberFormat is the decimal mark of some columns.
type numberFormat byte

// read lets a value that shows its own mark overrule its column's.
func (f numberFormat) read(text string) (float64, bool) {
	if !strings.ContainsAny(text, ".,") {
		return textio.Float([]byte(text))
	}
	mark := textio.DecimalMark(text)
	if mark == 0 {
		mark = byte(f)
	}
	return textio.Number(text, mark)
}

func isNumber(text string) bool {
	_, ok := numberFormat('.').read(text)
	return ok
}

// markTally is what the values of some columns say of their decimal mark.
type markTally struct {
	points, commas int
	// unclear counts values such as 1.234, of which the first is example; hundreds counts those such as 234.
	unclear, hundreds int
	example           string
	line              int
}

func (s *sheet) tallyMarks(columns ...int) markTally {
	var t markTally
	// Coordinates repeat down a file of readings, and need be judged only once.
	type verdict struct {
		text   string
		mark   byte
		number bool
	}
	last := make([]verdict, len(columns))
	for i := range s.rows {
		for c, column := range columns {
			text := s.rows[i].get(column)
			if !strings.ContainsAny(text, ".,") {
				if len(text) == 3 {
					t.hundreds++
				}
				continue
			}
			if last[c].text != text {
				last[c] = verdict{text, textio.DecimalMark(text), isNumber(text)}
			}
			switch mark := last[c].mark; {
			case !last[c].number:
			case mark == '.':
				t.points++
			case mark == ',':
				t.commas++
			default:
				if t.unclear++; t.unclear == 1 {
					t.example, t.line = text, s.rows[i].line
				}
			}
		}
	}
	return t
}

// proven returns the mark that most values show, or 0.
func (t markTally) proven() byte {
	switch {
	case t.commas > t.points:
		return ','
	case t.points > 0:
		return '.'
	}
	return 0
}

// separator is the mark in the unclear example.
func (t markTally) separator() byte { return t.example[strings.IndexAny(t.example, ".,")] }

// grouping is the format in which the unclear values hold thousands.
func (t markTally) grouping() numberFormat { return numberFormat('.' + ',' - t.separator()) }

// format settles whether 1.234 in the columns is about one or about a thousand: by their other values,
// else by the coordinates. Where it must guess, it says so.
func (s *sheet) format(columns ...int) numberFormat {
	t := s.tallyMarks(columns...)
	switch {
	case t.unclear == 0 || t.proven() != 0:
		return numberFormat(t.proven())
	case s.decimal != 0 && s.decimal != t.separator():
		return t.grouping()
	}
	// Whole hundreds among the values mean that the others are whole thousands.
	format := t.grouping()
	if s.decimal != 0 && t.hundreds*10 < t.unclear {
		format = numberFormat(s.decimal)
	}
	value, _ := format.read(t.example)
	s.notes.Warn(s.name, t.line, fmt.Sprintf("%q could hold a decimal mark or a thousands separator, and is read as %v; write plain numbers if that is wrong",
		textio.Show(t.example), value))
	return format
}
