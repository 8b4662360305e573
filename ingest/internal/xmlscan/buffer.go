package xmlscan

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"rsuplan/internal/fault"
)

const textKept = 4096

// fill drops what has been read and reads more. It reports whether anything came.
func (s *Scanner) fill() (bool, error) {
	if s.drained {
		return false, nil
	}
	if err := s.ctx.Err(); err != nil {
		return false, err
	}
	s.start = s.pos
	s.Line()
	s.buf = s.buf[:copy(s.buf, s.buf[s.pos:])]
	s.pos, s.start, s.counted = 0, 0, 0
	kept := len(s.buf)
	s.buf = slices.Grow(s.buf, kept)
	// Filling the buffer whole keeps a long tag from being parsed anew after every short read.
	for len(s.buf) < cap(s.buf) && !s.drained {
		n, err := s.reader.Read(s.buf[len(s.buf):cap(s.buf)])
		s.buf = s.buf[:len(s.buf)+n]
		switch {
		case err == nil:
		case fault.IsInput(err):
			return false, err
		case errors.Is(err, io.ErrUnexpectedEOF):
			s.start = len(s.buf)
			return false, s.cutOff()
		case errors.Is(err, io.EOF):
			s.drained = true
		default:
			return false, err
		}
	}
	return len(s.buf) > kept, nil
}

// buffered reports whether n unread bytes are at hand, reading more if need be.
func (s *Scanner) buffered(n int) (bool, error) {
	if len(s.buf)-s.pos < n {
		if _, err := s.fill(); err != nil {
			return false, err
		}
	}
	return len(s.buf)-s.pos >= n, nil
}

// extend reads more of a tag that has to fit the buffer whole.
func (s *Scanner) extend() error {
	if int64(len(s.buf)-s.pos) > s.limits.LineBytes {
		return s.tooLong()
	}
	return s.more()
}

// more reads on where the file must not end.
func (s *Scanner) more() error {
	came, err := s.fill()
	if err == nil && !came {
		return s.cutOff()
	}
	return err
}

// skipText moves to the next '<'.
func (s *Scanner) skipText() error {
	for {
		for s.pos < len(s.buf) && classes[s.buf[s.pos]] == space && len(s.text) == 0 {
			s.pos++
		}
		rest := s.buf[s.pos:]
		length := 0
		if len(rest) > 0 && rest[0] != '<' {
			if length = bytes.IndexByte(rest, '<'); length < 0 {
				length = len(rest)
			}
			if !s.rooted && len(bytes.Trim(rest[:length], "\ufeff \t\r\n")) > 0 {
				return fault.New(s.file, "it is not XML", "check that it is the right file")
			}
			s.keep(rest[:length])
		}
		s.pos += length
		s.start = s.pos
		if length < len(rest) {
			return nil
		}
		if came, err := s.fill(); err != nil {
			return err
		} else if !came {
			return s.atEndOfFile()
		}
	}
}

func (s *Scanner) keep(text []byte) {
	s.text = append(s.text, text[:min(len(text), textKept-len(s.text))]...)
}

func (s *Scanner) atEndOfFile() error {
	switch {
	case !s.rooted:
		return fault.New(s.file, "it is empty", cureDownload)
	case len(s.open) > 0:
		return s.cutOff()
	}
	return errFinished
}

// skipMarkup passes a comment, a processing instruction, a CDATA section or a declaration.
func (s *Scanner) skipMarkup() error {
	rest := s.buf[s.pos:]
	switch {
	case rest[1] == '?':
		return s.skipBetween("<?", "?>", false)
	case bytes.HasPrefix(rest, []byte("<!--")):
		return s.skipBetween("<!--", "-->", false)
	case bytes.HasPrefix(rest, []byte("<![CDATA[")):
		return s.skipBetween("<![CDATA[", "]]>", true)
	}
	return s.skipDeclaration()
}

// skipBetween streams, since a commented-out part of a file may be of any length.
func (s *Scanner) skipBetween(opening, closing string, isText bool) error {
	s.pos += len(opening)
	for {
		rest := s.buf[s.pos:]
		length := bytes.Index(rest, []byte(closing))
		found := length >= 0
		if !found {
			length = max(0, len(rest)-len(closing))
		}
		if isText {
			s.keep(bytes.ReplaceAll(rest[:length], []byte("&"), []byte("&amp;")))
		}
		s.pos += length
		if found {
			s.pos += len(closing)
			return nil
		}
		if err := s.more(); err != nil {
			return err
		}
	}
}

// skipDeclaration passes <!DOCTYPE ...>. Entities of a file's own are refused: expanding them can
// exhaust memory, and leaving them would misread the values that use them.
func (s *Scanner) skipDeclaration() error {
	for {
		rest := s.buf[s.pos:]
		length := bytes.IndexAny(rest, "[>")
		if length >= 0 && rest[length] == '[' {
			return s.Fault("it declares XML entities of its own, which are not read", "expand them with xmllint --noent --dropdtd")
		}
		if length >= 0 {
			if words := bytes.Fields(rest[:length]); len(words) > 1 && bytes.EqualFold(words[1], []byte("html")) {
				return s.webPage()
			}
			s.pos += length + 1
			return nil
		}
		if err := s.extend(); err != nil {
			return err
		}
	}
}
