package model

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"rsuplan/internal/fault"
)

// scanner reads JSON that is nearly all numbers, several times faster than encoding/json, and takes
// quoted numbers too. After the first fault every method returns at once.
type scanner struct {
	text []byte
	at   int
	// field names what is being read, for messages.
	field string
	err   error
}

func (s *scanner) fail(cause, cure string) {
	if s.err == nil {
		s.err = fault.At("", 1+bytes.Count(s.text[:s.at], []byte("\n")), cause, cure)
	}
	s.at = len(s.text)
}

func (s *scanner) expected(what string) {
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
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

func (s *scanner) take(c byte) bool {
	if s.at < len(s.text) && s.text[s.at] == c || s.peek() == c {
		s.at++
		return true
	}
	return false
}

func (s *scanner) need(c byte, what string) {
	if !s.take(c) {
		s.expected(what)
	}
}

func (s *scanner) null() bool {
	if s.peek() == 'n' && bytes.HasPrefix(s.text[s.at:], []byte("null")) {
		s.at += len("null")
		return true
	}
	return false
}

// list calls item with the scanner at each element.
func (s *scanner) list(item func()) {
	if s.need('[', "a list"); s.take(']') {
		return
	}
	for s.err == nil {
		if item(); !s.take(',') {
			s.need(']', "a comma or the end of the list")
			return
		}
	}
}

// object calls member with the scanner at each value that is not null. A key that member does not
// take is skipped, unless it looks like a slip for one of known that the object lacks.
func (s *scanner) object(known []string, member func(key string) bool) {
	if s.need('{', "an object"); s.take('}') {
		return
	}
	seen := map[string]bool{}
	var unknown []string
	for more := true; more && s.err == nil; more = s.take(',') {
		key := s.string()
		s.need(':', "a colon")
		if seen[key] {
			s.fail(fmt.Sprintf("the key %q appears twice", key), "keep one")
		}
		seen[key], s.field = true, key
		if !s.null() && !member(key) {
			unknown = append(unknown, key)
			s.raw()
		}
	}
	s.need('}', "a comma or the end of the object")
	for _, key := range unknown {
		if right, slips := fault.Nearest(key, known); slips <= 1+len(right)/5 && !seen[right] && s.err == nil {
			s.err = fault.New("", fmt.Sprintf("unknown key %q", key), fmt.Sprintf("did you mean %q?", right))
			s.at = len(s.text)
		}
	}
}

// raw returns the next value as it is written.
func (s *scanner) raw() json.RawMessage {
	var value json.RawMessage
	s.peek()
	if json.NewDecoder(bytes.NewReader(s.text[s.at:])).Decode(&value) != nil {
		s.expected("a JSON value")
		return nil
	}
	s.at += len(value)
	return value
}

func (s *scanner) string() string {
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

// name reads a string, or a number as its digits.
func (s *scanner) name() string {
	if c := s.peek(); c >= '0' && c <= '9' {
		return string(s.raw())
	}
	return s.string()
}

// digits reads the common case, a short whole number with no sign, or leaves the scanner as it is.
func (s *scanner) digits() (int, bool) {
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

func (s *scanner) number() float64 {
	if value, ok := s.digits(); ok {
		return float64(value)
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
		s.need('"', "a number with a decimal point and no separators")
	}
	return value
}

func (s *scanner) whole() int {
	if value, ok := s.digits(); ok {
		return value
	}
	start := s.at
	value := s.number()
	if value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
		s.at = start
		s.expected("a whole number under two billion")
		return 0
	}
	return int(value)
}

func pair[T int | float64](s *scanner, read func() T) (p [2]T) {
	s.need('[', "a pair")
	p[0] = read()
	s.need(',', "the second of a pair")
	p[1] = read()
	s.need(']', "the end of a pair")
	return p
}

// visits appends a list of visits to into.
func (s *scanner) visits(into Visits) Visits {
	s.list(func() {
		var v Visit
		s.need('[', "[cell, first slot, last slot]")
		v.Cell = s.whole()
		s.need(',', "a visit's first slot")
		v.First = s.whole()
		s.need(',', "a visit's last slot")
		v.Last = s.whole()
		s.need(']', "the end of [cell, first slot, last slot]")
		into = append(into, v)
	})
	return into
}
