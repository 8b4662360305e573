// Package ingest reads a city's files (OpenStreetMap, GTFS, SUMO, counts, places and ready instances)
// into roads, transit vehicles and traffic that are free of any format.
package ingest

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"

	"rsuplan/ingest/internal/gtfs"
	"rsuplan/ingest/internal/sumo"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// Requests checks that each of a city's files can be opened, and returns the tasks that read them.
// The tasks are independent, and each holds only the settings that change its result.
func Requests(c config.City) ([]source.Request, error) {
	list := requestList{limits: c.Limits}
	if c.Instance != "" {
		list.add(source.Request{Kind: source.KindInstance, Files: list.file(c.Instance)})
		return list.result()
	}
	if c.OSM == "" && len(c.SUMO) == 0 {
		return nil, fault.New("", "no file gives the roads", "name a map with --osm, a SUMO scenario with --sumo, or a ready --instance")
	}
	onStreets := c.Model == "streets"
	mapBuildings := onStreets && (c.Buildings == "" || c.Buildings == "map")
	if c.OSM != "" {
		files := list.file(c.OSM)
		if c.Boundary != "" {
			files = append(files, list.file(c.Boundary)...)
			files[1].Boundary = true
		}
		list.add(source.Request{Kind: source.KindOSM, Files: files, BBox: c.BBox, Streets: onStreets, Buildings: mapBuildings})
	}
	if len(c.SUMO) > 0 {
		list.add(source.Request{Kind: source.KindSUMO, Files: list.family(sumo.Files, c.SUMO), Modes: c.Modes})
	}
	if len(c.GTFS) > 0 {
		list.add(source.Request{Kind: source.KindGTFS, Files: list.family(gtfs.Files, c.GTFS), Date: c.Date, Modes: c.Modes})
	}
	if len(c.Counts) > 0 {
		var files []source.File
		for _, path := range c.Counts {
			files = append(files, list.file(path)...)
		}
		list.add(source.Request{Kind: source.KindCounts, Files: files, Column: c.CountsColumn, CRS: c.CountsCRS})
	}
	if c.Boundary != "" {
		list.add(source.Request{Kind: source.KindBoundary, Files: list.file(c.Boundary)})
	}
	return list.result()
}

// PlaceRequest checks a file of sites, depots or existing units, and returns the task that reads it.
// Its coordinates are in the system that crs names, or are longitude and latitude if that is empty.
func PlaceRequest(path, crs string, limits config.Limits) (source.Request, error) {
	list := requestList{}
	files := list.file(path)
	return source.Request{Kind: source.KindPlaces, Files: files, CRS: crs, Limits: limits}, list.err
}

// requestList gathers requests, and keeps the first fault that it meets.
type requestList struct {
	limits   config.Limits
	requests []source.Request
	err      error
}

func (l *requestList) add(r source.Request) {
	r.Limits = l.limits
	l.requests = append(l.requests, r)
}

func (l *requestList) result() ([]source.Request, error) {
	if l.err != nil {
		return nil, l.err
	}
	return l.requests, nil
}

func (l *requestList) file(path string) []source.File {
	if l.err == nil {
		l.err = checkFile(path)
	}
	return []source.File{{Name: filepath.Base(path), Path: path}}
}

// family lists the files that a format finds under, or named by, the given paths.
func (l *requestList) family(find func([]string) ([]source.File, error), paths []string) (files []source.File) {
	if l.err == nil {
		files, l.err = find(paths)
	}
	for i := 0; i < len(files) && l.err == nil; i++ {
		l.err = checkFile(files[i].Path)
	}
	return files
}

func checkFile(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, syscall.ENOTDIR), errors.Is(err, syscall.ENAMETOOLONG), errors.Is(err, syscall.ELOOP), errors.Is(err, syscall.EINVAL):
		return textio.PathFault(path, os.ErrNotExist)
	case err != nil:
		return textio.PathFault(path, err)
	case info.IsDir():
		return fault.New(path, "this is a folder", "name a file")
	case !info.Mode().IsRegular():
		return fault.New(path, "this is a pipe or a device, and an input is read more than once", "save it to a file first")
	}
	file, err := os.Open(path)
	if err != nil {
		return textio.PathFault(path, err)
	}
	return file.Close()
}
