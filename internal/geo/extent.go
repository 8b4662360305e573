package geo

import (
	"fmt"
	"math"

	"github.com/paulmach/orb"
)

// Extent gathers the bounding box of points of longitude and latitude that lie within half the globe,
// on whichever side of the antimeridian. The zero value is empty.
type Extent struct {
	bound orb.Bound
	begun bool
}

// Add takes in one more point.
func (e *Extent) Add(p orb.Point) {
	if !e.begun {
		e.bound, e.begun = p.Bound(), true
		return
	}
	b := &e.bound
	lon := Near(p[0], (b.Min[0]+b.Max[0])/2)
	b.Min[0], b.Max[0] = min(b.Min[0], lon), max(b.Max[0], lon)
	b.Min[1], b.Max[1] = min(b.Min[1], p[1]), max(b.Max[1], p[1])
}

// Empty reports whether no point was added.
func (e *Extent) Empty() bool { return !e.begun }

// Bound returns the box. Across the antimeridian its east exceeds 180.
func (e *Extent) Bound() orb.Bound {
	b := e.bound
	if b.Min[0] < -180 {
		b.Min[0] += 360
		b.Max[0] += 360
	}
	return b
}

// Around returns the box around polygons of longitude and latitude. One that reaches round half the
// globe, as a mask of the whole world does, gets every longitude.
func Around(shape orb.MultiPolygon) orb.Bound {
	var e Extent
	round := false
	for _, polygon := range shape {
		for _, ring := range polygon {
			for i, p := range ring {
				e.Add(p)
				round = round || i > 0 && math.Abs(p[0]-ring[i-1][0]) == 360
			}
		}
	}
	b := e.Bound()
	if round || b.Max[0]-b.Min[0] >= 180 {
		b.Min[0], b.Max[0] = -180, 180
	}
	return b
}

// Box turns west, south, east, north into a bound. Across the antimeridian its east exceeds 180.
func Box(box [4]float64) orb.Bound {
	if box[2] < box[0] {
		box[2] += 360
	}
	return orb.Bound{Min: orb.Point{box[0], box[1]}, Max: orb.Point{box[2], box[3]}}
}

// Overlap reports whether two boxes of longitude and latitude share a point.
func Overlap(a, b orb.Bound) bool {
	middle := (b.Min[0] + b.Max[0]) / 2
	shift := Near(middle, (a.Min[0]+a.Max[0])/2) - middle
	b.Min[0] += shift
	b.Max[0] += shift
	return a.Intersects(b)
}

// BoxText writes a box of longitude and latitude as --bbox takes it: west, south, east, north.
func BoxText(b orb.Bound) string {
	return fmt.Sprintf("%.4f,%.4f,%.4f,%.4f", wrap(b.Min[0]), b.Min[1], wrap(b.Max[0]), b.Max[1])
}
