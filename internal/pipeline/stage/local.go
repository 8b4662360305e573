package stage

import (
	"io/fs"
	"os"
	"sync"
)

// LocalFiles stands in for uploads when the stages run in the client's process: each file is read
// where it lies, and a map of gigabytes is not copied into the cache. The zero value is empty.
type LocalFiles struct {
	mu     sync.Mutex
	byHash map[string]localFile
}

type localFile struct {
	path string
	info fs.FileInfo
}

// Add says where the content with a hash lay, and how the file looked before it was hashed.
func (l *LocalFiles) Add(hash, path string, info fs.FileInfo) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byHash == nil {
		l.byHash = map[string]localFile{}
	}
	l.byHash[hash] = localFile{path, info}
}

func (l *LocalFiles) find(hash string) (localFile, bool) {
	if l == nil {
		return localFile{}, false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	file, found := l.byHash[hash]
	return file, found
}

// changed reports whether the file may no longer hold what was hashed.
func (f localFile) changed() bool {
	now, err := os.Stat(f.path)
	return err != nil || !os.SameFile(now, f.info) || now.Size() != f.info.Size() || !now.ModTime().Equal(f.info.ModTime())
}
