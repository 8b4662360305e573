package runstore

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"rsuplan/internal/pipeline/store"
)

// Hash returns the name under which the content of r is uploaded.
func Hash(ctx context.Context, r io.Reader) (string, error) {
	hash, buffer := sha256.New(), make([]byte, 128<<10)
	for ctx.Err() == nil {
		n, err := r.Read(buffer)
		hash.Write(buffer[:n])
		if errors.Is(err, io.EOF) {
			return hex.EncodeToString(hash.Sum(nil)), nil
		} else if err != nil {
			return "", err
		}
	}
	return "", ctx.Err()
}

// Upload stores one of the user's files, unless it is there already.
func (l *Ledger) Upload(ctx context.Context, hash string, content io.ReaderAt, size int64) error {
	info, found, err := l.stat(ctx, InputKey(hash))
	if err != nil {
		return err
	}
	if found && info.Size == size {
		l.freshen(ctx, info)
		return nil
	}
	return l.persist(ctx, func() error {
		return l.store.PutFrom(ctx, InputKey(hash), content, size, l.options.Durability)
	})
}

// Download returns a path at which an uploaded file can be read: its place in a folder store, or
// else a copy in dir. A damaged upload is removed, so that the next submit sends it again.
func (l *Ledger) Download(ctx context.Context, hash, dir string) (path string, err error) {
	var (
		found string
		local error
	)
	err = l.persist(ctx, func() error {
		content, err := l.store.Open(ctx, InputKey(hash))
		if err != nil {
			return err
		}
		defer content.Close()
		if file, ok := content.(*os.File); ok {
			path = file.Name()
			found, err = Hash(ctx, file)
			return err
		}
		path = filepath.Join(dir, hash)
		found, err = copyTo(ctx, path, content)
		if onDisk := new(fs.PathError); errors.As(err, &onDisk) && onDisk.Path == path {
			local, err = err, nil
		}
		return err
	})
	switch {
	case err != nil:
		return "", err
	case local != nil:
		return "", fmt.Errorf("the worker cannot keep a copy of an input: %w", local)
	case found != hash:
		if err := l.Delete(ctx, InputKey(hash)); err != nil {
			return "", err
		}
		return "", fmt.Errorf("%s: %w", InputKey(hash), store.ErrCorrupt)
	}
	return path, nil
}

func copyTo(ctx context.Context, path string, content io.Reader) (hash string, err error) {
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	hash, err = Hash(ctx, io.TeeReader(content, file))
	return hash, errors.Join(err, file.Close())
}
