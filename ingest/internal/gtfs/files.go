package gtfs

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// folderDepth is how far below the named folder a feed is looked for.
const folderDepth = 3

// The tables that are read.
const (
	agencyTable      = "agency"
	calendarTable    = "calendar"
	exceptionsTable  = "calendar_dates"
	frequenciesTable = "frequencies"
	routesTable      = "routes"
	shapesTable      = "shapes"
	stopTimesTable   = "stop_times"
	stopsTable       = "stops"
	transfersTable   = "transfers"
	tripsTable       = "trips"
)

var tableNames = []string{
	agencyTable, calendarTable, exceptionsTable, frequenciesTable, routesTable, shapesTable, stopTimesTable, stopsTable,
	transfersTable, tripsTable,
}

// tableOf returns the table that a file of that slash-separated name holds, or "".
func tableOf(name string) string {
	stem := strings.ToLower(strings.TrimSpace(path.Base(name)))
	for _, extension := range []string{".gz", ".bz2", ".zst", ".txt", ".csv", ".tsv", ".txt"} {
		stem = strings.TrimSuffix(stem, extension)
	}
	if i := textio.Index(tableNames, stem); i >= 0 {
		return tableNames[i]
	}
	return ""
}

func namedZip(name string) bool { return strings.EqualFold(path.Ext(name), ".zip") }

// Files lists what must be read for the feeds at paths: an archive as it is, or a folder's tables.
func Files(paths []string) ([]source.File, error) {
	var files []source.File
	for group, given := range paths {
		info, err := os.Stat(given)
		if err != nil {
			return nil, textio.PathFault(given, err)
		}
		whole, err := filepath.Abs(given)
		if err != nil {
			return nil, err
		}
		name := filepath.Base(whole)
		if !info.IsDir() {
			files = append(files, source.File{Name: name, Group: group, Path: given})
			continue
		}
		inside, err := folderFiles(os.DirFS(given))
		if err != nil {
			return nil, textio.PathFault(given, err)
		}
		if len(inside) == 0 {
			return nil, noFeed(given)
		}
		for _, file := range inside {
			files = append(files, source.File{Name: name + "/" + file, Group: group, Path: filepath.Join(given, file)})
		}
	}
	return files, nil
}

// folderFiles returns the folder's own tables; failing those, the tables below it; failing those,
// its archives.
func folderFiles(folder fs.FS) ([]string, error) {
	var tables, archives []string
	level := []string{"."}
	for depth := 0; depth <= folderDepth && !slices.ContainsFunc(tables, isTimetable); depth++ {
		var below []string
		for _, dir := range level {
			entries, err := fs.ReadDir(folder, dir)
			if err != nil {
				return nil, err
			}
			for _, entry := range entries {
				switch name := path.Join(dir, entry.Name()); {
				case textio.IsLitter(name):
				case entry.IsDir():
					below = append(below, name)
				case tableOf(name) != "":
					tables = append(tables, name)
				case namedZip(name):
					archives = append(archives, name)
				}
			}
		}
		level = below
	}
	if len(archives) > 0 && !slices.ContainsFunc(tables, isTimetable) {
		return archives, nil
	}
	return tables, nil
}

// isTimetable reports whether a file is one that only a feed would hold.
func isTimetable(name string) bool {
	table := tableOf(name)
	return table == stopTimesTable || table == tripsTable
}

func noFeed(name string) error {
	return fault.New(name, "it holds no GTFS feed: there is no trips.txt or stop_times.txt", "give --gtfs a feed's zip file or folder")
}
