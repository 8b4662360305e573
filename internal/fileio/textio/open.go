// Package textio turns users' files into clean UTF-8 and clean table rows, whatever compression,
// encoding or spreadsheet they came through. Every format reads through it, so that each kind of
// fault is mended in one place.
package textio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zip"
	"github.com/klauspost/compress/zstd"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

const (
	bufferSize = 64 << 10
	// maxLayers allows for a file that a browser or a script has compressed a second time.
	maxLayers = 3
	magicSize = 10
	// zstdWindow is what `zstd --long` uses.
	zstdWindow = 1 << 27
)

// Open returns the bytes of a file, unpacked if its content is gzip, bzip2, zstd or a zip of one
// file. Reading fails with a [fault.Input] if the packing is damaged or passes the size limit.
func Open(f source.File, limits config.Limits) (io.ReadCloser, error) {
	file, size, err := OpenRaw(f)
	if err != nil {
		return nil, err
	}
	var r io.ReadCloser = file
	if IsZip(file) {
		member, err := onlyMember(f.Name, file, size, limits)
		if err != nil {
			file.Close()
			return nil, err
		}
		r = &stream{member, []io.Closer{member, file}}
	}
	return Unpack(f.Name, r, limits)
}

// OpenText is [Open] followed by [Decode].
func OpenText(f source.File, limits config.Limits) (io.ReadCloser, error) {
	r, err := Open(f, limits)
	if err != nil {
		return nil, err
	}
	return &stream{Decode(r), []io.Closer{r}}, nil
}

// OpenRaw opens a file as it lies on disk, and returns its size.
func OpenRaw(f source.File) (*os.File, int64, error) {
	file, err := os.Open(f.Path)
	if err != nil {
		return nil, 0, PathFault(f.Name, err)
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = fault.New(f.Name, "this is a folder", "name a file")
	}
	if err != nil {
		file.Close()
		return nil, 0, err
	}
	return file, info.Size(), nil
}

// PathFault words a failure to open a path as a [fault.Input], if the user can mend it.
func PathFault(name string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fault.New(name, "no such file", "check the path")
	case errors.Is(err, fs.ErrPermission):
		return fault.New(name, "no permission to read it", "change the file's permissions")
	}
	return err
}

// Unpack undoes the stream compression of r, if any. It takes over the closing of r, even on failure.
func Unpack(name string, r io.ReadCloser, limits config.Limits) (io.ReadCloser, error) {
	out := &stream{r, []io.Closer{r}}
	for layer := 0; ; layer++ {
		buffered := bufio.NewReader(out.Reader)
		magic, err := buffered.Peek(magicSize)
		if err != nil && !errors.Is(err, io.EOF) {
			out.Close()
			return nil, err
		}
		inner, err := decompressor(name, magic, buffered)
		if inner == nil && err == nil {
			out.Reader = buffered
			return out, nil
		}
		if err == nil {
			out.closers = append(out.closers, inner)
			out.Reader = &unpacked{name: name, r: inner, limit: limits.UnpackedBytes}
			if layer == maxLayers {
				err = fault.New(name, "the file is compressed many times over", "unpack it first")
			}
		}
		if err != nil {
			out.Close()
			return nil, damaged(name, err)
		}
	}
}

// decompressor returns nil for a stream that is not compressed.
func decompressor(name string, magic []byte, r io.Reader) (io.ReadCloser, error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(magic, []byte(prefix)) }
	switch {
	case starts("\x1f\x8b"):
		return gzip.NewReader(bufio.NewReaderSize(r, bufferSize))
	case starts("BZh") && len(magic) == magicSize && (string(magic[4:]) == "1AY&SY" || magic[4] == 0x17):
		return io.NopCloser(bzip2.NewReader(bufio.NewReaderSize(r, bufferSize))), nil
	case starts("\x28\xb5\x2f\xfd"):
		decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(zstdWindow))
		if err != nil {
			return nil, err
		}
		return decoder.IOReadCloser(), nil
	case starts("\xfd7zXZ\x00"), starts("7z\xbc\xaf\x27\x1c"), starts("Rar!\x1a"):
		return nil, fault.New(name, "the file is packed with xz, 7-Zip or RAR", "unpack it first, or use zip, gzip, bzip2 or zstd")
	case starts("\xd0\xcf\x11\xe0"):
		return nil, fault.New(name, "this is a workbook in the old .xls format, or one with a password", "save the sheet as CSV, or as .xlsx without a password")
	case starts("version ht"):
		return nil, fault.New(name, "this is a Git LFS pointer, not the data", "fetch the file with `git lfs pull`")
	}
	return nil, nil
}

