// Package jsonscan reads the large JSON files of both models, which are nearly all numbers.
package jsonscan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"rsuplan/internal/fault"
)

// Scanner reads JSON several times faster than encoding/json, and takes
// quoted numbers too. After the first fault every method returns at once.
type Scanner struct {
	text []byte
	at   int
	// field names what is being read, for messages.
	field string
	err   error
}

// Value returns a scanner of one field's value, for an UnmarshalJSON method.
func Value(text []byte, field string) *Scanner { return &Scanner{text: text, field: field} }

// ValueErr returns the first fault, without a line number, since a [Value] is not a whole file.
func (s *Scanner) ValueErr() error {
	var input *fault.Input
	if errors.As(s.err, &input) {
		input.Line = 0
	}
	return s.err
}

func (s *Scanner) fail(cause, cure string) {
	if s.err == nil {
		s.err = fault.At("", 1+bytes.Count(s.text[:s.at], []byte("\n")), cause, cure)
	}
	s.at = len(s.text)
}

func (s *Scanner) expected(what string) {
	if s.field != "" {
		what += " in " + strconv.Quote(s.field)
	}
	if s.at >= len(s.text) {
		s.fail("the file ends where "+what+" should follow", "it may be cut off: write or copy it again")
		return
	}
	found := s.text[s.at:min(len(s.text), s.at+16)]
	s.fail(fmt.Sprintf("expected %s, found %q", what, found), "correct it, or write the file with `rsuplan grid`")
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *Scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

func (s *Scanner) take(c byte) bool {
	if s.at < len(s.text) && s.text[s.at] == c || s.peek() == c {
		s.at++
		return true
	}
	return false
}

// Need takes the byte c, or fails for want of what.
func (s *Scanner) Need(c byte, what string) {
	if !s.take(c) {
		s.expected(what)
	}
}

// Null takes a null, if one is next.
func (s *Scanner) Null() bool {
	if s.peek() == 'n' && bytes.HasPrefix(s.text[s.at:], []byte("null")) {
		s.at += len("null")
		return true
	}
	return false
}

// List calls item with the scanner at each element.
func (s *Scanner) List(item func()) {
	if s.Need('[', "a list"); s.take(']') {
		return
	}
	for s.err == nil {
		if item(); !s.take(',') {
			s.Need(']', "a comma or the end of the list")
			return
		}
	}
}

// Object calls member with the scanner at each value that is not null. A key that member does not
// take is skipped, unless it looks like a slip for one of known that the object lacks.
func (s *Scanner) Object(known []string, member func(key string) bool) {
	if s.Need('{', "an object"); s.take('}') {
		return
	}
	seen := map[string]bool{}
	var unknown []string
	for more := true; more && s.err == nil; more = s.take(',') {
		key := s.String()
		s.Need(':', "a colon")
		if seen[key] {
			s.fail(fmt.Sprintf("the key %q appears twice", key), "keep one")
		}
		seen[key], s.field = true, key
		if !s.Null() && !member(key) {
			unknown = append(unknown, key)
			s.raw()
		}
	}
	s.Need('}', "a comma or the end of the object")
	for _, key := range unknown {
		if right, slips := fault.Nearest(key, known); slips <= 1+len(right)/5 && !seen[right] && s.err == nil {
			s.err = fault.New("", fmt.Sprintf("unknown key %q", key), fmt.Sprintf("did you mean %q?", right))
			s.at = len(s.text)
		}
	}
}

// raw returns the next value as it is written.
func (s *Scanner) raw() json.RawMessage {
	var value json.RawMessage
	s.peek()
	if json.NewDecoder(bytes.NewReader(s.text[s.at:])).Decode(&value) != nil {
		s.expected("a JSON value")
		return nil
	}
	s.at += len(value)
	return value
}

// String reads a string.
func (s *Scanner) String() string {
	if s.peek() != '"' {
		s.expected("a quoted name")
		return ""
	}
	var text string
	if value := s.raw(); value != nil && json.Unmarshal(value, &text) != nil {
		s.expected("a quoted name")
	}
	return text
}

// Name reads a string, or a number as its digits.
func (s *Scanner) Name() string {
	if c := s.peek(); c >= '0' && c <= '9' {
		return string(s.raw())
	}
	return s.String()
}

// digits reads the common case, a short whole number with no sign, or leaves the scanner as it is.
func (s *Scanner) digits() (int, bool) {
	value, end := 0, s.at
	for ; end < len(s.text) && s.text[end]-'0' <= 9; end++ {
		value = value*10 + int(s.text[end]-'0')
	}
	if end == s.at || end-s.at > 9 || end == len(s.text) || s.text[end] != ',' && s.text[end] != ']' {
		return 0, false
	}
	s.at = end
	return value, true
}

// exactDigits is how many decimal digits a float64 always holds.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// decimal reads a short number with no exponent, or leaves the scanner as it is. Both sides of its
// division are exact, so the result is the nearest float64.
func (s *Scanner) decimal() (float64, bool) {
	text, end, sign := s.text, s.at, 1.0
	if end < len(text) && text[end] == '-' {
		end, sign = end+1, -1
	}
	var value int64
	start := end
	for ; end < len(text) && text[end]-'0' <= 9; end++ {
		value = value*10 + int64(text[end]-'0')
	}
	whole, decimals := end-start, 0
	if end < len(text) && text[end] == '.' {
		for end++; end < len(text) && text[end]-'0' <= 9; end++ {
			value = value*10 + int64(text[end]-'0')
			decimals++
		}
	}
	if whole == 0 || whole+decimals > exactDigits || end == len(text) || text[end] != ',' && text[end] != ']' {
		return 0, false
	}
	s.at = end
	return sign * float64(value) / powersOfTen[decimals], true
}

// Number reads a number.
func (s *Scanner) Number() float64 {
	s.peek()
	if value, ok := s.decimal(); ok {
		return value
	}
	quoted := s.take('"')
	s.peek()
	end := s.at
	for end < len(s.text) && (s.text[end]-'0' <= 9 || bytes.IndexByte([]byte(".-+eE"), s.text[end]) >= 0) {
		end++
	}
	value, err := strconv.ParseFloat(string(s.text[s.at:end]), 64)
	if err != nil {
		s.expected("a number")
		return 0
	}
	if s.at = end; quoted {
		s.Need('"', "a number with a decimal point and no separators")
	}
	return value
}

// Whole reads a whole number that fits 32 bits.
func (s *Scanner) Whole() int {
	if value, ok := s.digits(); ok {
		return value
	}
	start := s.at
	value := s.Number()
	if value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
		s.at = start
		s.expected("a whole number under two billion")
		return 0
	}
	return int(value)
}

// Pair reads a list of two.
func Pair[T int | float64](s *Scanner, read func() T) (p [2]T) {
	s.Need('[', "a pair")
	p[0] = read()
	s.Need(',', "the second of a pair")
	p[1] = read()
	s.Need(']', "the end of a pair")
	return p
}

// Triple reads a whole number and two more numbers, such as [point, arrive, leave], which shape names.
func (s *Scanner) Triple(shape string) (place int, a, b float64) {
	s.Need('[', shape)
	place = s.Whole()
	s.Need(',', shape)
	a = s.Number()
	s.Need(',', shape)
	b = s.Number()
	s.Need(']', shape)
	return place, a, b
}
