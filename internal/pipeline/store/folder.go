package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"rsuplan/internal/fileio/atomicfile"
)

// Folder is a [Store] with a file for each object. Failed writes are [atomicfile.Error].
type Folder struct{ root string }

// NewFolder returns the store in dir, which is made by the first write.
func NewFolder(dir string) *Folder {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	return &Folder{root: dir}
}

func (f *Folder) String() string { return f.root }

func (f *Folder) file(ctx context.Context, key string) (string, error) {
	if err := checkKey(key); err != nil {
		return "", err
	}
	return filepath.Join(f.root, filepath.FromSlash(key)), ctx.Err()
}

// Put implements [Store].
func (f *Folder) Put(ctx context.Context, key string, data []byte, d Durability) error {
	file, err := f.file(ctx, key)
	if err != nil {
		return err
	}
	return atomicfile.Replace(file, bool(d), atomicfile.Bytes(data))
}

// Create implements [Store]. The key is claimed first, so a reader may find the object empty.
func (f *Folder) Create(ctx context.Context, key string, data []byte) error {
	file, err := f.file(ctx, key)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(file), 0o777)
	}
	if err != nil {
		return err
	}
	claimed, err := os.OpenFile(file, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: %w", key, ErrExists)
	} else if err != nil {
		return err
	}
	return errors.Join(claimed.Close(), f.Put(ctx, key, data, Durable))
}

// PutFrom implements [Store].
func (f *Folder) PutFrom(ctx context.Context, key string, src io.ReaderAt, size int64, d Durability) error {
	file, err := f.file(ctx, key)
	if err != nil {
		return err
	}
	_, reader, done := newSource(ctx, src, size)
	defer done()
	return atomicfile.Replace(file, bool(d), func(w io.Writer) error {
		_, err := io.CopyBuffer(w, reader, make([]byte, min(size+1, 1<<20)))
		return err
	})
}

// Get implements [Store].
func (f *Folder) Get(ctx context.Context, key string) ([]byte, error) {
	file, err := f.file(ctx, key)
	if err != nil {
		return nil, err
	}
	data, err := os.ReadFile(file)
	return data, folderError(key, err)
}

// Open implements [Store]. The reader is an [os.File].
func (f *Folder) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	if _, err := f.Stat(ctx, key); err != nil {
		return nil, err
	}
	opened, err := os.Open(filepath.Join(f.root, filepath.FromSlash(key)))
	if err != nil {
		return nil, folderError(key, err)
	}
	return opened, nil
}

// Stat implements [Store].
func (f *Folder) Stat(ctx context.Context, key string) (Info, error) {
	file, err := f.file(ctx, key)
	if err != nil {
		return Info{}, err
	}
	info, err := os.Stat(file)
	if err != nil {
		return Info{}, folderError(key, err)
	}
	if info.IsDir() {
		return Info{}, notFound(key)
	}
	return Info{Key: key, Size: info.Size(), Modified: info.ModTime()}, nil
}

// List implements [Store].
func (f *Folder) List(ctx context.Context, prefix string) iter.Seq2[Info, error] {
	return func(yield func(Info, error) bool) {
		if err := checkPrefix(prefix); err != nil {
			yield(Info{}, err)
			return
		}
		err := f.walk(ctx, prefix, func(key string, info fs.FileInfo) error {
			if info.IsDir() || !validKey(key) || yield(Info{key, info.Size(), info.ModTime()}, nil) {
				return nil
			}
			return fs.SkipAll
		})
		if err != nil {
			yield(Info{}, err)
		}
	}
}

// walk visits the files and folders under prefix, passing over those that vanish meanwhile.
func (f *Folder) walk(ctx context.Context, prefix string, visit func(key string, info fs.FileInfo) error) error {
	start := path.Dir(prefix + "x")
	return fs.WalkDir(os.DirFS(f.root), start, func(key string, entry fs.DirEntry, err error) error {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case absent(err):
			return nil
		case err != nil || key == start:
			return err
		case entry.IsDir() && (!strings.HasPrefix(key, prefix) || !validKey(key)):
			return fs.SkipDir
		case !strings.HasPrefix(key, prefix):
			return nil
		}
		info, err := entry.Info()
		if absent(err) {
			return nil
		} else if err != nil {
			return err
		}
		return visit(key, info)
	})
}

// Delete implements [Store].
func (f *Folder) Delete(ctx context.Context, key string) error {
	file, err := f.file(ctx, key)
	if err != nil {
		return err
	}
	if err := os.Remove(file); !absent(err) {
		return err
	}
	return nil
}

// Touch implements [Store].
func (f *Folder) Touch(ctx context.Context, key string) error {
	file, err := f.file(ctx, key)
	if err != nil {
		return err
	}
	return folderError(key, os.Chtimes(file, time.Time{}, time.Now()))
}

// Tidy implements [Store]. It also removes folders that have been empty since then.
func (f *Folder) Tidy(ctx context.Context, before time.Time) error {
	return f.walk(ctx, "", func(key string, info fs.FileInfo) error {
		if !info.ModTime().Before(before) || !info.IsDir() && !atomicfile.IsPartial(info.Name()) {
			return nil
		}
		err := os.Remove(filepath.Join(f.root, filepath.FromSlash(key)))
		if info.IsDir() || absent(err) {
			return nil
		}
		return err
	})
}

// Check implements [Store].
func (f *Folder) Check(context.Context) error { return atomicfile.CheckFolder(f.root) }

func absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.EISDIR)
}

func folderError(key string, err error) error {
	if absent(err) {
		return notFound(key)
	}
	return err
}
