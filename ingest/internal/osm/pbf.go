package osm

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

// The format's own limits on a blob's header and on its content.
const (
	maxHeaderBytes = 64 << 10
	maxBlobBytes   = 32 << 20
)

// blob is one frame of a PBF file on its way through a decoder. Its buffers are used again.
type blob struct {
	header bool
	packed []byte
	// done is signalled once block and err are set.
	done  chan struct{}
	block block
	err   error

	plain    []byte
	source   bytes.Reader
	inflater io.ReadCloser
}

// scanPBF decodes several blobs at once, and hands them on in the file's order.
func scanPBF(ctx context.Context, r io.Reader, file string, limits config.Limits, to sink) error {
	var running []*blob
	defer func() {
		for _, b := range running {
			<-b.done
		}
	}()
	var unpacked int64
	finishOldest := func() (*blob, error) {
		b := running[0]
		running = running[1:]
		if <-b.done; b.err != nil {
			return nil, pbfFault(file, b.err)
		}
		if unpacked += int64(len(b.plain)); unpacked > limits.UnpackedBytes {
			return nil, textio.TooLarge(file, limits.UnpackedBytes)
		}
		b.block.deliver(file, to)
		return b, ctx.Err()
	}
	for ahead := min(runtime.GOMAXPROCS(0), 8) + 1; ; {
		b := &blob{done: make(chan struct{}, 1)}
		var err error
		if len(running) == ahead {
			if b, err = finishOldest(); err != nil {
				return err
			}
		}
		if found, err := b.read(r); err != nil {
			return pbfFault(file, err)
		} else if !found {
			break
		}
		running = append(running, b)
		go func() {
			b.err = b.decode(&to)
			b.done <- struct{}{}
		}()
	}
	for len(running) > 0 {
		if _, err := finishOldest(); err != nil {
			return err
		}
	}
	return nil
}

func pbfFault(file string, err error) error {
	var input *fault.Input
	var disk *fs.PathError
	switch {
	case errors.As(err, &input):
		return fault.New(file, input.Cause, input.Cure)
	case errors.As(err, &disk):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fault.New(file, "the map is incomplete: the file is cut off", cureDownload)
	}
	return fault.New(file, fmt.Sprintf("the map is incomplete: the file is damaged (%v)", err), cureDownload)
}

// read takes the next frame, and reports whether there was one.
func (b *blob) read(r io.Reader) (bool, error) {
	var prefix [4]byte
	if _, err := io.ReadFull(r, prefix[:]); errors.Is(err, io.EOF) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	if err := b.fill(r, uint64(binary.BigEndian.Uint32(prefix[:])), maxHeaderBytes); err != nil {
		return false, err
	}
	var kind string
	var size uint64
	m := message{rest: b.packed}
	for m.next() {
		switch m.field {
		case 1:
			kind = string(m.data)
		case 3:
			size = m.value
		}
	}
	// The format lets a reader pass over other kinds, but no writer makes them: damage does.
	if b.header = kind == "OSMHeader"; m.err != nil || !b.header && kind != "OSMData" {
		return false, errMalformed
	}
	return true, b.fill(r, size, maxBlobBytes)
}

func (b *blob) fill(r io.Reader, size, limit uint64) error {
	if size > limit {
		return errors.New("a block is larger than the format allows")
	}
	b.packed = slices.Grow(b.packed[:0], int(size))[:size]
	_, err := io.ReadFull(r, b.packed)
	return err
}

func (b *blob) decode(to *sink) error {
	b.block.reset()
	if err := b.unpack(); err != nil {
		return err
	}
	if b.header {
		return b.block.decodeHeader(b.plain)
	}
	return b.block.decode(b.plain, to)
}

// The fields of a Blob.
const (
	blobRaw     = 1
	blobRawSize = 2
	blobZlib    = 3
	blobZstd    = 7
)

func (b *blob) unpack() error {
	var method, size uint64
	var data []byte
	m := message{rest: b.packed}
	for m.next() {
		if m.field == blobRawSize {
			size = m.value
		} else if m.field <= blobZstd {
			method, data = m.field, m.data
		}
	}
	if m.err != nil || method == 0 || size > maxBlobBytes {
		return errMalformed
	}
	switch method {
	case blobRaw:
		b.plain = append(b.plain[:0], data...)
		return nil
	case blobZlib:
		return b.inflate(data, int(size))
	case blobZstd:
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxBlobBytes))
		if err != nil {
			return err
		}
		defer decoder.Close()
		b.plain, err = decoder.DecodeAll(data, b.plain[:0])
		return err
	}
	return fault.New("", "its blocks are packed with LZ4, LZMA or bzip2, which are not read", "rewrite it with `osmium cat in.osm.pbf -o out.osm.pbf`")
}

func (b *blob) inflate(data []byte, size int) (err error) {
	b.source.Reset(data)
	if resetter, ok := b.inflater.(zlib.Resetter); ok {
		err = resetter.Reset(&b.source, nil)
	} else {
		b.inflater, err = zlib.NewReader(&b.source)
	}
	if err != nil {
		return err
	}
	b.plain = slices.Grow(b.plain[:0], size)[:size]
	if _, err := io.ReadFull(b.inflater, b.plain); err != nil {
		return err
	}
	// Reading on to the end verifies the checksum.
	if n, err := b.inflater.Read(make([]byte, 1)); n > 0 || !errors.Is(err, io.EOF) {
		return errors.New("a block fails its checksum")
	}
	return nil
}

// decodeHeader takes the file's bounds, and refuses a file that requires what this reader would misread.
func (b *block) decodeHeader(header []byte) error {
	const bounds, requiredFeatures = 1, 4
	m := message{rest: header}
	for m.next() {
		if m.field == bounds {
			b.decodeBounds(m.data)
		}
		if m.field != requiredFeatures {
			continue
		}
		switch feature := string(m.data); feature {
		case "OsmSchema-V0.6", "DenseNodes", "LocationsOnWays":
		case "HistoricalInformation":
			return fault.New("", "this is a history file, with every version of each road", "take one date from it with `osmium time-filter`")
		default:
			return fault.New("", fmt.Sprintf("it needs the PBF feature %.60q, which is not read", feature), "rewrite it with `osmium cat in.osm.pbf -o out.osm.pbf`")
		}
	}
	return m.err
}

func (b *block) decodeBounds(data []byte) {
	const left, right, top, bottom = 1, 2, 3, 4
	var sides [bottom + 1]float64
	for m := (message{rest: data}); m.next(); {
		if m.field <= bottom {
			sides[m.field] = float64(unzigzag(m.value)) / 1e9
		}
	}
	b.bounds = new(geo.Box([4]float64{sides[left], sides[bottom], sides[right], sides[top]}))
}
