package layers

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsuplan/ingest/internal/layers/gis"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

// Files lists the files that make up the layers at some paths, so that all of them reach a worker.
// Each Shapefile is followed by its sidecars. A path may end in "#" and the name of a layer.
func Files(paths []string) ([]source.File, error) {
	var files []source.File
	add := func(path, layer string) {
		files = append(files, source.File{Name: filepath.Base(path) + layer, Path: path})
	}
	for _, named := range paths {
		path := config.FileOf(named)
		if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
			return nil, fault.New(path, "it has changes that are still in its -wal file", "close it in the program that has it open")
		}
		if shp := sibling(path, ".shp"); shp != "" && slices.Contains(gis.Sidecars(), extension(path)) {
			path = shp
		}
		if extension(path) != ".shp" {
			add(path, named[len(path):])
		} else if !slices.ContainsFunc(files, func(f source.File) bool { return f.Path == path }) {
			add(path, "")
			for _, ending := range gis.Sidecars() {
				if sidecar := sibling(path, ending); sidecar != "" {
					add(sidecar, "")
				}
			}
		}
	}
	return files, nil
}

// sibling returns the file beside path that differs only in its ending, or "".
func sibling(path, ending string) string {
	for _, ending := range []string{ending, strings.ToUpper(ending)} {
		if _, err := os.Stat(stem(path) + ending); err == nil {
			return stem(path) + ending
		}
	}
	return ""
}

// withSidecars returns the first file and those after it that belong to it.
func withSidecars(files []source.File) []source.File {
	n := 1
	for n < len(files) && stem(files[n].Name) == stem(files[0].Name) && slices.Contains(gis.Sidecars(), extension(files[n].Name)) {
		n++
	}
	return files[:n]
}
