package sumo

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/fault"
)

// mostRepeatedEdges bounds a repeated route, whose repeat is often just a number meant as "for ever".
const mostRepeatedEdges = 50_000

// itinerary is the edges that one type of vehicle drives, with its stops in order.
type itinerary struct {
	vehicle *vehicleType
	edges   []*edge
	calls   []call
	// course is set once a transit vehicle has driven it.
	course *course
}

// call is a stop on edges[edge].
type call struct {
	stop
	edge int
	// fromDeparture says that until counts from the vehicle's departure.
	fromDeparture bool
}

// leaveAfter returns the earliest time of leaving for a vehicle of d that departs at depart. The
// stops of a flow are timed for its first vehicle.
func (c *call) leaveAfter(d *demand, depart float64) float64 {
	if c.fromDeparture {
		return depart + c.until
	}
	return c.until + depart - (d.times.first - d.times.skipped*d.times.gap)
}

// itinerary returns nil for a vehicle that it skips. A nil route is found by routing.
func (r *demandReader) itinerary(d *demand, t *vehicleType, way *route) (*itinerary, error) {
	transit := t.modeOn(d.line) != "" && r.fleet != nil
	own, err := r.placed(d, d.stops, transit)
	if err != nil {
		return nil, err
	}
	if way == nil {
		way = r.routeTrip(d, t.class, own)
	}
	if way.flaw != "" {
		r.skip(d, way.flaw)
		return nil, r.ctx.Err()
	}
	stops, err := r.placed(d, way.stops, transit)
	if err != nil {
		return nil, err
	}
	rounds := 1 + int(min(way.repeat, float64(mostRepeatedEdges/(len(way.edges)+len(stops)+len(own))), r.roundsInSpan(way, t)))
	it := &itinerary{vehicle: t, edges: way.edges}
	if rounds > 1 {
		it.edges = slices.Repeat(way.edges, rounds)
		stops = repeated(stops, rounds, way.cycle)
		if !way.named {
			own = repeated(own, rounds, way.cycle)
		}
	}
	if missed := it.addCalls(stops, way.named) + it.addCalls(own, false); missed > 0 {
		r.notes.Warn(d.file, d.row, "skipped a stop that is not on its vehicle's route, or is out of order")
	}
	slices.SortStableFunc(it.calls, func(a, b call) int { return cmp.Or(cmp.Compare(a.edge, b.edge), cmp.Compare(a.pos, b.pos)) })
	it.trim(d.ends)
	r.followed++
	return it, nil
}

// roundsInSpan bounds how often a route can be repeated before the scenario ends.
func (r *demandReader) roundsInSpan(way *route, t *vehicleType) float64 {
	if way.repeat == 0 {
		return 0
	}
	metres := 0.0
	for _, e := range way.edges {
		metres += e.mainLane().length
	}
	return math.Ceil((r.span.End - r.span.Begin) / (metres / t.maxSpeed))
}

func repeated(stops []stop, rounds int, cycle float64) []stop {
	all := slices.Repeat(stops, rounds)
	for i := range all {
		all[i].until += float64(i/len(stops)) * cycle
	}
	return all
}

// placed returns the stops whose place is known.
func (r *demandReader) placed(d *demand, stops []stop, transit bool) ([]stop, error) {
	var known []stop
	for _, s := range stops {
		if s.place.kind != "" {
			if s.spot = r.places[s.place]; transit && len(r.places) == 0 {
				return nil, fault.At(d.file, d.row, fmt.Sprintf("%s %.60q is not defined, nor is any other on %s", s.place.kind, s.place.id, r.net.name),
					"give the additional file that holds the stops too")
			}
		}
		if s.lane == nil || s.lane.edge.index < 0 {
			r.notes.Warn(d.file, d.row, "skipped a stop whose place is not defined, or is on no edge of the net")
			continue
		}
		known = append(known, s)
	}
	return known, nil
}

// addCalls finds each stop after the one before it, since a loop passes an edge twice. It returns how
// many it did not find.
func (it *itinerary) addCalls(stops []stop, fromDeparture bool) (missed int) {
	at, pos := 0, 0.0
	for _, s := range stops {
		from := at
		if it.edges[at] == s.lane.edge && s.pos < pos {
			from++
		}
		ahead := slices.Index(it.edges[from:], s.lane.edge)
		if ahead < 0 {
			missed++
			continue
		}
		at, pos = from+ahead, s.pos
		it.calls = append(it.calls, call{stop: s, edge: at, fromDeparture: fromDeparture})
	}
	return missed
}

// trim applies departEdge and arrivalEdge.
func (it *itinerary) trim(e ends) {
	first, last := 0, len(it.edges)-1
	if e.arrivalEdge >= 0 && e.arrivalEdge < float64(last) {
		last = int(e.arrivalEdge)
	}
	if e.departEdge > 0 && e.departEdge <= float64(last) {
		first = int(e.departEdge)
	}
	it.edges = it.edges[first : last+1]
	it.calls = slices.DeleteFunc(it.calls, func(c call) bool { return c.edge < first || c.edge > last })
	for i := range it.calls {
		it.calls[i].edge -= first
	}
}

// routeTrip finds the fastest way that passes the via edges or, when there are none, the stops.
func (r *demandReader) routeTrip(d *demand, class classSet, stops []stop) *route {
	router := r.routers[class]
	if router == nil {
		router = newRouter(r.net, class)
		r.routers[class] = router
	}
	type waypoint struct {
		edges []*edge
		pos   float64
	}
	var points []waypoint
	if len(d.from) > 0 {
		points = append(points, waypoint{edges: d.from})
	}
	for i := range d.via {
		points = append(points, waypoint{edges: d.via[i : i+1]})
	}
	for i, s := range stops {
		if len(d.via) == 0 || i == 0 && len(d.from) == 0 || i == len(stops)-1 && len(d.to) == 0 {
			point := waypoint{[]*edge{s.lane.edge}, s.pos}
			if len(d.via) > 0 && i == 0 && len(d.from) == 0 {
				points = slices.Insert(points, 0, point)
			} else {
				points = append(points, point)
			}
		}
	}
	if len(d.to) > 0 {
		points = append(points, waypoint{d.to, math.Inf(1)})
	}
	if len(points) == 0 {
		return &route{flaw: unknownRoute}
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
