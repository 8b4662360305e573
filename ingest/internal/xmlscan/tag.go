package xmlscan

import (
	"bytes"
	"iter"
	"strconv"
	"unicode/utf8"
)

// What parseTag returns in place of a length.
const (
	incomplete = 0
	malformed  = -1
)

const (
	letter = iota
	space
	delimiter
)

var classes = [256]uint8{
	' ': space, '\t': space, '\r': space, '\n': space,
	'<': delimiter, '>': delimiter, '/': delimiter, '=': delimiter, '"': delimiter, '\'': delimiter,
}

type attribute struct {
	name, raw []byte
}

// Attr returns the value of one of the start tag's attributes, unescaped, or nil if it has none.
func (s *Scanner) Attr(name string) []byte {
	for i := range s.attrs {
		if string(s.attrs[i].name) == name {
			return unescape(s.attrs[i].raw)
		}
	}
	return nil
}

// Attrs yields the names and unescaped values of the start tag's attributes.
func (s *Scanner) Attrs() iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for _, a := range s.attrs {
			if !yield(a.name, unescape(a.raw)) {
				return
			}
		}
	}
}

func skip(b []byte, i int, class uint8) int {
	for i < len(b) && classes[b[i]] == class {
		i++
	}
	return i
}

// parseTag reads the tag that b begins with, and returns its length and name.
func (s *Scanner) parseTag(b []byte) (int, []byte) {
	s.attrs = s.attrs[:0]
	first := 1
	if s.end = len(b) > 1 && b[1] == '/'; s.end {
		first++
	}
	i := skip(b, first, letter)
	name := b[first:i]
	for {
		i = skip(b, i, space)
		switch {
		case i >= len(b), b[i] == '/' && i+1 == len(b):
			return incomplete, nil
		case len(name) == 0:
			return malformed, nil
		case b[i] == '>':
			return i + 1, name
		case s.end:
			return malformed, nil
		case b[i] == '/' && b[i+1] == '>':
			s.empty = true
			return i + 2, name
		}
		if i = s.parseAttribute(b, i); i <= 0 {
			return i, nil
		}
	}
}

// parseAttribute reads key="value" at b[from], and returns where it ends.
func (s *Scanner) parseAttribute(b []byte, from int) int {
	nameEnd := skip(b, from, letter)
	equals := skip(b, nameEnd, space)
	quote := skip(b, equals+1, space)
	if quote >= len(b) {
		return incomplete
	}
	if nameEnd == from || b[equals] != '=' || b[quote] != '"' && b[quote] != '\'' {
		return malformed
	}
	value := b[quote+1:]
	length := bytes.IndexByte(value, b[quote])
	if length < 0 {
		return incomplete
	}
	s.attrs = append(s.attrs, attribute{name: b[from:nameEnd], raw: value[:length:length]})
	return quote + length + 2
}

// unescape resolves entities and, as XML asks of attributes, turns tabs and line breaks into spaces.
// An ampersand that begins no entity stays.
func unescape(raw []byte) []byte {
	for _, c := range raw {
		if c == '&' || c < ' ' {
			return rewrite(raw)
		}
	}
	return raw
}

func rewrite(raw []byte) []byte {
	out := make([]byte, 0, len(raw))
	for i := 0; i < len(raw); i++ {
		switch c := raw[i]; {
		case c == '&':
			r, length := entity(raw[i:])
			out = utf8.AppendRune(out, r)
			i += length - 1
		case c == '\r' && i+1 < len(raw) && raw[i+1] == '\n':
		case classes[c] == space:
			out = append(out, ' ')
		default:
			out = append(out, c)
		}
	}
	return out
}

// entity returns the character that b, which begins with '&', stands for, and the bytes it takes.
func entity(b []byte) (rune, int) {
	const longest = len("&#x0010FFFF;")
	name, _, found := bytes.Cut(b[1:min(len(b), longest)], []byte{';'})
	if !found {
		return '&', 1
	}
	length := len(name) + 2
	switch string(name) {
	case "amp":
		return '&', length
	case "lt":
		return '<', length
	case "gt":
		return '>', length
	case "quot":
		return '"', length
	case "apos":
		return '\'', length
	}
	digits, numeric := bytes.CutPrefix(name, []byte{'#'})
	base := 10
	if hex, ok := bytes.CutPrefix(digits, []byte{'x'}); ok {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(string(digits), base, 21)
	if !numeric || err != nil {
		return '&', 1
	}
	return rune(code), length
}
