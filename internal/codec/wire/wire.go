// Package wire writes and reads the varints, floats and strings of the compact binary formats.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
)

// MaxSlots is the longest day that an instance or a route may have: over eleven days of seconds.
const MaxSlots = 1_000_000

// ErrMalformed says that the bytes are cut off, or were not written by the matching [Writer] calls.
var ErrMalformed = errors.New("malformed binary data")

// Writer appends values to itself.
type Writer []byte

// Int appends v.
func (w *Writer) Int(v int) { *w = binary.AppendVarint(*w, int64(v)) }

// Bool appends v.
func (w *Writer) Bool(v bool) {
	if v {
		w.Int(1)
	} else {
		w.Int(0)
	}
}

// Float appends v exactly: briefly if it is a whole number.
func (w *Writer) Float(v float64) {
	if whole := int(v); v >= 0 && v < 1<<50 && float64(whole) == v {
		w.Int(whole)
		return
	}
	w.Int(-1)
	w.Word(math.Float64bits(v))
}

// Word appends 64 bits.
func (w *Writer) Word(v uint64) { *w = binary.LittleEndian.AppendUint64(*w, v) }

// Bytes appends v with its length.
func (w *Writer) Bytes(v []byte) {
	w.Int(len(v))
	*w = append(*w, v...)
}

// PutInts appends a list as the steps between its values, which are small in a route or a sorted list.
func PutInts[T ~int | ~int32 | ~int64](w *Writer, list []T) {
	w.Int(len(list))
	var last T
	for _, v := range list {
		w.Int(int(v - last))
		last = v
	}
}

// Reader takes values in the order written. After a fault it returns zeros, and Done says so.
type Reader struct {
	rest []byte
	bad  bool
}

// NewReader reads data.
func NewReader(data []byte) *Reader { return &Reader{rest: data} }

// Fail marks the data as malformed.
func (r *Reader) Fail() { r.rest, r.bad = nil, true }

// Int takes an integer.
func (r *Reader) Int() int {
	if len(r.rest) > 0 && r.rest[0] < 0x80 {
		b := int(r.rest[0])
		r.rest = r.rest[1:]
		return b>>1 ^ -(b & 1)
	}
	v, size := binary.Varint(r.rest)
	if size <= 0 {
		r.Fail()
		return 0
	}
	r.rest = r.rest[size:]
	return int(v)
}

// IntWithin takes an integer that must lie from low to high. After a fault it returns low.
func (r *Reader) IntWithin(low, high int) int {
	v := r.Int()
	if v < low || v > high {
		r.Fail()
		return low
	}
	return v
}

// Bool takes a truth value.
func (r *Reader) Bool() bool { return r.Int() != 0 }

// Len takes the length of a list whose items fill at least a byte each, so that a damaged length
// cannot ask for more memory than the data could fill.
func (r *Reader) Len() int {
	n := r.Int()
	if n < 0 || n > len(r.rest) {
		r.Fail()
		return 0
	}
	return n
}

// Float takes a number.
func (r *Reader) Float() float64 {
	if whole := r.Int(); whole >= 0 {
		return float64(whole)
	}
	return math.Float64frombits(r.Word())
}

// Word takes 64 bits.
func (r *Reader) Word() uint64 {
	if len(r.rest) < 8 {
		r.Fail()
		return 0
	}
	v := binary.LittleEndian.Uint64(r.rest)
	r.rest = r.rest[8:]
	return v
}

// Bytes takes a byte string, which shares the reader's data.
func (r *Reader) Bytes() []byte {
	n := r.Len()
	v := r.rest[:n:n]
	r.rest = r.rest[n:]
	return v
}

// Ints takes a list written by [PutInts]; an empty one is nil.
func Ints[T ~int | ~int32 | ~int64](r *Reader) []T {
	n := r.Len()
	if n == 0 {
		return nil
	}
	list := make([]T, n)
	var last T
	for i := range list {
		last += T(r.Int())
		list[i] = last
	}
	return list
}

// Done returns [ErrMalformed] unless all of the data, and no more, was taken.
func (r *Reader) Done() error {
	if r.bad || len(r.rest) > 0 {
		return ErrMalformed
	}
	return nil
}
