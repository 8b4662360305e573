package layers

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// sidecars are the files beside a .shp that hold its index, its attributes, its coordinate system and its encoding.
var sidecars = []string{".shx", ".dbf", ".prj", ".cpg"}

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

// Files lists the files that make up the layers at some paths, so that all of them reach a worker.
// Each Shapefile is followed by its sidecars.
func Files(paths []string) ([]source.File, error) {
	var files []source.File
	add := func(path string) { files = append(files, source.File{Name: filepath.Base(path), Path: path}) }
	for _, path := range paths {
		if shp := sibling(path, ".shp"); shp != "" && slices.Contains(sidecars, extension(path)) {
			path = shp
		}
		if extension(path) != ".shp" {
			add(path)
		} else if !slices.ContainsFunc(files, func(f source.File) bool { return f.Path == path }) {
			add(path)
			for _, ending := range sidecars {
				if sidecar := sibling(path, ending); sidecar != "" {
					add(sidecar)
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

// readSheets reads each layer of a request.
func readSheets(ctx context.Context, request source.Request, notes *fault.Notes) ([]*sheet, error) {
	var sheets []*sheet
	for _, file := range request.Files {
		s, err := readSheet(ctx, file, request.Limits, notes)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, s)
	}
	return sheets, nil
}
