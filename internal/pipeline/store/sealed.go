package store

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"strconv"
)

// A sealed object is one line of text and then its payload:
//
//	rsuplan-sealed 1a2b3c4d city/1
//
// The hexadecimal number is the CRC-32C of all that follows it. It covers the version, so that damage
// is never mistaken for a newer format.
const (
	sealMagic = "rsuplan-sealed "
	sumDigits = 8
	sumEnd    = len(sealMagic) + sumDigits
)

// Format names a kind of stored object, and the version of it that this program writes. Every earlier
// version opens too, so a payload's decoder must read them all.
type Format struct {
	Name    string
	Version int
}

// Seal returns payload behind a header with the format and a checksum.
func (f Format) Seal(payload []byte) []byte {
	sealed := make([]byte, sumEnd, sumEnd+len(f.Name)+16+len(payload))
	sealed = fmt.Appendf(sealed, " %s/%d\n", f.Name, f.Version)
	sealed = append(sealed, payload...)
	copy(sealed, sealPrefix(sealed[sumEnd:]))
	return sealed
}

// Unseal returns the payload, which shares sealed's memory, or [ErrCorrupt] or [ErrNewer].
func (f Format) Unseal(sealed []byte) ([]byte, error) {
	if len(sealed) < sumEnd || string(sealed[:sumEnd]) != sealPrefix(sealed[sumEnd:]) {
		return nil, fmt.Errorf("%w: its checksum does not match", ErrCorrupt)
	}
	header, payload, _ := bytes.Cut(sealed[sumEnd:], []byte("\n"))
	digits, sameName := bytes.CutPrefix(header, []byte(" "+f.Name+"/"))
	version, err := strconv.Atoi(string(digits))
	switch {
	case !sameName || err != nil || version < 1:
		return nil, fmt.Errorf("%w: it holds %.60q, not %s/%d", ErrCorrupt, bytes.TrimSpace(header), f.Name, f.Version)
	case version > f.Version:
		return nil, fmt.Errorf("%w, in format %s/%d, and this one knows %s/%d; upgrade rsuplan on this machine",
			ErrNewer, f.Name, version, f.Name, f.Version)
	}
	return payload, nil
}

// Get returns the payload of a sealed object.
func (f Format) Get(ctx context.Context, s Store, key string) ([]byte, error) {
	sealed, err := s.Get(ctx, key)
	if err != nil {
		return nil, err
	}
	payload, err := f.Unseal(sealed)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	return payload, nil
}

func sealPrefix(rest []byte) string {
	return fmt.Sprintf("%s%0*x", sealMagic, sumDigits, crc32.Checksum(rest, crc32.MakeTable(crc32.Castagnoli)))
}
