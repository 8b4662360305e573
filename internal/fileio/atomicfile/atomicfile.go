// Package atomicfile writes a file, or a set of files, whole or not at all. Whatever goes wrong, the
// files that were there before stay as they were.
package atomicfile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const tempPrefix = ".rsuplan-partial-"

// Content writes what a file is to hold.
type Content func(w io.Writer) error

// Bytes is the [Content] of data.
func Bytes(data []byte) Content {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Write writes one of the user's files, as a [Set] of one does.
func Write(path string, content Content) error {
	var set Set
	defer set.Discard()
	if err := set.Add(path, content); err != nil {
		return err
	}
	return set.Commit()
}

// Replace writes a file in a folder of the program's own with as few system calls as can be: it does
// not look at what it replaces, and content is not buffered. With durable set, the file outlives a
// power cut once Replace returns.
func Replace(path string, durable bool, content Content) error {
	temp, err := stage(path, durable, content)
	if err != nil {
		return err
	}
	if err := os.Rename(temp, path); err != nil {
		os.Remove(temp)
		return explain(path, err)
	}
	if durable {
		syncFolder(filepath.Dir(path))
	}
	return nil
}

// CheckFolder reports whether files can be written in dir, which it makes if need be, so that a long
// run need not end in that discovery.
func CheckFolder(dir string) error {
	file, err := createTemp(dir)
	if err != nil {
		return explain(dir, err)
	}
	file.Close()
	return explain(dir, os.Remove(file.Name()))
}

// IsPartial reports whether a file of this name is one being written, or left by a killed process.
func IsPartial(name string) bool { return strings.HasPrefix(name, tempPrefix) }

// stage writes content to a new hidden file beside path and returns its name.
func stage(path string, durable bool, content Content) (string, error) {
	file, err := createTemp(filepath.Dir(path))
	if err != nil {
		return "", explain(path, err)
	}
	err = content(explainingWriter{file, path})
	if err == nil && durable {
		err = explain(path, file.Sync())
	}
	// A network file system may report a full disk only now.
	if closeErr := file.Close(); err == nil {
		err = explain(path, closeErr)
	}
	if err != nil {
		os.Remove(file.Name())
		return "", err
	}
	return file.Name(), nil
}

func tempName(dir string) string {
	return filepath.Join(dir, tempPrefix+strconv.FormatUint(rand.Uint64(), 36))
}

// createTemp makes dir only on finding it missing, and more than once, because another process may
// be clearing empty folders away.
func createTemp(dir string) (*os.File, error) {
	for try := 0; ; try++ {
		file, err := os.OpenFile(tempName(dir), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if !errors.Is(err, fs.ErrNotExist) || try == 3 {
			return file, err
		}
		if err := os.MkdirAll(dir, 0o777); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
}

// syncFolder makes a rename durable where the system can; Windows and some file systems cannot.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}

func buffered(content Content) Content {
	return func(w io.Writer) error {
		buffer := bufio.NewWriterSize(w, 64<<10)
		if err := content(buffer); err != nil {
			return err
		}
		return buffer.Flush()
	}
}
