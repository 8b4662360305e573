package sumo

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// Files checks the paths and lists the files that [Read] needs: those given, the inputs that a
// .sumocfg names, and what they include. A folder stands for its one .sumocfg.
func Files(paths []string) ([]source.File, error) {
	l := lister{opener: opener{context.Background(), config.DefaultLimits()}}
	for _, given := range paths {
		given, err := configIn(given)
		if err != nil {
			return nil, err
		}
		if err := l.add(source.File{Name: filepath.Base(given), Path: given}); err != nil {
			return nil, err
		}
	}
	return l.files, nil
}

// configName also knows the names that Veins and early releases of SUMO use.
var configName = regexp.MustCompile(`(?i)\.sumo\.?cfg(\.xml)?$`)

func configIn(given string) (string, error) {
	if info, err := os.Stat(given); err != nil || !info.IsDir() {
		return given, nil //nolint:nilerr // opening the file says why it cannot be read
	}
	entries, err := os.ReadDir(given)
	if err != nil {
		return "", fault.New(given, "the folder cannot be read", "check its permissions")
	}
	var configs []string
	for _, entry := range entries {
		if configName.MatchString(entry.Name()) && !textio.IsLitter(entry.Name()) {
			configs = append(configs, entry.Name())
		}
	}
	switch len(configs) {
	case 0:
		return "", fault.New(given, "it is a folder with no .sumocfg", cureKinds)
	case 1:
		return filepath.Join(given, configs[0]), nil
	}
	return "", fault.New(given, "the folder holds several scenarios: "+textio.List(configs), "name one of them")
}

type lister struct {
	opener
	files []source.File
	infos []os.FileInfo
}

func (l *lister) add(f source.File) error {
	info, err := os.Stat(f.Path)
	if err != nil {
		return textio.PathFault(f.Path, err)
	}
	if !info.Mode().IsRegular() {
		return fault.New(f.Path, "this is a pipe or a device, and an input is read more than once", "save it to a file first")
	}
	if slices.ContainsFunc(l.infos, func(seen os.FileInfo) bool { return os.SameFile(seen, info) }) {
		return nil
	}
	folder := path.Dir(f.Name)
	for n, name := 2, f.Name; slices.ContainsFunc(l.files, func(other source.File) bool { return other.Name == f.Name }); n++ {
		f.Name = fmt.Sprintf("%d/%s", n, name)
	}
	l.files, l.infos = append(l.files, f), append(l.infos, info)
	for _, reference := range l.references(f) {
		named, ok := resolve(filepath.Dir(f.Path), folder, reference)
		if !ok {
			return missingFile(f.Name, reference)
		}
		if err := l.add(named); err != nil {
			return err
		}
	}
	return nil
}

func missingFile(by, reference string) error {
	return fault.New(by, fmt.Sprintf("it names %.200q, which is not there", reference),
		"put that file in its place, or mend the path, which is taken from the folder of "+path.Base(by))
}

// references lists the files that f names. Faults within f are left for Read, which has the user's
// limits, and lets one bad city of a region fail alone.
func (l *lister) references(f source.File) (named []string) {
	switch kind, err := l.kindOf(f); {
	case err != nil:
	case kind == configFile:
		set, _ := l.readSettings(f)
		named = set.inputs
	case kind == demandFile:
		_ = l.scan(f, func(s *xmlscan.Scanner) error {
			for s.Next() {
				if s.Name() == "include" && !s.End() {
					named = append(named, string(s.Attr("href")))
				}
			}
			return nil
		})
	}
	return named
}

// spellings lists what a reference may stand for, with forward slashes: SUMO writes a space as %20.
func spellings(reference string) []string {
	reference = strings.ReplaceAll(reference, `\`, "/")
	if plain, err := url.PathUnescape(reference); err == nil && plain != reference {
		return []string{reference, plain}
	}
	return []string{reference}
}

// resolve finds a file from a folder on disk, and names it from that folder's name.
func resolve(dir, dirName, reference string) (source.File, bool) {
	variable := regexp.MustCompile(`\$\{\w+\}`)
	for _, spelling := range spellings(reference) {
		expanded := filepath.FromSlash(variable.ReplaceAllStringFunc(spelling, os.ExpandEnv))
		f := source.File{Name: path.Join(dirName, spelling), Path: filepath.Join(dir, expanded)}
		if filepath.IsAbs(expanded) {
			f = source.File{Name: path.Base(spelling), Path: expanded}
		}
		if info, err := os.Stat(f.Path); err == nil && info.Mode().IsRegular() {
			return f, true
		}
	}
	return source.File{}, false
}

// requireFile checks that a file which another names is among those to be read.
func requireFile(files []source.File, by, reference string) error {
	for _, spelling := range spellings(reference) {
		if slices.ContainsFunc(files, func(f source.File) bool { return strings.EqualFold(path.Base(f.Name), path.Base(spelling)) }) {
			return nil
		}
	}
	return missingFile(by, reference)
}
