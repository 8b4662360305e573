package sumo

import (
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// course is an itinerary laid out lane by lane. Positions on it are in SUMO's metres from the start of
// the first lane; those on path are true metres.
type course struct {
	pieces []piece
	// edgeStarts is the position at which each of the itinerary's edges begins.
	edgeStarts []float64
	path       source.Path
	// broken says that two edges are not connected for this class, and that the course jumps.
	broken bool
}

// piece is one lane of a course.
type piece struct {
	start, end         float64
	pathStart, pathEnd float64
	speed              float64
	// exit is the link taken at the end of an edge's lane; nil inside a junction.
	exit *link
}

func newCourse(it *itinerary, g ground) *course {
	c := &course{}
	class, calls := it.vehicle.class, it.calls
	var entered *lane
	for i, e := range it.edges {
		for ; len(calls) > 0 && calls[0].edge == i; calls = calls[1:] {
			entered = calls[0].lane
		}
		driven, exit := entered, (*link)(nil)
		if i+1 < len(it.edges) {
			exit = e.linkTo(it.edges[i+1], class, entered)
			c.broken = c.broken || exit == nil
		}
		if exit != nil {
			driven = exit.from
		} else if driven == nil {
			if driven = e.laneFor(class); driven == nil {
				driven = e.mainLane()
			}
		}
		c.edgeStarts = append(c.edgeStarts, c.length())
		c.add(driven, exit, g)
		if entered = nil; exit != nil {
			for inside := range exit.crossing {
				c.add(inside, nil, g)
			}
			entered = exit.to
		}
	}
	return c
}

// linkTo returns a link to next that a class may use, from the lane it is on if there is one.
func (e *edge) linkTo(next *edge, class classSet, on *lane) (found *link) {
	for i := range e.links {
		if l := &e.links[i]; l.to.edge == next && l.admits(class) && (found == nil || l.from == on && found.from != on) {
			found = l
		}
	}
	return found
}

func (c *course) length() float64 {
	if len(c.pieces) == 0 {
		return 0
	}
	return c.pieces[len(c.pieces)-1].end
}

func (c *course) add(l *lane, exit *link, g ground) {
	p := piece{start: c.length(), end: c.length() + l.length, speed: l.speed, exit: exit}
	for i, point := range l.shape {
		p.pathEnd = extendPath(&c.path, g.place(point), g.distance)
		if i == 0 {
			p.pathStart = p.pathEnd
		}
	}
	c.pieces = append(c.pieces, p)
}

// extendPath adds a point, unless the path ends there already, and returns the path's length.
func extendPath(path *source.Path, p orb.Point, distance func(a, b orb.Point) float64) (metres float64) {
	if n := len(path.Line); n > 0 {
		if metres = path.Meters[n-1]; path.Line[n-1] == p {
			return metres
		}
		metres += distance(path.Line[n-1], p)
	}
	path.Line, path.Meters = append(path.Line, p), append(path.Meters, metres)
	return metres
}

// onPath turns a position on the piece into true metres. SUMO stretches a lane's length over its shape.
func (p *piece) onPath(pos float64) float64 {
	if pos >= p.end {
		return p.pathEnd
	}
	return p.pathStart + (p.pathEnd-p.pathStart)*max(pos-p.start, 0)/(p.end-p.start)
}

// bounds returns where a vehicle enters and leaves the course.
func (c *course) bounds(it *itinerary, e ends) (start, end float64) {
	first, last := it.edges[0].mainLane(), it.edges[len(it.edges)-1].mainLane()
	start = min(it.vehicle.length+0.1, first.length)
	if !math.IsNaN(e.departPos) {
		start = first.clamp(e.departPos)
	}
	end = c.length()
	if !math.IsNaN(e.arrivalPos) {
		end = min(end, c.edgeStarts[len(c.edgeStarts)-1]+last.clamp(e.arrivalPos))
	}
	if n := len(it.calls); n > 0 {
		if stop := c.position(&it.calls[0]); stop < start || e.atFirstStop && it.calls[0].edge == 0 {
			start = stop
		}
		end = max(end, c.position(&it.calls[n-1]))
	}
	return start, max(start, end)
}

func (c *course) position(stop *call) float64 {
	return min(c.edgeStarts[stop.edge]+stop.pos, c.length())
}
