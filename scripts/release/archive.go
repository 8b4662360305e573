package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// member is one file of an archive.
type member struct {
	name string
	data []byte
	mode fs.FileMode
}

// packedAt is fixed, so that the same source gives the same checksums.
func packedAt() time.Time { return time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC) }

// readManual returns what goes beside the program.
func readManual(checkout fs.FS) ([]member, error) {
	var members []member
	for _, top := range []string{"README.md", "LICENSE", "docs", "schemas"} {
		err := fs.WalkDir(checkout, top, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(checkout, name)
			members = append(members, member{name, data, 0o644})
			return err
		})
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return members, nil
}

// readLicences gathers the terms of Go and of each library in the program, which ask to be passed on.
func readLicences(env []string) (member, error) {
	const format = `{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}	{{.Dir}}{{end}}{{else}}Go	{{.Root}}{{end}}`
	listed, err := output(env, "go", "list", "-deps", "-f", format, program)
	if err != nil {
		return member{}, err
	}
	var text []byte
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(listed))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), "\t")
		if dir == "" {
			continue
		}
		entries, err := os.ReadDir(dir)
		if err != nil {
			return member{}, err
		}
		for _, entry := range entries {
			if isLicence(entry) {
				terms, err := os.ReadFile(filepath.Join(dir, entry.Name()))
				if err != nil {
					return member{}, err
				}
				text = fmt.Appendf(text, "==== %s: %s ====\n\n%s\n", module, entry.Name(), terms)
			}
		}
	}
	return member{"THIRD-PARTY-LICENSES.txt", text, 0o644}, nil
}

func isLicence(entry fs.DirEntry) bool {
	name := strings.ToUpper(entry.Name())
	return !entry.IsDir() && !strings.HasSuffix(name, ".GO") &&
		(strings.Contains(name, "LICEN") || strings.HasPrefix(name, "COPYING") || strings.HasPrefix(name, "NOTICE"))
}

func packTar(folder string, members []member) ([]byte, error) {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	archive := tar.NewWriter(compressor)
	for _, m := range members {
		header := &tar.Header{Name: folder + "/" + m.name, Mode: int64(m.mode), Size: int64(len(m.data)), ModTime: packedAt()}
		if err := archive.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(m.data); err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), compressor.Close())
	return packed.Bytes(), err
}

func packZip(folder string, members []member) ([]byte, error) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, m := range members {
		header := &zip.FileHeader{Name: folder + "/" + m.name, Method: zip.Deflate, Modified: packedAt()}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := file.Write(m.data); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return packed.Bytes(), err
}
