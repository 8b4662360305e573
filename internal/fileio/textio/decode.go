package textio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const (
	utf8Mark = "\xef\xbb\xbf"
	// sniffSize is enough for an XML declaration, and to tell unmarked UTF-16 from UTF-8.
	sniffSize = 256
)

// Decode returns r as valid UTF-8 with no byte-order mark. It knows UTF-32 by its mark, and UTF-16
// by its mark or its zero bytes. In any other text, bytes that are not UTF-8 are read as Windows-1252.
func Decode(r io.Reader) io.Reader { return &decoder{source: r} }

// decoder looks at its source only when first read, so that Decode cannot fail.
type decoder struct {
	source io.Reader
	// text is the source in an encoding that agrees with ASCII.
	text io.Reader
	// mended is output not yet handed on; partial is the start of a character cut by a read.
	mended, partial []byte
	err             error
	// legacy says that some byte was read as Windows-1252.
	legacy bool
}

func (d *decoder) Read(p []byte) (int, error) {
	if d.text == nil {
		d.text, _, d.err = unmark(d.source)
	}
	for len(d.mended) == 0 && d.err == nil && len(p) > 0 {
		if len(p) >= 2*utf8.UTFMax {
			if n := d.fill(p); n > 0 {
				return n, nil
			}
			continue
		}
		spare := make([]byte, sniffSize)
		if n := d.fill(spare); n > 0 {
			d.mended = spare[:n]
		}
	}
	if len(d.mended) == 0 {
		return 0, d.err
	}
	n := copy(p, d.mended)
	d.mended = d.mended[n:]
	return n, nil
}

// fill reads into p and returns the length read if it is valid as it stands. If not, it returns 0
// and leaves the text in d.mended.
func (d *decoder) fill(p []byte) int {
	held := copy(p, d.partial)
	n, err := d.text.Read(p[held:])
	chunk := p[:held+n]
	d.err, d.partial = err, d.partial[:0]
	for back := 1; err == nil && back < utf8.UTFMax && back <= len(chunk); back++ {
		if tail := chunk[len(chunk)-back:]; utf8.RuneStart(tail[0]) {
			if !utf8.FullRune(tail) {
				d.partial, chunk = append(d.partial, tail...), chunk[:len(chunk)-back]
			}
			break
		}
	}
	if utf8.Valid(chunk) {
		return len(chunk)
	}
	d.legacy = true
	d.mended = make([]byte, 0, len(chunk)+len(chunk)/8)
	for len(chunk) > 0 {
		char, size := utf8.DecodeRune(chunk)
		if char == utf8.RuneError && size == 1 {
			char = legacyRune(chunk[0])
		}
		d.mended, chunk = utf8.AppendRune(d.mended, char), chunk[size:]
	}
	return 0
}

// legacyRune reads a byte as Windows-1252. The five bytes that it leaves undefined each get a private
// character, so that ids in any other encoding, such as Shift JIS, stay as distinct as their bytes.
func legacyRune(b byte) rune {
	const privateUse = 0xe000
	if char := charmap.Windows1252.DecodeByte(b); char != utf8.RuneError {
		return char
	}
	return privateUse + rune(b)
}

// unmark drops a byte-order mark and turns wide text into UTF-8. It reports whether the bytes
// themselves settled the encoding.
func unmark(r io.Reader) (text *bufio.Reader, settled bool, err error) {
	text = bufio.NewReader(r)
	head, err := peek(text)
	if wide := wideEncoding(head); wide != nil && err == nil {
		text, settled = bufio.NewReader(transform.NewReader(text, wide.NewDecoder())), true
		head, err = peek(text)
	}
	for err == nil && bytes.HasPrefix(head, []byte(utf8Mark)) {
		head, settled = head[len(utf8Mark):], true
		_, err = text.Discard(len(utf8Mark))
	}
	return text, settled, err
}

func peek(r *bufio.Reader) ([]byte, error) {
	head, err := r.Peek(sniffSize)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	mostly := func(side int) bool { return zeros[side] > len(head)/6 && zeros[1-side] <= zeros[side]/16 }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), !starts("\xfe\xff") && mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
