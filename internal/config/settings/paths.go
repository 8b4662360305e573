package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

// locate returns the path that text names, seen from dir. A leading ~ is the home folder, which
// no shell expands in a file or after "=".
func locate(dir, text string) string {
	if rest, found := strings.CutPrefix(text, "~/"); found {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(text) || dir == "" {
		return text
	}
	return filepath.Join(dir, text)
}

// findInput returns the path of a file or folder that must exist.
func findInput(dir, text string) (string, error) {
	path := locate(dir, text)
	_, err := os.Stat(config.FileOf(path))
	if err == nil {
		return path, nil
	}
	// A region file written on Windows should serve on a Linux machine too.
	if slashed := locate(dir, strings.ReplaceAll(text, `\`, "/")); exists(slashed) {
		return slashed, nil
	}
	switch {
	case strings.Contains(text, "://"):
		return "", fault.New("", "this is an address, not a file", "download the file and give its path")
	case !errors.Is(err, fs.ErrNotExist):
		return "", fault.New("", fmt.Sprintf("%s cannot be read: %v", shorten(path), errors.Unwrap(err)), "check the path and its permissions")
	}
	cure := "check the path"
	if dir != "" && !filepath.IsAbs(text) {
		cure += ", which is relative to this file"
	}
	switch near := nearestFile(path); {
	case strings.ContainsAny(text, "*?"):
		cure = "wildcards are not expanded here; name each file"
	case strings.Contains(text, "$") || strings.Count(text, "%") == 2 && strings.HasPrefix(text, "%"):
		cure = "variables are not expanded here; write the path out"
	case near != "":
		cure = fmt.Sprintf("did you mean %s?", near)
	}
	return "", fault.New("", shorten(path)+" does not exist", cure)
}

// findInputs is findInput for a list, where one text may also be several paths with commas or the
// system's list separator between them, as a variable has to be.
func findInputs(dir string, texts []string) ([]string, error) {
	var paths []string
	for _, text := range texts {
		parts := []string{text}
		if !exists(locate(dir, text)) && !strings.Contains(text, "://") {
			parts = strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == os.PathListSeparator })
		}
		for _, part := range parts {
			path, err := findInput(dir, strings.TrimSpace(part))
			if err != nil {
				return nil, err
			}
			if slices.ContainsFunc(paths, func(seen string) bool { return filepath.Clean(seen) == filepath.Clean(path) }) {
				return nil, fault.New("", path+" is given twice, and would count twice", "give it once")
			}
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// Reads reports whether the settings name the file at path as an input, under any of its names.
func (s *Settings) Reads(path string) bool {
	file, err := os.Stat(path)
	if err != nil {
		return false
	}
	inputs := slices.Concat(s.City.GTFS, s.City.SUMO, s.City.Counts, []string{
		s.City.OSM, s.City.Instance, s.City.Boundary, s.City.BuildingsFile(), s.City.Priority,
		s.Scenario.Depots, s.Scenario.Existing, s.Scenario.Sites, s.Scenario.Districts, s.Command.Plan,
	})
	return slices.ContainsFunc(inputs, func(name string) bool {
		input, err := os.Stat(config.FileOf(name))
		return err == nil && os.SameFile(input, file)
	})
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// nearestFile returns the file beside path whose name differs from it by a slip of the hand.
func nearestFile(path string) string {
	const slip, longest = 2, 255
	dir, name := filepath.Split(path)
	entries, err := os.ReadDir(filepath.Clean(dir))
	if err != nil || len(name) > longest {
		return ""
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		if names[i] = entry.Name(); strings.HasPrefix(names[i], name+".") {
			return dir + names[i]
		}
	}
	if near, slips := fault.Nearest(name, names); near != "" && near != name && slips <= slip && slips < len(name)/2 {
		return dir + near
	}
	return ""
}

// Title returns a name for a city that was given none: its map's file name, without endings.
func Title(c config.City) string {
	path := c.Instance + c.OSM
	if path == "" && len(c.SUMO) > 0 {
		path = c.SUMO[0]
	}
	name := filepath.Base(path)
	endings := []string{".gz", ".bz2", ".zst", ".pbf", ".osm", ".xml", ".net", ".sumocfg", ".json"}
	for slices.Contains(endings, strings.ToLower(filepath.Ext(name))) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	if name, err := parseName(name); err == nil {
		return name
	}
	return "city"
}
