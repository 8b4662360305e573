// Package xmlscan streams the tags of a large XML data file. It allocates nothing for most tags,
// keeps to the limits on nesting and tag length, and reports what is wrong as a [fault.Input].
package xmlscan

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

const (
	bufferBytes = 64 << 10
	namesKept   = 256

	cureDownload = "download or export it again"
)

// Scanner steps through start and end tags; <a/> gives both. Its slices last until the next step.
type Scanner struct {
	ctx    context.Context
	reader io.Reader
	file   string
	limits config.Limits

	// buf[pos:] is unread. The current tag begins at start; line is the line of buf[counted].
	buf                 []byte
	pos, start, counted int
	line                int
	drained             bool

	name       string
	attrs      []attribute
	text       []byte
	end, empty bool
	open       []string
	rooted     bool
	names      map[string]string
	lastName   string
	done       bool
	err        error
}

// New returns a scanner of UTF-8 text. Faults call it file.
func New(ctx context.Context, r io.Reader, file string, limits config.Limits) *Scanner {
	return &Scanner{
		ctx: ctx, reader: r, file: file, limits: limits,
		buf: make([]byte, 0, bufferBytes), line: 1, names: map[string]string{},
	}
}

// Next moves to the next tag. It returns false at the end of the file or at a fault; see [Scanner.Err].
func (s *Scanner) Next() bool {
	if s.done {
		return false
	}
	if s.end {
		s.open = s.open[:len(s.open)-1]
	}
	s.attrs, s.text = s.attrs[:0], s.text[:0]
	s.end, s.empty = s.empty, false
	if s.end {
		return true
	}
	if err := s.advance(); err != nil {
		s.done = true
		if !errors.Is(err, errFinished) {
			s.err = err
		}
	}
	return !s.done
}

// Child moves to the next start tag directly inside the open element at depth, passing over anything
// deeper. It returns false at that element's end tag, or at a fault.
func (s *Scanner) Child(depth int) bool {
	for s.Next() {
		switch {
		case s.end && len(s.open) <= depth:
			return false
		case !s.end && len(s.open) == depth+1:
			return true
		}
	}
	return false
}

// Finish reads on to the end of the file and returns [Scanner.Err].
func (s *Scanner) Finish() error {
	for s.Next() {
		continue
	}
	return s.err
}

// Err returns what stopped the scan, or nil if the document was whole.
func (s *Scanner) Err() error { return s.err }

// Name returns the element's name.
func (s *Scanner) Name() string { return s.name }

// End reports whether the tag is an end tag.
func (s *Scanner) End() bool { return s.end }

// Depth returns the element's depth, the same at its start and its end. The root's is 1.
func (s *Scanner) Depth() int { return len(s.open) }

// Text returns the beginning of the text that came just before the tag, trimmed.
func (s *Scanner) Text() string { return strings.TrimSpace(string(unescape(s.text))) }

// Line returns the line on which the tag begins.
func (s *Scanner) Line() int {
	s.line += bytes.Count(s.buf[s.counted:s.start], []byte{'\n'})
	s.counted = s.start
	return s.line
}

// Fault returns a fault at the current tag.
func (s *Scanner) Fault(cause, cure string) error { return fault.At(s.file, s.Line(), cause, cure) }

var errFinished = errors.New("the document is finished")

func (s *Scanner) advance() error {
	for {
		if err := s.skipText(); err != nil {
			return err
		}
		if _, err := s.buffered(len("<![CDATA[")); err != nil {
			return err
		}
		if rest := s.buf[s.pos:]; len(rest) < 2 || rest[1] != '!' && rest[1] != '?' {
			return s.readTag()
		}
		if err := s.skipMarkup(); err != nil {
			return err
		}
	}
}

func (s *Scanner) readTag() error {
	for {
		length, name := s.parseTag(s.buf[s.pos:])
		switch {
		case length == malformed:
			return s.malformed()
		case int64(length) > s.limits.LineBytes:
			return s.tooLong()
		case length != incomplete:
			s.pos += length
			if s.end {
				return s.leave(name)
			}
			return s.enter(name)
		}
		if err := s.extend(); err != nil {
			return err
		}
	}
}

func (s *Scanner) enter(name []byte) error {
	s.name = s.intern(name)
	if len(s.open) == 0 {
		switch {
		case s.rooted:
			return s.Fault("a second XML document follows the first", "keep each in a file of its own")
		case strings.EqualFold(s.name, "html"):
			return s.webPage()
		}
		s.rooted = true
	}
	if int64(len(s.open)) >= s.limits.XMLDepth {
		return s.Fault(fmt.Sprintf("elements are nested more than %d deep", s.limits.XMLDepth),
			"if that is right, raise --limit-xml-depth")
	}
	s.open = append(s.open, s.name)
	return nil
}

func (s *Scanner) leave(name []byte) error {
	if len(s.open) == 0 {
		return s.Fault(fmt.Sprintf("%.60q is closed but was never opened", name), "mend the XML")
	}
	s.name = s.open[len(s.open)-1]
	if s.name != string(name) {
		return s.Fault(fmt.Sprintf("%.60q is closed while %.60q is open", name, s.name), "mend the XML")
	}
	return nil
}

func (s *Scanner) intern(name []byte) string {
	if s.lastName == string(name) {
		return s.lastName
	}
	known, ok := s.names[string(name)]
	if !ok {
		known = string(name)
		if len(s.names) < namesKept {
			s.names[known] = known
		}
	}
	s.lastName = known
	return known
}

func (s *Scanner) malformed() error {
	const shown = len("<html")
	if rest := s.buf[s.pos:]; !s.rooted && len(rest) >= shown && bytes.EqualFold(rest[:shown], []byte("<html")) {
		return s.webPage()
	}
	return s.Fault("a tag is not well-formed XML", `write it as <name key="value">`)
}

func (s *Scanner) tooLong() error {
	return s.Fault(fmt.Sprintf("a tag is longer than %d bytes", s.limits.LineBytes),
		"if that is right, raise --limit-line-bytes")
}

func (s *Scanner) webPage() error {
	return fault.New(s.file, "it is an HTML page, such as a server's error page, so the data is incomplete", cureDownload)
}

func (s *Scanner) cutOff() error {
	return s.Fault("the file is cut off here, so the data is incomplete", cureDownload)
}
