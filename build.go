package rsuplan

import (
	"embed"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Only a package at the module's root can embed all of it. A program that never calls [BuildID] does
// not carry these files.
//
//go:embed go.mod *.go aggregator cmd coverworker gridder ingest internal model pathworker
var sources embed.FS

// BuildID names the source code that this program was built from, in 16 hexadecimal digits. It changes
// whenever the code does, and is the same for every platform, compiler and build flag. Results that
// are kept between runs should be keyed by it.
func BuildID() string { return digest(sources) }

func digest(files fs.FS) string {
	hash, buffer := xxhash.New(), make([]byte, 32<<10)
	// Embedded files cannot fail to be read.
	_ = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !isSource(name) {
			return err
		}
		file, err := files.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		size, err := io.CopyBuffer(hash, file, buffer)
		fmt.Fprintln(hash, name, size)
		return err
	})
	return fmt.Sprintf("%016x", hash.Sum64())
}

// isSource leaves out tests, and whatever editors and profilers leave in a checkout.
func isSource(name string) bool {
	return slices.Contains([]string{".go", ".s", ".mod", ".html", ".css", ".js", ".json", ".csv", ".txt"}, path.Ext(name)) &&
		!strings.HasSuffix(name, "_test.go") && !strings.Contains(name, "/testdata/")
}
