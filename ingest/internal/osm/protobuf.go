package osm

import (
	"encoding/binary"
	"errors"
)

var errMalformed = errors.New("malformed protobuf")

// message steps through the fields of a protobuf message without copying them.
type message struct {
	rest  []byte
	field uint64
	// value is set by a varint. Then data is its own bytes, since a list may come unpacked.
	value uint64
	data  []byte
	err   error
}

func (m *message) next() bool {
	if len(m.rest) == 0 {
		return false
	}
	tag, n := binary.Uvarint(m.rest)
	if n <= 0 {
		return m.fail()
	}
	rest := m.rest[n:]
	var size uint64
	switch m.field, m.value = tag>>3, 0; tag & 7 {
	case 0:
		m.value, n = binary.Uvarint(rest)
		size = uint64(max(n, 0))
	case 1:
		size = 8
	case 2:
		size, n = binary.Uvarint(rest)
		rest = rest[max(n, 0):]
	case 5:
		size = 4
	default:
		return m.fail()
	}
	if n <= 0 || size > uint64(len(rest)) {
		return m.fail()
	}
	m.data, m.rest = rest[:size:size], rest[size:]
	return true
}

func (m *message) fail() bool {
	m.rest, m.err = nil, errMalformed
	return false
}

// extend adds the field to a list of varints, which a writer may give in several pieces.
func (m *message) extend(list *varints) {
	if list.rest == nil {
		list.rest = m.data
	} else {
		list.rest = append(list.rest, m.data...)
	}
}

// varints is a packed list. Taking past its end marks it as bad.
type varints struct {
	rest []byte
	bad  bool
}

func (v *varints) more() bool { return len(v.rest) > 0 }

// whole reports whether the list was taken to its very end, and no further.
func (v *varints) whole() bool { return !v.bad && !v.more() }

func (v *varints) take() uint64 {
	value, n := binary.Uvarint(v.rest)
	if n <= 0 {
		v.rest, v.bad = nil, true
		return 0
	}
	v.rest = v.rest[n:]
	return value
}

func (v *varints) takeSigned() int64 { return unzigzag(v.take()) }

func unzigzag(v uint64) int64 { return int64(v>>1) ^ -int64(v&1) }
