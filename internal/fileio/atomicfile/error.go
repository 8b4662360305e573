package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

// Error says why Path could not be written, and what to do about it.
type Error struct {
	Path string
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("cannot write %s: %s", e.Path, e.cause()) }

func (e *Error) Unwrap() error { return e.Err }

func (e *Error) cause() string {
	switch {
	case diskFull(e.Err):
		return "the disk is full; free some space or choose a folder on another disk"
	case errors.Is(e.Err, syscall.EROFS):
		return "the file system is read-only; choose another folder"
	case errors.Is(e.Err, fs.ErrPermission):
		return "permission denied, as in a read-only folder; allow writing there or choose another folder"
	case errors.Is(e.Err, syscall.ENOTDIR):
		return "part of that path is a file, not a folder; move it or choose another path"
	case errors.Is(e.Err, syscall.EISDIR):
		return "a folder has that name; move it or choose another name"
	}
	return e.Err.Error()
}

func diskFull(err error) bool {
	const windowsHandleDiskFull, windowsDiskFull = syscall.Errno(39), syscall.Errno(112)
	if runtime.GOOS == "windows" {
		return errors.Is(err, windowsHandleDiskFull) || errors.Is(err, windowsDiskFull)
	}
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

// explain restates a system error about a hidden temporary file as one about path.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return &Error{Path: path, Err: err}
}

// explainingWriter explains the disk's errors, so that a [Content]'s own can pass through unchanged.
type explainingWriter struct {
	w    io.Writer
	path string
}

func (e explainingWriter) Write(p []byte) (int, error) {
	n, err := e.w.Write(p)
	return n, explain(e.path, err)
}