// IsZip reports whether r starts as a zip archive does.
func IsZip(r io.ReaderAt) bool {
	var magic [4]byte
	n, _ := r.ReadAt(magic[:], 0)
	return n == len(magic) && (string(magic[:]) == "PK\x03\x04" || string(magic[:]) == "PK\x05\x06")
}

// Members lists the files of a zip archive, without folders and what operating systems slip in.
// Their names use forward slashes.
func Members(name string, r io.ReaderAt, size int64) ([]*zip.File, error) {
	// In a section, a damaged offset is the end of the file and not a failure of the disk.
	archive, err := zip.NewReader(io.NewSectionReader(r, 0, size), size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged(name, err)
	}
	var members []*zip.File
	for _, member := range archive.File {
		member.Name = strings.ReplaceAll(member.Name, `\`, "/")
		if !strings.HasSuffix(member.Name, "/") && !IsLitter(member.Name) {
			members = append(members, member)
		}
	}
	return members, nil
}

// IsLitter reports whether a slash-separated path is one that a file manager left behind.
func IsLitter(name string) bool {
	base := strings.ToLower(path.Base(name))
	return strings.Contains(name, "__MACOSX") || strings.HasPrefix(base, ".") || base == "thumbs.db" || base == "desktop.ini"
}

// OpenMember opens one file of a zip archive, under the same guards as [Open].
func OpenMember(name string, member *zip.File, limits config.Limits) (io.ReadCloser, error) {
	if member.UncompressedSize64 > uint64(limits.UnpackedBytes) {
		return nil, TooLarge(name, limits.UnpackedBytes)
	}
	if member.Flags&1 != 0 {
		return nil, fault.New(name, "the archive is protected by a password", "unpack it first")
	}
	r, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fault.New(name, "the archive uses a compression method other than deflate", "unpack it first")
	}
	if err != nil {
		return nil, damaged(name, err)
	}
	return &stream{&unpacked{name: name, r: r, limit: limits.UnpackedBytes}, []io.Closer{r}}, nil
}

func onlyMember(name string, r io.ReaderAt, size int64, limits config.Limits) (io.ReadCloser, error) {
	members, err := Members(name, r, size)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(members))
	for i, member := range members {
		names[i] = member.Name
		switch {
		case member.Name == "[Content_Types].xml" || member.Name == "mimetype":
			return nil, fault.New(name, "this is a spreadsheet workbook, which cannot serve here", "check the flag that names it, or save the sheet as CSV")
		case strings.EqualFold(path.Ext(member.Name), ".shp"):
			return nil, fault.New(name, "this is a shapefile, which cannot serve here", "check the flag that names it")
		}
	}
	if len(members) != 1 {
		return nil, fault.New(name, fmt.Sprintf("this zip archive holds %d files (%s)", len(members), List(names)),
			"unpack it and name the one to read")
	}
	return OpenMember(name, members[0], limits)
}

// Held returns the limits for a file that is held in memory rather than streamed. It may unpack to
// 2 GiB, or to a thirty-second of the limit on unpacking if that is more, and never past that limit.
func Held(limits config.Limits) config.Limits {
	limits.UnpackedBytes = min(limits.UnpackedBytes, max(2<<30, limits.UnpackedBytes/32))
	return limits
}

// TooLarge is the refusal of a file that unpacks to more than limit bytes.
func TooLarge(name string, limit int64) error {
	return fault.New(name, fmt.Sprintf("it unpacks to more than the limit of %d bytes", limit),
		"if that is right, raise --limit-unpacked-bytes")
}

// damaged blames the file for a decompressor's error, unless the disk failed or the cause is known.
func damaged(name string, err error) error {
	var disk *fs.PathError
	if fault.IsInput(err) || errors.As(err, &disk) {
		return err
	}
	return fault.New(name, fmt.Sprintf("the compressed file is incomplete: cut off or damaged (%v)", err), "download or copy it again")
}

// unpacked holds a decompressor to the size limit, and words its errors.
type unpacked struct {
	name        string
	r           io.Reader
	read, limit int64
}

func (u *unpacked) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if u.read += int64(n); u.read > u.limit {
		return 0, TooLarge(u.name, u.limit)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(u.name, err)
	}
	return n, err
}

// stream is the outermost of a stack of readers.
type stream struct {
	io.Reader
	closers []io.Closer
}

// Close returns no error: a decompressor would only repeat the one that Read gave.
func (s *stream) Close() error {
	for _, closer := range s.closers {
		closer.Close()
	}
	return nil
}
