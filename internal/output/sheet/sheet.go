// Package sheet writes CSV that a spreadsheet opens without running or garbling users' text.
package sheet

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"
	"unicode"
)

// Text guards a cell of users' text. A spreadsheet runs a cell that begins like a formula, even a
// quoted one, so such a cell gets the apostrophe that marks it as text.
func Text(text string) string {
	if strings.IndexAny(strings.TrimLeftFunc(text, isBlank), "=+-@＝＋－＠") == 0 {
		return "'" + text
	}
	return text
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }

// Number writes v in full and with no exponent.
func Number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// Encode returns rows as CSV. Excel reads UTF-8 only after a byte order mark, which scripts would
// rather not meet, so there is one only when some text is not ASCII.
func Encode(rows [][]string) []byte {
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(rows) // a buffer takes every write
	if bytes.ContainsFunc(out.Bytes(), func(r rune) bool { return r > unicode.MaxASCII }) {
		return append([]byte("\ufeff"), out.Bytes()...)
	}
	return out.Bytes()
}
