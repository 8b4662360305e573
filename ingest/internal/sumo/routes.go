package sumo

import (
	"bytes"
	"math"
	"strings"
)

// Why a vehicle cannot be followed. Each completes "skipped a vehicle ...".
const (
	unknownEdge   = "whose route has an edge that is not in the net"
	unknownRoute  = "whose route is not defined"
	unknownZone   = "whose zone or junction is not defined"
	noWay         = "that has no way over the lanes its class may use"
	noDestination = "with no destination, which jtrrouter can find from turn ratios"
	byPosition    = "whose trip is given by coordinates, which duarouter can turn into a route"
)

// route is a <route> with its stops.
type route struct {
	edges []*edge
	stops []stop
	// repeat is how often it is driven again, with each until later by cycle.
	repeat, cycle float64
	// named says that it stands alone, so that until counts from the vehicle's departure.
	named bool
	// flaw says why it cannot be driven.
	flaw string
}

// stop is a <stop>.
type stop struct {
	spot
	// until is minus infinity when there is none.
	duration, until float64
	// speed is positive for a waypoint, which is passed without stopping.
	speed float64
	// parking says that the vehicle leaves the lane.
	parking bool
	// place names a bus stop or the like in place of spot; a later file may define it.
	place placeKey
}

// readRoutes reads a <route> or a <routeDistribution>.
func (sc *scenario) readRoutes(a *attributes, named bool) *mix[*route] {
	if a.Name() == "route" {
		return only(sc.readRoute(a, named))
	}
	routes := &mix[*route]{}
	refer := func(id string, weight float64) {
		add := func() {
			if known := sc.routes[id]; known != nil && len(known.members) > 0 {
				routes.add(known.members[0], weight)
			} else {
				routes.add(&route{flaw: unknownRoute}, weight)
			}
		}
		if named {
			sc.later = append(sc.later, add)
		} else {
			add()
		}
	}
	weights := bytes.Fields([]byte(a.text("probabilities")))
	for i, id := range strings.Fields(a.text("routes")) {
		refer(id, weightAt(weights, i, 1))
	}
	for depth := a.Depth(); a.Child(depth); {
		switch id, weight := a.text("id"), a.amount("probability", 1); {
		case a.Name() != "route":
		case a.has("refId"):
			refer(a.text("refId"), weight)
		default:
			r := sc.readRoute(a, named)
			routes.add(r, weight)
			if named && id != "" {
				sc.routes[id] = only(r)
			}
		}
	}
	return routes
}

func (sc *scenario) readRoute(a *attributes, named bool) *route {
	r := &route{named: named, repeat: math.Floor(a.amount("repeat", 0)), cycle: a.time("cycleTime", a.time("period", 0))}
	var all bool
	if r.edges, all = sc.net.edgesNamed(a.Attr("edges")); !all || len(r.edges) == 0 {
		r.flaw = unknownEdge
	}
	for depth := a.Depth(); a.Child(depth); {
		if a.Name() == "stop" {
			r.stops = append(r.stops, sc.readStop(a))
		}
	}
	if a.unreadable != "" {
		r.flaw = unreadableFlaw(a)
	}
	return r
}

func unreadableFlaw(a *attributes) string {
	return "whose " + a.unreadable + " is missing or cannot be read"
}

func (sc *scenario) readStop(a *attributes) stop {
	s := stop{duration: max(a.time("duration", 0), 0), until: a.time("until", -1), speed: a.amount("speed", 0)}
	s.parking = a.yes("parking") || a.has("parkingArea")
	if s.until < 0 {
		s.until = math.Inf(-1)
	}
	for name, value := range a.Attrs() {
		if isStoppingPlace(string(name)) {
			s.place = placeKeyOf(string(name), string(value))
			return s
		}
	}
	l := sc.net.laneByID[string(a.Attr("lane"))]
	if e := sc.net.edgeByID[string(a.Attr("edge"))]; e != nil {
		l = e.mainLane()
	}
	s.spot, _ = readSpot(l, a)
	return s
}
