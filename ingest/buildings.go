package ingest

import (
	"bufio"
	"context"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/ingest/internal/layers"
	"rsuplan/ingest/internal/osm"
	"rsuplan/ingest/internal/sumo"
	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

// outlineFormat tells a map (KindOSM) and SUMO's polygons (KindSUMO) from a layer, by content. A file that
// cannot be read passes for a layer, whose reader says why.
func outlineFormat(ctx context.Context, file source.File, limits config.Limits) source.Kind {
	r, err := textio.Open(file, limits)
	if err != nil {
		return source.KindBuildings
	}
	defer r.Close()
	buffered := bufio.NewReader(r)
	if head, _ := buffered.Peek(64); osm.IsPBF(head) {
		return source.KindOSM
	}
	text, err := textio.DecodeXML(file.Name, buffered)
	if err != nil {
		return source.KindBuildings
	}
	switch s := xmlscan.New(ctx, text, file.Name, limits); {
	case !s.Next():
	case s.Name() == "osm":
		return source.KindOSM
	case strings.HasPrefix(s.Name(), "add"), slices.Contains([]string{"shapes", "polygons", "net"}, s.Name()):
		return source.KindSUMO
	}
	return source.KindBuildings
}

func readBuildings(ctx context.Context, req source.Request) (*source.Data, error) {
	req, err := narrow(ctx, req)
	if err != nil {
		return nil, err
	}
	read, name := layers.ReadBuildings, req.Files[0].Name
	switch outlineFormat(ctx, req.Files[0], req.Limits) {
	case source.KindOSM:
		read = osm.ReadBuildings
	case source.KindSUMO:
		read = sumo.ReadBuildings
	}
	data, err := read(ctx, req)
	if err != nil {
		return nil, err
	}
	cause := "it holds no building"
	if req.BBox != nil {
		box := geo.Box(*req.BBox)
		data.Buildings = slices.DeleteFunc(data.Buildings, func(ring orb.Ring) bool { return !geo.Overlap(box, ring.Bound()) })
		cause += " in the area " + geo.BoxText(box)
	}
	if len(data.Buildings) == 0 {
		return nil, fault.New(name, cause, "check that it is the right file, or give --buildings none")
	}
	if err := within(len(data.Buildings), req.Limits.OrDefault().Buildings, "buildings"); err != nil {
		return nil, blame(name, err)
	}
	return data, nil
}
