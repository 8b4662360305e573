package replay

import (
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

const (
	// leastMargin is how far a vehicle on a wide road or a junction may be from the road's line.
	leastMargin = 25
	// levelMargin is how much nearer a road on the other level must be, for a vehicle to have gone over to it.
	levelMargin = 10
)

// roads tells whether a vehicle is on the planned streets, and on which level.
type roads struct {
	points [][2]float64
	below  []bool
	spans  [][2]int32
	near   *geo.Buckets
	margin float64
	// tunnels says that there are any, and byLane that the lanes' levels are those of these roads.
	tunnels, byLane bool
}

func newRoads(c *city.City) *roads {
	in := c.Network
	r := &roads{points: in.Points, below: make([]bool, len(in.Points)), tunnels: len(in.Underground) > 0, byLane: !c.FromOSM, margin: leastMargin}
	for _, point := range in.Underground {
		r.below[point] = true
	}
	for _, way := range c.Ways {
		for i := 1; i < len(way.Points) && !way.Copy; i++ {
			r.spans = append(r.spans, [2]int32{way.Points[i-1], way.Points[i]})
		}
	}
	if len(c.Ways) == 0 {
		// A bare instance has only its links, and the points of roads without any.
		for _, link := range in.Links {
			r.spans = append(r.spans, [2]int32{link.From, link.To})
		}
		for point := range int32(len(in.Points) - in.Added) {
			r.spans = append(r.spans, [2]int32{point, point})
		}
	}
	// A road may bend away from the line between two points, the more so the further apart they are.
	for _, span := range r.spans {
		r.margin = max(r.margin, flat.Distance(r.points[span[0]], r.points[span[1]])/2)
	}
	r.near = geo.NewBuckets(2*r.margin, len(r.spans), func(i int) orb.Bound {
		return orb.Point(r.points[r.spans[i][0]]).Bound().Extend(r.points[r.spans[i][1]]).Pad(r.margin)
	})
	return r
}

// level returns the level of a vehicle, or LevelUnknown if it is off the planned streets. It is given the
// level of the vehicle's lane and the one that it was on, where known.
func (r *roads) level(at orb.Point, lane, was source.Level) source.Level {
	surface, tunnel := math.Inf(1), math.Inf(1)
	for i := range r.near.Near(at, 0) {
		from, to := r.spans[i][0], r.spans[i][1]
		switch squared := flat.SquaredDistance(at, r.points[from], r.points[to]); {
		case !(squared <= r.margin*r.margin):
		case !r.tunnels:
			return source.Surface
		case r.byLane && lane != source.LevelUnknown:
			return lane
		case r.below[from] || r.below[to]:
			tunnel = min(tunnel, math.Sqrt(squared))
		default:
			surface = min(surface, math.Sqrt(squared))
		}
	}
	switch {
	case math.IsInf(min(surface, tunnel), 1):
		return source.LevelUnknown
	case was != source.LevelUnknown && math.Abs(surface-tunnel) < levelMargin:
		return was
	case tunnel < surface:
		return source.Tunnel
	}
	return source.Surface
}
