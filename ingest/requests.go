// Package ingest reads a city's files (OpenStreetMap, GTFS, SUMO, counts, places and ready instances)
// into roads, transit vehicles and traffic that are free of any format.
package ingest

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"syscall"

	"rsuplan/ingest/internal/gtfs"
	"rsuplan/ingest/internal/layers"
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
	list.addRoads(c)
	if len(c.GTFS) > 0 {
		list.add(source.Request{Kind: source.KindGTFS, Files: list.family(gtfs.Files, c.GTFS), Date: c.Date, Modes: c.Modes})
	}
	if len(c.Counts) > 0 {
		list.add(source.Request{Kind: source.KindCounts, Files: list.layers(c.Counts...), Column: c.CountsColumn, CRS: c.CountsCRS})
	}
	if c.Priority != "" && !c.TrafficOnly {
		list.add(source.Request{Kind: source.KindPriority, Files: list.layers(c.Priority), CRS: c.CountsCRS})
	}
	if c.Boundary != "" {
		list.add(source.Request{Kind: source.KindBoundary, Files: list.layers(c.Boundary)})
	}
	return list.result()
}

// addRoads adds the tasks for the map, the SUMO scenario and the buildings. Given both, the map has the roads.
func (l *requestList) addRoads(c config.City) {
	asNetwork := c.OnStreets() || c.NetworkTraffic()
	var outlines []source.File
	if c.OnStreets() && c.BuildingsFile() != "" {
		outlines = l.layers(c.Buildings)
	}
	if c.OSM != "" {
		l.add(l.clipped(c, source.Request{
			Kind: source.KindOSM, Files: l.file(c.OSM), Streets: asNetwork, ForCells: asNetwork && !c.OnStreets(), Buildings: c.MapBuildings(),
		}))
	}
	if len(c.SUMO) > 0 {
		req := source.Request{Kind: source.KindSUMO, Files: l.family(sumo.Files, c.SUMO), Modes: c.Modes, OnStreets: c.OnStreets()}
		if c.OSM == "" {
			req.Streets, req.Buildings = asNetwork, c.MapBuildings()
		}
		// SUMO's polygons are in the metres of the net, so they are read with it.
		if l.err == nil && outlines != nil && outlineFormat(context.Background(), outlines[0], c.Limits) == source.KindSUMO {
			outlines[0].Buildings = true
			req.Files, req.Buildings, outlines = append(req.Files, outlines[0]), true, nil
		}
		l.add(req)
	}
	if outlines != nil {
		l.add(l.clipped(c, source.Request{Kind: source.KindBuildings, Files: outlines}))
	}
}

// clipped gives a request the city's area.
func (l *requestList) clipped(c config.City, req source.Request) source.Request {
	if req.BBox = c.BBox; c.Boundary != "" {
		for _, f := range l.layers(c.Boundary) {
			f.Boundary = true
			req.Files = append(req.Files, f)
		}
	}
	return req
}

// PlaceRequest checks a file of sites, depots or existing units, and returns the task that reads it.
// Its coordinates are in the system that crs names, or are longitude and latitude if that is empty.
func PlaceRequest(path, crs string, limits config.Limits) (source.Request, error) {
	list := requestList{}
	files := list.layers(path)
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

func (l *requestList) layers(paths ...string) []source.File { return l.family(layers.Files, paths) }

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
