package jsonscan

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"rsuplan/internal/fault"
)

// The formats of the two models' files.
const (
	CellInstance   = "rsuplan-instance/1"
	CellPlan       = "rsuplan-plan/1"
	StreetInstance = "rsuplan-streets/1"
	StreetPlan     = "rsuplan-street-plan/1"
)

var byteOrderMark = []byte("\ufeff")

// Text reads all of r, less a byte-order mark. A buffer is read in place.
func Text(r io.Reader) ([]byte, error) {
	buffer, whole := r.(*bytes.Buffer)
	if !whole {
		buffer = &bytes.Buffer{}
		if _, err := buffer.ReadFrom(r); err != nil {
			return nil, err
		}
	}
	text := bytes.TrimPrefix(buffer.Next(buffer.Len()), byteOrderMark)
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, fault.New("", "the file is empty", "write or copy it again")
	}
	return text, nil
}

// File reads text as one object of the given format. It calls member for each other key, as
// [Scanner.Object] does.
func File(text []byte, format string, known []string, member func(s *Scanner, key string) bool) error {
	// The format is looked for first, since another format's values may not read as this one's do.
	stated := Format(text)
	if stated != "" && stated != format {
		return CheckFormat(stated, format)
	}
	s := &Scanner{text: text}
	s.Object(append([]string{"format"}, known...), func(key string) bool {
		if key != "format" {
			return member(s, key)
		}
		stated = s.String()
		return true
	})
	if s.field = ""; s.peek() != 0 {
		s.expected("the end of the file")
	}
	if s.err != nil {
		return s.err
	}
	return CheckFormat(stated, format)
}

// Format returns the "format" that a JSON object states, or "" if none can be read. It stops at that
// key, which usually comes first.
func Format(text []byte) string {
	s := &Scanner{text: bytes.TrimPrefix(text, byteOrderMark)}
	for more := s.take('{'); more; more = s.take(',') {
		key := s.String()
		if s.Need(':', "a colon"); key == "format" {
			return s.String()
		}
		s.raw()
	}
	return ""
}

// SameFamily reports whether two formats differ at most in their version.
func SameFamily(a, b string) bool {
	a, _, _ = strings.Cut(a, "/")
	b, _, _ = strings.Cut(b, "/")
	return a == b
}

// CheckFormat says what to do about a file whose format is none of those wanted.
func CheckFormat(got string, wanted ...string) error {
	if slices.Contains(wanted, got) {
		return nil
	}
	for _, want := range wanted {
		if SameFamily(got, want) {
			return fault.New("", fmt.Sprintf("the format is %q, and this rsuplan reads only %q", got, want), "use a newer rsuplan")
		}
	}
	want := wanted[0]
	cause := fmt.Sprintf("the format is %q, not %q", got, want)
	switch {
	case got == "":
		return fault.New("", `the "format" key is missing`, fmt.Sprintf(`add "format": %q`, want))
	case got == StreetInstance && want == CellInstance:
		return fault.New("", cause, "this instance is for --model streets")
	case got == CellInstance && want == StreetInstance:
		return fault.New("", cause, "this instance is for --model cells")
	default:
		return fault.New("", cause, "check that this is the right file")
	}
}
