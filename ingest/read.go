package ingest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/paulmach/orb/planar"

	"rsuplan/ingest/internal/gtfs"
	"rsuplan/ingest/internal/layers"
	"rsuplan/ingest/internal/osm"
	"rsuplan/ingest/internal/sumo"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Read does one of the tasks that [Requests] and [PlaceRequest] return. It opens nothing but the
// request's files, and its result depends on nothing but their contents and the request.
func Read(ctx context.Context, req source.Request) (*source.Data, error) {
	if len(req.Files) == 0 {
		return nil, fmt.Errorf("a request to read %q names no file", req.Kind)
	}
	switch req.Kind {
	case source.KindOSM:
		return readMap(ctx, req)
	case source.KindCounts:
		return layers.Read(ctx, req)
	case source.KindBoundary:
		return layers.ReadBoundary(ctx, req)
	case source.KindPlaces:
		return layers.ReadPlaces(ctx, req)
	case source.KindGTFS:
		return gtfs.Read(ctx, req)
	case source.KindSUMO:
		return sumo.Read(ctx, req)
	case source.KindInstance:
		return readInstance(req)
	}
	return nil, fmt.Errorf("this rsuplan reads no input of the kind %q; use a newer rsuplan", req.Kind)
}

// readMap narrows the map to the box around its boundary, if that is the smaller. The boundary's own
// request reports on that file, and the gridder cuts along it.
func readMap(ctx context.Context, req source.Request) (*source.Data, error) {
	if last := len(req.Files) - 1; req.Files[last].Boundary {
		boundary, err := layers.ReadBoundary(ctx, source.Request{Kind: source.KindBoundary, Files: req.Files[last:], Limits: req.Limits})
		if err != nil {
			return nil, err
		}
		if b := geo.Around(boundary.Boundary); req.BBox == nil || planar.Area(b) < planar.Area(geo.Box(*req.BBox)) {
			req.BBox = &[4]float64{b.Min[0], b.Min[1], b.Max[0], b.Max[1]}
		}
	}
	return osm.Read(ctx, req)
}

func readInstance(req source.Request) (*source.Data, error) {
	file := req.Files[0]
	r, err := textio.OpenText(file, textio.Held(req.Limits))
	if err != nil {
		return nil, err
	}
	defer r.Close()
	// Room for the whole file at once spares copying it as it grows, which takes as long as parsing it.
	var text bytes.Buffer
	if info, err := os.Stat(file.Path); err == nil {
		text.Grow(int(min(info.Size(), 1<<30)) + bytes.MinRead)
	}
	if _, err := text.ReadFrom(r); err != nil {
		return nil, err
	}
	in, err := model.ReadInstance(&text)
	if err != nil {
		var input *fault.Input
		if errors.As(err, &input) {
			input.File = file.Name
		}
		return nil, err
	}
	if int64(in.Slots) > req.Limits.CellSlots/int64(len(in.Cells)) {
		return nil, fault.New(file.Name,
			fmt.Sprintf("its %d cells and %d slots pass the limit of %d on cells × slots", len(in.Cells), in.Slots, req.Limits.CellSlots),
			"if that is right, raise --limit-cell-slots")
	}
	data := &source.Data{Kind: source.KindInstance, Instance: in}
	data.Notes.Read = []string{fmt.Sprintf("%s: %d cells, %d slots and %d transit vehicles", file.Name, len(in.Cells), in.Slots, len(in.Transit))}
	return data, nil
}
