package sumo

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	// minGap is the metres between standing vehicles, and moveUp the seconds to take another's place.
	minGap = 2.5
	moveUp = 5
	// patience is how many seconds SUMO lets a vehicle be held up before it teleports it on.
	patience = 300
)

// street is where transit vehicles hold one another up: where they enter the net, and at stops.
type street struct {
	// entered holds the vehicle that last entered on each edge.
	entered map[*edge]*driver
	// leaving holds, in order, when the vehicles at each stop will leave it.
	leaving map[spot][]float64
	// blocked holds until when a vehicle stands at a stop where it cannot be overtaken.
	blocked map[spot]float64
}

// driveAll moves all drivers, in the order of time, until they arrive or the time is until.
func driveAll(ctx context.Context, drivers []*driver, until float64) error {
	s := &street{entered: map[*edge]*driver{}, leaving: map[spot][]float64{}, blocked: map[spot]float64{}}
	addBottlenecks(drivers)
	var due queue
	// Of vehicles that are due together, the one that the files list first goes first.
	schedule := func(i int32) {
		due.push(queued{key: drivers[i].time + float64(i)/float64(len(drivers))/1000, index: i})
	}
	for i := range drivers {
		schedule(int32(i))
	}
	for len(due) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		i := due.pop().index
		if drivers[i].proceed(s, until); !drivers[i].done {
			schedule(i)
		}
	}
	return nil
}

// admit lets a vehicle enter the net, unless the one before it is still in the way.
func (s *street) admit(v *driver) bool {
	before := s.entered[v.it.edges[0]]
	if before != nil && !before.done && math.Abs(before.pos-v.pos) < before.length+minGap && v.time < v.depart+patience {
		return false
	}
	s.entered[v.it.edges[0]] = v
	return true
}

// halt takes a place at a stop for a vehicle that has reached it, and returns when the vehicle leaves.
func (s *street) halt(v *driver, c *call) float64 {
	others := slices.DeleteFunc(s.leaving[c.spot], func(leaves float64) bool { return leaves <= v.time })
	// A vehicle counts as at the stop once half of it is.
	places := 1 + max(0, math.Floor((c.room-v.length/2)/(v.length+minGap)))
	begins := v.time
	if float64(len(others)) >= places {
		begins = min(others[len(others)-int(places)]+moveUp, v.time+patience)
	}
	leaves := max(begins+c.duration, c.leaveAfter(v.demand, v.depart))
	if c.blocks(v.it.vehicle.class) {
		s.blocked[c.spot] = max(s.blocked[c.spot], leaves)
	}
	at, _ := slices.BinarySearch(others, leaves)
	s.leaving[c.spot] = slices.Insert(others, at, leaves)
	return leaves
}

// pass holds a vehicle at a waypoint for as long as another blocks it.
func (s *street) pass(v *driver, c *call) {
	if until := s.blocked[c.spot]; until > v.time {
		v.wait(min(until-v.time, patience))
	}
}

// blocks reports whether a vehicle of a class stands at this stop in the only lane that it may use.
func (s *stop) blocks(class classSet) bool {
	otherLane := func(l *lane) bool { return l != s.lane && l.allowed.admits(class) }
	return !s.parking && s.speed == 0 && !slices.ContainsFunc(s.lane.edge.lanes, otherLane)
}

// addBottlenecks gives each driver a waypoint wherever another's stop may block its way.
func addBottlenecks(drivers []*driver) {
	onEdge := map[*edge][]spot{}
	for _, v := range drivers {
		for _, c := range v.calls {
			if e := c.lane.edge; !slices.Contains(onEdge[e], c.spot) && c.blocks(v.it.vehicle.class) {
				onEdge[e] = append(onEdge[e], c.spot)
			}
		}
	}
	for i, v := range drivers {
		if i > 0 && drivers[i-1].it == v.it {
			v.calls = drivers[i-1].calls
			continue
		}
		v.calls = slices.Clone(v.calls)
		own := map[call]bool{}
		for _, c := range v.calls {
			own[call{stop: stop{spot: c.spot}, edge: c.edge}] = true
		}
		for index, e := range v.it.edges {
			for _, at := range onEdge[e] {
				c := call{stop: stop{spot: at}, edge: index}
				if pos := v.course.position(&c); !own[c] && pos > v.pos && pos < v.end && at.lane.allowed.admits(v.it.vehicle.class) {
					c.speed = math.Inf(1)
					v.calls = append(v.calls, c)
				}
			}
		}
		slices.SortStableFunc(v.calls, inDrivingOrder)
	}
}

func inDrivingOrder(a, b call) int {
	return cmp.Or(cmp.Compare(a.edge, b.edge), cmp.Compare(a.pos, b.pos))
}
