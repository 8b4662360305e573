// Package osm streams the drivable roads out of an OpenStreetMap file, PBF or XML.
package osm

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const cureDownload = "download or export it again"

// Read returns the roads of the request's first file, in the order of their ids. With a BBox it keeps
// the roads that reach that box, and the gridder cuts them at its edge.
func Read(ctx context.Context, req source.Request) (*source.Data, error) {
	file := req.Files[0]
	data := &source.Data{Kind: source.KindOSM}
	c := newCollector(req.BBox)
	notes := &data.Notes
	err := c.collect(func(to sink) error {
		to.notes = notes
		// A later pass meets the same faults again.
		notes = new(fault.Notes)
		return scan(ctx, file, req.Limits, to)
	})
	if err != nil {
		return nil, err
	}
	var gaps int
	if data.Roads, gaps = c.roads(); len(data.Roads) == 0 {
		return nil, c.whyNoRoads(file.Name)
	}
	if c.area != nil {
		data.Whole = new(c.extent.Bound())
	}
	if gaps > 0 {
		data.Notes.Warnings = append(data.Notes.Warnings, fault.Warning{
			File: file.Name, Count: gaps,
			Cause: "a road names nodes that the file lacks, as at the edge of an extract, and is split at the gap",
		})
	}
	data.Notes.Read = append(data.Notes.Read, fmt.Sprintf("%s: %d stretches of drivable road", file.Name, len(data.Roads)))
	return data, nil
}

func (c *collector) whyNoRoads(name string) error {
	switch {
	case !c.sawRoad && c.extent.Empty():
		return fault.New(name, "the map is empty: it holds no nodes and no roads", "export an area that has streets")
	case !c.sawRoad:
		return fault.New(name, "the map holds no drivable roads",
			"export the ways tagged highway too; if it had them, the download was cut off")
	case c.area != nil && !c.extent.Empty():
		return fault.New(name, fmt.Sprintf("no road lies in the area %s; the map spans %s", geo.BoxText(c.area.bound), geo.BoxText(c.extent.Bound())),
			"check --bbox or --boundary: longitude comes first, as in west,south,east,north")
	}
	return fault.New(name, "the map is incomplete: its roads name nodes that it lacks",
		"export the nodes too; with Overpass, end the query with (._;>;); out; or with out geom;")
}

// point is a longitude and a latitude in ten-millionths of a degree, as OpenStreetMap keeps them.
type point struct{ lon, lat int32 }

const unitsPerDegree = 1e7

// nowhere stands for a position that the file does not give.
var nowhere = point{lat: -1 << 31}

func pointAt(lon, lat int64) point {
	if lon < -180*unitsPerDegree || lon > 180*unitsPerDegree || lat < -90*unitsPerDegree || lat > 90*unitsPerDegree {
		return nowhere
	}
	return point{int32(lon), int32(lat)}
}

type node struct {
	id int64
	at point
}

// way is a drivable way. Its road has no Line yet.
type way struct {
	id   int64
	road source.Road
	refs []int64
	// at runs beside refs if the way carries its own positions, and is empty otherwise.
	at []point
}

// sink takes what a scan finds, in the file's order. It may not keep the slices that it is shown.
// A scan passes over the kind whose function is nil.
type sink struct {
	node  func(node)
	way   func(*way)
	notes *fault.Notes
}

const causeBadNode = "a node with no valid id, longitude and latitude is skipped"

// scan reads the file once, whichever format its content shows.
func scan(ctx context.Context, file source.File, limits config.Limits, to sink) error {
	r, err := textio.Open(file, limits)
	if err != nil {
		return err
	}
	defer r.Close()
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(64)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	switch text := bytes.TrimLeft(head, "\ufeff \t\r\n"); {
	case bytes.HasPrefix(head, []byte{0, 0}) && bytes.Contains(head, []byte("OSM")):
		return scanPBF(ctx, buffered, file.Name, limits, to)
	case bytes.HasPrefix(head, []byte("\xff\xe0\x04o5")):
		return fault.New(file.Name, "the o5m format is not read", "convert it with `osmium cat in.o5m -o out.osm.pbf`")
	case bytes.HasPrefix(text, []byte("{")):
		return fault.New(file.Name, "this is JSON, and a map is read as OSM PBF or XML", "with Overpass, begin the query with [out:xml];")
	}
	return scanXML(ctx, buffered, file.Name, limits, to)
}
