package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"rsuplan/internal/fault"
)

// lineBuffer cuts text into lines without copying, and can look ahead.
type lineBuffer struct {
	name  string
	r     io.Reader
	limit int64
	// unread is the part of store that has been filled and not yet consumed.
	store, unread []byte
	newline       byte
	// consumed counts the lines before unread.
	consumed int
	err      error
}

func newLineBuffer(name string, r io.Reader, limit int64) *lineBuffer {
	b := &lineBuffer{name: name, r: r, limit: limit, store: make([]byte, bufferSize), newline: '\n'}
	b.fill()
	// Spreadsheets on old Macs end lines with a carriage return alone.
	returns, feeds := bytes.Count(b.unread, []byte("\r")), bytes.Count(b.unread, []byte("\n"))
	if returns > 3*feeds {
		b.newline = '\r'
	}
	return b
}

// peek returns the line that starts offset bytes into the unread text, and the offset of the next.
// It may move the text, so it spoils the slices that it returned before.
func (b *lineBuffer) peek(offset int) (line []byte, next int, ok bool) {
	for searched := offset; ; {
		end := bytes.IndexByte(b.unread[searched:], b.newline)
		next = searched + end + 1
		if end < 0 {
			next = len(b.unread)
		}
		if int64(next-offset) > b.limit {
			b.err = fault.At(b.name, b.consumed+1, fmt.Sprintf("the line is longer than the limit of %d bytes", b.limit),
				"if that is right, raise --limit-line-bytes")
			return nil, offset, false
		}
		if end >= 0 {
			return b.unread[offset : next-1], next, true
		}
		if b.err != nil {
			return b.unread[offset:], next, next > offset && b.failure() == nil
		}
		searched = len(b.unread)
		b.fill()
	}
}

func (b *lineBuffer) consume(size, lines int) {
	b.unread = b.unread[size:]
	b.consumed += lines
}

func (b *lineBuffer) fill() {
	if len(b.unread) > len(b.store)/2 {
		b.store = make([]byte, 2*len(b.store))
	}
	size := copy(b.store, b.unread)
	for size < len(b.store)*3/4 && b.err == nil {
		var n int
		n, b.err = b.r.Read(b.store[size:])
		size += n
	}
	b.unread = b.store[:size]
}

func (b *lineBuffer) failure() error {
	if errors.Is(b.err, io.EOF) {
		return nil
	}
	return b.err
}
