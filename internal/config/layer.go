package config

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// SplitLayer parts "city.gpkg#counts" into a file that may hold several layers, and the one that is wanted.
func SplitLayer(name string) (file, layer string) {
	for i := range len(name) {
		if name[i] == '#' && slices.Contains([]string{".gpkg", ".xlsx", ".xlsm", ".zip", ".kmz"}, strings.ToLower(filepath.Ext(name[:i]))) {
			return name[:i], name[i+1:]
		}
	}
	return name, ""
}

// FileOf returns the file that an input's path names: the path itself, or else the path without its layer.
func FileOf(path string) string {
	if _, err := os.Stat(path); err != nil {
		path, _ = SplitLayer(path)
	}
	return path
}
