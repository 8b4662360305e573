package sumo

import (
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
	transit := d.modeOf(t) != "" && r.fleet != nil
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
	it := &itinerary{vehicle: t, edges: way.edges}
	rounds := 1 + int(min(way.repeat, float64(mostRepeatedEdges/(len(way.edges)+len(stops))), r.roundsInSpan(way, t)))
	// SUMO repeats only the stops of a route that stands alone; the rest are the vehicle's own.
	if !way.named {
		stops, own = nil, append(stops, own...)
	}
	missed := it.addCalls(stops, true)
	it.repeat(rounds, way.cycle)
	if missed+it.addCalls(own, false) > 0 {
		r.notes.Warn(d.file, d.row, "skipped a stop that is not on its vehicle's route, or is out of order")
	}
	slices.SortStableFunc(it.calls, inDrivingOrder)
	if d.routes != nil {
		it.trim(d.ends)
	}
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

func (it *itinerary) repeat(rounds int, cycle float64) {
	if rounds == 1 {
		return
	}
	edges, calls := len(it.edges), len(it.calls)
	it.edges, it.calls = slices.Repeat(it.edges, rounds), slices.Repeat(it.calls, rounds)
	for i := range it.calls {
		it.calls[i].edge += i / calls * edges
		it.calls[i].until += float64(i/calls) * cycle
	}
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

// trim applies departEdge and arrivalEdge, which SUMO ignores on trips.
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
