package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
)

// Set is a group of files that appear together or not at all. The zero value is empty and ready;
// defer [Set.Discard] at once. It is safe for concurrent use.
type Set struct {
	mu    sync.Mutex
	files []staged
}

type staged struct {
	path, temp string
	// earlier keeps the replaced file until the whole set is in place.
	earlier string
}

// Add writes content to a hidden file beside path, making folders as needed. A file that is replaced
// passes on its permissions, a symbolic link is followed, and a device or pipe such as /dev/stdout,
// which cannot be replaced, is written at once.
func (s *Set) Add(path string, content Content) error {
	content = buffered(content)
	old, err := os.Stat(path)
	replacing := err == nil
	switch {
	case replacing && old.IsDir():
		return explain(path, syscall.EISDIR)
	case replacing && !old.Mode().IsRegular():
		return writeDevice(path, content)
	case replacing:
		if target, err := filepath.EvalSymlinks(path); err == nil {
			path = target
		}
	}
	// Only a file that displaces an earlier result is worth the wait for the disk.
	temp, err := stage(path, replacing, content)
	if err != nil {
		return err
	}
	if replacing {
		_ = os.Chmod(temp, old.Mode().Perm()) // Not every file system has permissions.
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.files = append(s.files, staged{path: path, temp: temp})
	return nil
}

// Commit puts the files in place, in the order added. If one cannot be, the earlier ones come back.
func (s *Set) Commit() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range s.files {
		if err := s.files[i].install(); err != nil {
			for _, file := range slices.Backward(s.files[:i]) {
				file.undo()
			}
			return explain(s.files[i].path, err)
		}
	}
	for _, file := range s.files {
		if file.earlier != "" {
			os.Remove(file.earlier)
		}
	}
	s.files = nil
	return nil
}

// Discard removes whatever was added and not committed.
func (s *Set) Discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, file := range s.files {
		os.Remove(file.temp)
	}
	s.files = nil
}

func (f *staged) install() error {
	if err := f.keepEarlier(); err != nil {
		return err
	}
	err := os.Rename(f.temp, f.path)
	if err != nil && f.earlier != "" {
		f.undo()
	}
	return err
}

// keepEarlier prefers a second link to a move, so that a reader never finds the path empty.
func (f *staged) keepEarlier() error {
	old, err := os.Lstat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case old.IsDir():
		return syscall.EISDIR
	}
	earlier := tempName(filepath.Dir(f.path))
	if os.Link(f.path, earlier) != nil {
		if err := os.Rename(f.path, earlier); err != nil {
			return err
		}
	}
	f.earlier = earlier
	return nil
}

func (f *staged) undo() {
	if f.earlier == "" {
		os.Remove(f.path)
	} else if os.Rename(f.earlier, f.path) == nil {
		// Renaming one link of a file onto another leaves both.
		os.Remove(f.earlier)
	}
}

func writeDevice(path string, content Content) error {
	device, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return explain(path, err)
	}
	defer device.Close()
	return content(explainingWriter{device, path})
}
