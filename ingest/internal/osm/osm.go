// Package osm streams the roads and buildings out of an OpenStreetMap file, PBF or XML.
package osm

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const cureDownload = "download or export it again"

// Read returns the roads of the request's first file, in the order of their ids, and its buildings if
// they are asked for. With a BBox it keeps what reaches that box, and the gridder cuts roads at its edge.
func Read(ctx context.Context, req source.Request) (*source.Data, error) {
	return read(ctx, req, want{streets: req.Streets, buildings: req.Buildings, cells: !req.Streets || req.ForCells})
}

// ReadBuildings returns only the buildings of the request's first file.
func ReadBuildings(ctx context.Context, req source.Request) (*source.Data, error) {
	return read(ctx, req, want{buildings: true, noRoads: true})
}

func read(ctx context.Context, req source.Request, w want) (*source.Data, error) {
	file := req.Files[0]
	data := &source.Data{Kind: req.Kind}
	c := newCollector(req.BBox, w)
	limit := req.Limits.OrDefault().Buildings
	tooMany := fault.New(file.Name, fmt.Sprintf("it has more than the limit of %d buildings", limit),
		"plan a part of it with --bbox, give --buildings none, or raise --limit-buildings")
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	c.onBuilding = func(count int64) {
		if count > limit {
			stop(tooMany)
		}
	}
	notes := &data.Notes
	err := c.collect(func(to sink) error {
		to.notes = notes
		// A later pass meets the same faults again.
		notes = new(fault.Notes)
		return scan(ctx, file, req.Limits, to)
	})
	if err == nil {
		err = c.fill(data, file.Name)
	}
	if errors.Is(context.Cause(ctx), tooMany) || int64(len(data.Buildings)) > limit {
		return nil, tooMany
	} else if err != nil {
		return nil, err
	}
	return data, nil
}

// fill turns what was collected into the result, with its notes.
func (c *collector) fill(data *source.Data, file string) error {
	data.Notes.WarnMany(file, "it holds several versions of an object, as a history file or a join of extracts does, and only the latest is read", c.outdated)
	var found []string
	if !c.noRoads {
		n := c.network()
		if data.Roads = n.roads; len(data.Roads) == 0 {
			return c.whyNoRoads(file)
		}
		if c.area != nil {
			data.Whole = new(c.extent.Bound())
		}
		data.Notes.WarnMany(file, "a road names nodes that the file lacks, as at the edge of an extract, and is split at the gap", n.gaps)
		c.noteRoads(n, file, &data.Notes)
		found = append(found, fmt.Sprintf("%d stretches of drivable road", len(data.Roads)))
		if c.streets {
			data.Notes.WarnMany(file, "a turn restriction is skipped, since its members are missing, are no roads for cars, or do not meet", c.addBans(n))
			c.addMarks(n)
			data.Roads, data.Streets = nil, new(n.Streets)
			found = append(found, textio.Count(len(n.Bans), "turn restriction"), textio.Count(len(n.Barriers), "barrier"))
		}
	}
	if c.buildings {
		var broken int
		data.Buildings, broken = c.outlines()
		data.Notes.WarnMany(file, "a building is skipped, since its outline is not closed or the file lacks a part of it", broken)
		found = append(found, textio.Count(len(data.Buildings), "building"))
	}
	data.Notes.Read = append(data.Notes.Read, file+": "+strings.Join(found, ", "))
	return nil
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

// IsPBF reports whether a file begins as a map in PBF does.
func IsPBF(head []byte) bool {
	return bytes.HasPrefix(head, []byte{0, 0}) && bytes.Contains(head, []byte("OSM"))
}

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
	case IsPBF(head):
		return scanPBF(ctx, buffered, file.Name, limits, to)
	case bytes.HasPrefix(head, []byte("\xff\xe0\x04o5")):
		return fault.New(file.Name, "the o5m format is not read", "convert it with `osmium cat in.o5m -o out.osm.pbf`")
	case bytes.HasPrefix(text, []byte("{")):
		return fault.New(file.Name, "this is JSON, and a map is read as OSM PBF or XML", "with Overpass, begin the query with [out:xml];")
	}
	return scanXML(ctx, buffered, file.Name, limits, to)
}
