package gridder

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

const (
	// planeReach is how far from the middle of the map, in metres, the plane is of any use.
	planeReach = 4e6
	// mostMeters is the same for a SUMO net's own coordinates.
	mostMeters = 1e9
	// longestStretch is more metres than any road runs between two points; a longer jump is a stray point.
	longestStretch = 100_000
)

// plane is where the grid is square. Its own origin is the middle of square [0, 0], so that roads
// drawn along round coordinates do not run on the cells' sides.
type plane struct {
	// projection is nil for a SUMO net with no place on Earth.
	projection geo.Projection
	meridian   float64
	// side is a cell's side in metres.
	side float64
}

// newPlane lays the plane at the median road, which no stray road can move.
func newPlane(roads *source.Data, radioRange float64) plane {
	// Rounding down keeps a cell's corners within range.
	p := plane{side: math.Floor(radioRange*math.Sqrt2*100) / 100}
	if roads.Planar {
		return p
	}
	const samples = 2000
	var lons, lats []float64
	var pull orb.Point
	for i := 0; i < len(roads.Roads); i += 1 + len(roads.Roads)/samples {
		if line := roads.Roads[i].Line; len(line) > 0 {
			at := line[len(line)/2]
			lons, lats = append(lons, at[0]), append(lats, at[1])
			sin, cos := math.Sincos(at[0] * math.Pi / 180)
			pull = orb.Point{pull[0] + cos, pull[1] + sin}
		}
	}
	var middle orb.Point
	if len(lons) > 0 {
		mean := math.Atan2(pull[1], pull[0]) * 180 / math.Pi
		for i := range lons {
			lons[i] = geo.Near(lons[i], mean)
		}
		middle = orb.Point{geo.Near(median(lons), 0), median(lats)}
	}
	p.projection, p.meridian = geo.Local(middle.Bound()), middle[0]
	return p
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// meters returns a point of the input in the plane's metres, and whether the plane reaches it.
func (p plane) meters(at orb.Point) (orb.Point, bool) {
	reach := min(p.side*(1<<29), mostMeters)
	if p.projection != nil {
		if math.Abs(geo.Near(at[0], p.meridian)-p.meridian) > 80 {
			return at, false
		}
		at = p.projection.Forward(at)
		if !(math.Abs(at[0]) < planeReach) {
			return at, false
		}
	}
	return at, math.Abs(at[0]) < reach && math.Abs(at[1]) < reach
}

// project returns a point of the input in cell sides, and whether the plane reaches it.
func (p plane) project(at orb.Point) (orb.Point, bool) {
	at, ok := p.meters(at)
	return p.inSides(at), ok
}

func (p plane) inSides(meters orb.Point) orb.Point {
	return orb.Point{meters[0]/p.side + 0.5, meters[1]/p.side + 0.5}
}

// unproject undoes project.
func (p plane) unproject(at orb.Point) orb.Point {
	at = orb.Point{(at[0] - 0.5) * p.side, (at[1] - 0.5) * p.side}
	if p.projection == nil {
		return at
	}
	return p.projection.Inverse(at)
}

// near is [geo.Near] for the input's eastward coordinate, which in a net's own metres does not wrap.
func (p plane) near(x, reference float64) float64 {
	if p.projection == nil {
		return x
	}
	return geo.Near(x, reference)
}

// stray reports whether two projected points are too far apart to be neighbours on a line.
func (p plane) stray(a, b orb.Point) bool {
	step := flat.Minus(b, a)
	return flat.Dot(step, step)*p.side*p.side > longestStretch*longestStretch
}
