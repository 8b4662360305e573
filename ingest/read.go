package ingest

import (
	"context"
	"fmt"
	"slices"

	"github.com/paulmach/orb/planar"

	"rsuplan/ingest/internal/gtfs"
	"rsuplan/ingest/internal/layers"
	"rsuplan/ingest/internal/osm"
	"rsuplan/ingest/internal/sumo"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

// Read does one of the tasks that [Requests] and [PlaceRequest] return. It opens nothing but the
// request's files, and its result depends on nothing but their contents and the request.
func Read(ctx context.Context, req source.Request) (*source.Data, error) {
	if len(req.Files) == 0 {
		return nil, fmt.Errorf("a request to read %q names no file", req.Kind)
	}
	switch req.Kind {
	case source.KindOSM:
		req, err := narrow(ctx, req)
		if err != nil {
			return nil, err
		}
		return osm.Read(ctx, req)
	case source.KindBuildings:
		return readBuildings(ctx, req)
	case source.KindCounts:
		return layers.Read(ctx, req)
	case source.KindBoundary:
		return layers.ReadBoundary(ctx, req)
	case source.KindPlaces:
		return layers.ReadPlaces(ctx, req)
	case source.KindPriority:
		return layers.ReadPriority(ctx, req)
	case source.KindDistricts:
		return layers.ReadDistricts(ctx, req)
	case source.KindGTFS:
		return gtfs.Read(ctx, req)
	case source.KindSUMO:
		return sumo.Read(ctx, req)
	case source.KindInstance:
		return readInstance(req)
	}
	return nil, fmt.Errorf("this rsuplan reads no input of the kind %q; use a newer rsuplan", req.Kind)
}

// narrow replaces a request's boundary with the box around it, if that is smaller than its own. The
// boundary's own request reports on that file, and the gridder cuts along it.
func narrow(ctx context.Context, req source.Request) (source.Request, error) {
	first := slices.IndexFunc(req.Files, func(f source.File) bool { return f.Boundary })
	if first < 0 {
		return req, nil
	}
	boundary, err := layers.ReadBoundary(ctx, source.Request{Kind: source.KindBoundary, Files: req.Files[first:], Limits: req.Limits})
	if err != nil {
		return req, err
	}
	if b := geo.Around(boundary.Boundary); req.BBox == nil || planar.Area(b) < planar.Area(geo.Box(*req.BBox)) {
		req.BBox = &[4]float64{b.Min[0], b.Min[1], b.Max[0], b.Max[1]}
	}
	req.Files = req.Files[:first]
	return req, nil
}
