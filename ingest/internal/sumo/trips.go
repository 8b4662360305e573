package sumo

import (
	"math"
	"slices"
	"strings"
)

// readTrip reads the ends of a vehicle that has no route.
func (r *demandReader) readTrip(d *demand, a *attributes) {
	edges := func(name string) []*edge {
		found, all := r.net.edgesNamed(a.Attr(name))
		if !all {
			d.flaw = unknownEdge
		}
		return found
	}
	zone := func(taz, junction string) zone {
		if z := r.zones[string(a.Attr(taz))]; z != nil {
			return *z
		}
		if j := r.net.junctions[a.text(junction)+a.text(taz)]; j != nil {
			return zone{sources: j.outgoing, sinks: j.incoming}
		}
		if a.has(taz) || a.has(junction) {
			d.flaw = unknownZone
		}
		return zone{}
	}
	if d.from = edges("from"); d.from == nil {
		d.from = zone("fromTaz", "fromJunction").sources
	}
	if d.to = edges("to"); d.to == nil {
		d.to = zone("toTaz", "toJunction").sinks
	}
	d.via = slices.Collect(slices.Chunk(edges("via"), 1))
	for id := range strings.FieldsSeq(a.text("viaJunctions")) {
		if j := r.net.junctions[id]; j != nil && len(j.incoming) > 0 {
			d.via = append(d.via, j.incoming)
		} else {
			d.flaw = unknownZone
		}
	}
	if a.has("fromXY") || a.has("fromLonLat") || a.has("toXY") || a.has("toLonLat") {
		d.flaw = byPosition
	}
}

// waypoint is a position on any of some edges.
type waypoint struct {
	edges []*edge
	pos   float64
}

// waypoints lists what a trip must pass. Its first and last stop stand in for a missing from and to.
func (d *demand) waypoints(stops []stop) (points []waypoint) {
	add := func(stops []stop) {
		for _, s := range stops {
			points = append(points, waypoint{[]*edge{s.lane.edge}, s.pos})
		}
	}
	if len(d.from) > 0 {
		points = append(points, waypoint{edges: d.from})
	} else if len(stops) > 0 {
		add(stops[:1])
	}
	for _, edges := range d.via {
		// A via edge has no position, so it never calls for a way round the block.
		points = append(points, waypoint{edges, math.NaN()})
	}
	if len(d.via) == 0 {
		add(stops)
	}
	if len(d.to) > 0 {
		points = append(points, waypoint{d.to, math.Inf(1)})
	} else if len(stops) > 0 {
		add(stops[len(stops)-1:])
	}
	return points
}

// routeTrip finds the fastest way that passes the via edges or, when there are none, the stops.
func (r *demandReader) routeTrip(d *demand, class classSet, stops []stop) *route {
	router := r.routers[class]
	if router == nil {
		router = newRouter(r.net, class)
		r.routers[class] = router
	}
	points := d.waypoints(stops)
	if len(points) == 0 {
		return &route{flaw: unknownRoute}
	}
	if len(points) == 1 && len(d.to) == 0 {
		return &route{flaw: noDestination}
	}
	way := &route{}
	from := points[0]
	// A trip with only one edge is a way from that edge to itself.
	for _, to := range points[min(1, len(points)-1):] {
		leg := router.way(from.edges, to.edges, to.pos < from.pos)
		if leg == nil {
			return &route{flaw: noWay}
		}
		way.edges = append(way.edges, leg[min(len(way.edges), 1):]...)
		from = waypoint{leg[len(leg)-1:], to.pos}
	}
	return way
}
