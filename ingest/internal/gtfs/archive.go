package gtfs

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

const (
	// An archive inside an archive is held in memory, since a zip file is read from its end.
	nestedBytes = 1 << 30
	nestedDepth = 2
)

// tableFile is one table, loose or in an archive.
type tableFile struct {
	name string
	open func() (io.ReadCloser, error)
}

// finder collects the feeds in a request's files. Each folder with a timetable is a feed.
type finder struct {
	limits config.Limits
	notes  *fault.Notes
	feeds  []*feed
	// opened are the archives, which stay open while their tables are read.
	opened []io.Closer
	// unpacked and nested count the bytes that the present file's tables and inner archives declare.
	unpacked, nested uint64
}

func (f *finder) close() {
	for _, file := range f.opened {
		file.Close()
	}
}

func (f *finder) find(files []source.File) error {
	for len(files) > 0 {
		size := 1
		for size < len(files) && files[size].Group == files[0].Group {
			size++
		}
		if err := f.addGroup(files[:size]); err != nil {
			return err
		}
		files = files[size:]
	}
	return nil
}

func (f *finder) addGroup(files []source.File) error {
	before := len(f.feeds)
	var loose []tableFile
	for _, file := range files {
		if strings.Contains(file.Name, "/") && tableOf(file.Name) != "" {
			loose = append(loose, tableFile{file.Name, func() (io.ReadCloser, error) { return textio.Open(file, f.limits) }})
			continue
		}
		r, size, err := textio.OpenRaw(file)
		if err != nil {
			return err
		}
		f.opened = append(f.opened, r)
		if !textio.IsZip(r) {
			return f.notAnArchive(file)
		}
		f.unpacked, f.nested = 0, 0
		if err := f.addArchive(file.Name, r, size, 0); err != nil {
			return err
		}
	}
	if err := f.addTables(loose); err != nil {
		return err
	}
	name, _, _ := strings.Cut(files[0].Name, "/")
	found := f.feeds[before:]
	if len(found) == 0 {
		return noFeed(name)
	}
	if len(found) > 1 {
		f.notes.Assumed = append(f.notes.Assumed, fmt.Sprintf("%s holds %d feeds, and all are read: %s", name, len(found), feedNames(found)))
	}
	return nil
}

func (f *finder) notAnArchive(file source.File) error {
	r, err := textio.OpenText(file, f.limits)
	if err != nil {
		return err
	}
	defer r.Close()
	head, err := io.ReadAll(io.LimitReader(r, 512))
	switch {
	case err != nil:
		return err
	case len(head) == 0:
		return fault.New(file.Name, "the file is empty", "download the feed again")
	case bytes.Contains(bytes.ToLower(head), []byte("html")):
		return fault.New(file.Name, "this is a web page, not a GTFS feed", "download the feed's zip file itself")
	case tableOf(file.Name) != "":
		return fault.New(file.Name, "this is one table of a feed", "give --gtfs the folder that holds it")
	}
	return fault.New(file.Name, "this is not a zip file", "give --gtfs a feed's zip file or folder")
}

func (f *finder) addArchive(name string, r io.ReaderAt, size int64, depth int) error {
	members, err := textio.Members(name, r, size)
	if err != nil {
		return err
	}
	slices.SortStableFunc(members, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	var tables []tableFile
	var archives []*zip.File
	for _, member := range members {
		if namedZip(member.Name) {
			archives = append(archives, member)
		}
		if tableOf(member.Name) == "" {
			continue
		}
		if err := f.count(name, member); err != nil {
			return err
		}
		full := memberName(name, member)
		tables = append(tables, tableFile{full, func() (io.ReadCloser, error) {
			r, err := textio.OpenMember(full, member, f.limits)
			if err != nil {
				return nil, err
			}
			return textio.Unpack(full, r, f.limits)
		}})
	}
	before := len(f.feeds)
	if err := f.addTables(tables); err != nil {
		return err
	}
	hasTables := len(f.feeds) > before
	for _, member := range archives {
		if hasTables {
			f.notes.Warn(memberName(name, member), 0, "this archive beside the feed's own tables is not read")
		} else if err := f.addNested(name, member, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func memberName(archive string, member *zip.File) string {
	parts := strings.Split(strings.TrimPrefix(path.Clean("/"+member.Name), "/"), "/")
	for i, part := range parts {
		parts[i] = textio.Show(part)
	}
	return archive + "/" + strings.Join(parts, "/")
}

// count refuses an archive before it is unpacked. A member cannot unpack to more than it declares.
func (f *finder) count(archive string, member *zip.File) error {
	if member.UncompressedSize64 > uint64(f.limits.UnpackedBytes)-f.unpacked {
		return textio.TooLarge(archive, f.limits.UnpackedBytes)
	}
	f.unpacked += member.UncompressedSize64
	return nil
}

func (f *finder) addNested(outer string, member *zip.File, depth int) error {
	if err := f.count(outer, member); err != nil {
		return err
	}
	name := memberName(outer, member)
	if f.nested += member.UncompressedSize64; f.nested > nestedBytes || depth > nestedDepth {
		return fault.New(name, "this archive inside an archive is too large or too deep to read in place", "unpack the outer one first")
	}
	r, err := textio.OpenMember(name, member, f.limits)
	if err != nil {
		return err
	}
	defer r.Close()
	content, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	return f.addArchive(name, bytes.NewReader(content), int64(len(content)), depth)
}

func (f *finder) addTables(files []tableFile) error {
	folders := map[string][]tableFile{}
	for _, file := range files {
		folders[path.Dir(file.name)] = append(folders[path.Dir(file.name)], file)
	}
	for _, folder := range slices.Sorted(maps.Keys(folders)) {
		if !slices.ContainsFunc(folders[folder], func(file tableFile) bool { return isTimetable(file.name) }) {
			continue
		}
		tables := map[string]tableFile{}
		for _, file := range folders[folder] {
			table := tableOf(file.name)
			if twin, taken := tables[table]; taken {
				if isStandard(twin.name) == isStandard(file.name) {
					return fault.New(folder, fmt.Sprintf("both %s and %s could be its %s table", path.Base(twin.name), path.Base(file.name), table), "remove one")
				}
				if isStandard(twin.name) {
					file, twin = twin, file
				}
				f.notes.Warn(twin.name, 0, "not read, since the feed has "+table+".txt")
			}
			tables[table] = file
		}
		f.feeds = append(f.feeds, &feed{name: folder, tables: tables, limits: f.limits})
	}
	return nil
}

func isStandard(name string) bool { return path.Base(name) == tableOf(name)+".txt" }

func feedNames(feeds []*feed) string {
	names := make([]string, len(feeds))
	for i, f := range feeds {
		names[i] = f.name
	}
	return strings.Join(names, ", ")
}
