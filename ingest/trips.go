package ingest

import (
	"context"
	"path/filepath"

	"rsuplan/ingest/internal/sumo"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// Trips streams the positions of the cars in a file of SUMO's floating car data, in order of time. They
// are in metres if the city is planar, and otherwise in longitude and latitude.
func Trips(ctx context.Context, c config.City, path string, planar bool, visit func(source.Position)) (fault.Notes, error) {
	list := requestList{err: checkFile(path)}
	req := source.Request{Files: list.family(sumo.Files, c.SUMO), Limits: c.Limits}
	if list.err != nil {
		return fault.Notes{}, list.err
	}
	return sumo.Trips(ctx, req, source.File{Name: filepath.Base(path), Path: path}, planar, visit)
}
