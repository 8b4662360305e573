package textio

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode"
	"unicode/utf8"
)

// row is a line cut into fields. Field i ends at ends[i], and the next starts one byte later.
type row struct {
	text []byte
	ends []int
	// unquoted backs text when the line had quotes to take out.
	unquoted []byte
}

func (r *row) field(i int) []byte {
	if uint(i) >= uint(len(r.ends)) {
		return nil
	}
	start := 0
	if i > 0 {
		start = r.ends[i-1] + 1
	}
	field := r.text[start:r.ends[i]]
	if len(field) == 0 || isPlain(field[0]) && isPlain(field[len(field)-1]) {
		return field
	}
	return bytes.TrimFunc(field, isPadding)
}

func isPlain(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

func isPadding(r rune) bool { return r <= ' ' || unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// filled counts the fields up to the last that is not blank.
func (r *row) filled() int {
	n := len(r.ends)
	for n > 0 && len(r.field(n-1)) == 0 {
		n--
	}
	return n
}

// splitPlain cuts a line that has no quotes, eight bytes at a time.
func (r *row) splitPlain(line []byte, delimiter byte) {
	const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	ends, pattern, i := r.ends[:0], ones*uint64(delimiter), 0
	for ; i+8 <= len(line); i += 8 {
		word := binary.LittleEndian.Uint64(line[i:]) ^ pattern
		for hits := ^((word&low + low) | word | low); hits != 0; hits &= hits - 1 {
			ends = append(ends, i+bits.TrailingZeros64(hits)/8)
		}
	}
	for ; i < len(line); i++ {
		if line[i] == delimiter {
			ends = append(ends, i)
		}
	}
	ends = append(ends, len(line))
	r.text, r.ends = line, ends
}

// quoting is how a row's quotes keep to RFC 4180.
type quoting uint8

const (
	wellQuoted quoting = iota
	// strayQuote is a lone quote inside a quoted field.
	strayQuote
	// openQuote is a quoted field that the text does not close.
	openQuote
)

// split cuts text that may hold quotes, and reports the first fault in them. A badly quoted field
// runs to the next quote that stands before a delimiter if reach is set, else to the next delimiter.
func (r *row) split(text []byte, delimiter byte, reach bool) quoting {
	out, ends, worst := r.unquoted[:0], r.ends[:0], wellQuoted
	for {
		body := skipSpaces(text, delimiter)
		end := -1
		if len(body) > 0 && body[0] == '"' {
			text = body[1:]
			var state quoting
			if end, state = closingQuote(text, delimiter); worst == wellQuoted {
				worst = state
			}
			if state != wellQuoted && reach {
				end = quoteBeforeDelimiter(text, delimiter)
				reach = end >= 0
			}
			if state == strayQuote && end < 0 {
				text = body
			}
		}
		if end >= 0 {
			out = appendUnescaped(out, text[:end])
			text = skipSpaces(text[end+1:], delimiter)
		} else {
			if end = bytes.IndexByte(text, delimiter); end < 0 {
				end = len(text)
			}
			out, text = append(out, text[:end]...), text[end:]
		}
		ends = append(ends, len(out))
		if len(text) == 0 {
			r.text, r.unquoted, r.ends = out, out, ends
			return worst
		}
		out, text = append(out, delimiter), text[1:]
	}
}

// closingQuote finds the end of a field whose opening quote lies just before text, or -1.
func closingQuote(text []byte, delimiter byte) (int, quoting) {
	for at := 0; ; at += 2 {
		i := bytes.IndexByte(text[at:], '"')
		if i < 0 {
			return -1, openQuote
		}
		at += i
		if endsField(text[at+1:], delimiter) {
			return at, wellQuoted
		}
		if text[at+1] != '"' {
			return -1, strayQuote
		}
	}
}

func quoteBeforeDelimiter(text []byte, delimiter byte) int {
	for at, b := range text {
		if b == '"' && endsField(text[at+1:], delimiter) {
			return at
		}
	}
	return -1
}

func endsField(rest []byte, delimiter byte) bool {
	rest = skipSpaces(rest, delimiter)
	return len(rest) == 0 || rest[0] == delimiter
}

func skipSpaces(text []byte, delimiter byte) []byte {
	for len(text) > 0 && text[0] <= ' ' && text[0] != delimiter {
		text = text[1:]
	}
	return text
}

func appendUnescaped(out, text []byte) []byte {
	for {
		i := bytes.IndexByte(text, '"')
		if i < 0 {
			return append(out, text...)
		}
		out, text = append(out, text[:i+1]...), bytes.TrimPrefix(text[i+1:], []byte{'"'})
	}
}
