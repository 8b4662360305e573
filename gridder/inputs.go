package gridder

import (
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/project"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// inputs is what was read, by the part that it plays. It is all in the coordinates of its roads.
type inputs struct {
	roads     *source.Data
	net       *source.Net
	horizon   *source.Span
	boundary  orb.MultiPolygon
	fleets    []*source.Data
	traffic   []*source.Data
	buildings []orb.Ring
	journeys  *source.Journeys
}

func gather(settings config.City, read []*source.Data) (inputs, error) {
	var from inputs
	var planar bool
	var onEarth string
	if settings.BBox != nil {
		onEarth = "--bbox"
	}
	for _, data := range read {
		if (len(data.Roads) > 0 || data.Streets != nil && len(data.Streets.Ways) > 0) && (from.roads == nil || data.Kind == source.KindOSM) {
			from.roads = data
		}
		if data.Net != nil {
			from.net = data.Net
		}
		if data.Horizon != nil {
			from.horizon = data.Horizon
		}
		if data.Journeys != nil {
			from.journeys = data.Journeys
		}
		if data.Fleet != nil {
			from.fleets = append(from.fleets, data)
		}
		if len(data.Traffic) > 0 {
			from.traffic = append(from.traffic, data)
		}
		from.boundary = append(from.boundary, data.Boundary...)
		if !data.Planar {
			onEarth = "--" + string(data.Kind)
		}
		planar = planar || data.Planar && data.Kind == source.KindSUMO
	}
	switch {
	case planar && (onEarth == "--counts" || onEarth == "--priority"):
		return from, fault.New(onEarth, "they are in longitude and latitude, but the SUMO net has no known place on Earth",
			cureNetMeters+", with --counts-crs net")
	case planar && onEarth != "":
		return from, fault.New(onEarth, "it is in longitude and latitude, but the SUMO files are in metres with no known place on Earth",
			"use a net whose projParameter is UTM or Mercator, or FCD written with --fcd-output.geo; or leave out "+onEarth)
	case from.roads == nil:
		return from, fault.New("", "no file gives the roads", "add a map with --osm, or a SUMO net with --sumo")
	}
	if from.roads.Streets != nil {
		from.roads = from.roads.WithRoads()
	}
	from.buildings = buildingsOf(read, from.roads)
	for i, data := range from.traffic {
		if !data.Planar || planar {
			continue
		}
		var ok bool
		if from.traffic[i], ok = fromNetMeters(data, from.net); !ok {
			return from, fault.New("--counts-crs", "the city has no SUMO net for the counts to lie in", "give the net with --sumo")
		}
	}
	return from, nil
}

// buildingsOf takes the buildings of one source only, since an outline that came twice would block twice:
// a file of their own, else the map of the roads, else the other map.
func buildingsOf(read []*source.Data, roads *source.Data) []orb.Ring {
	buildings := roads.Buildings
	for _, data := range read {
		if data.Kind == source.KindBuildings {
			return data.Buildings
		}
		if len(buildings) == 0 {
			buildings = data.Buildings
		}
	}
	return buildings
}

// fromNetMeters returns a copy of counts that were given in a net's x and y, in longitude and latitude.
func fromNetMeters(counts *source.Data, net *source.Net) (*source.Data, bool) {
	if net == nil {
		return nil, false
	}
	plane, err := geo.Parse(net.Projection)
	if err != nil {
		return nil, false
	}
	toLonLat := func(p orb.Point) orb.Point { return plane.Inverse(flat.Minus(p, net.Offset)) }
	moved := &source.Data{Kind: counts.Kind, Traffic: slices.Clone(counts.Traffic)}
	for i := range moved.Traffic {
		t := &moved.Traffic[i]
		t.Line, t.Area = project.LineString(t.Line.Clone(), toLonLat), project.MultiPolygon(t.Area.Clone(), toLonLat)
	}
	return moved, true
}
