package city

import (
	"math"
	"sync"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/streets"
)

// Locator converts between grid units, longitude and latitude, and the metres of the city's SUMO net.
// In grid units cell [c, r] spans c to c+1 and r to r+1. On streets they are the points' own metres, and
// a point stands for a cell. It is safe for concurrent use.
type Locator struct {
	cells [][2]int
	index func() map[[2]int]int
	// network and nearby stand in place of those on streets.
	network *streets.Instance
	nearby  func() *geo.Buckets
	// toPlane takes grid units to metres in plane, or in the net if the city has no place on Earth.
	toPlane affine
	plane   geo.Projection
	inNet   bool
	fitted  bool
	// netPlane and netOffset place a net that is on Earth.
	netPlane  geo.Projection
	netOffset orb.Point
}

const bucketMeters = 100

// Locator returns the city's locator. For a bare instance it is fitted to the cells' centres, so keep
// it for more than one point.
func (c *City) Locator() *Locator {
	l := &Locator{network: c.Network}
	var lonLats [][2]float64
	unit := 1.0
	if in := c.Network; in != nil {
		lonLats = in.LonLat
		l.nearby = sync.OnceValue(func() *geo.Buckets {
			return geo.NewBuckets(bucketMeters, len(in.Points), func(point int) orb.Bound { return l.Center(point).Bound() })
		})
	} else {
		l.cells, lonLats, unit = c.Instance.Cells, c.Instance.Centers, c.Instance.CellMeters
		l.index = sync.OnceValue(func() map[[2]int]int {
			index := make(map[[2]int]int, len(l.cells))
			for i, at := range l.cells {
				index[at] = i
			}
			return index
		})
	}
	switch {
	case c.Frame != nil:
		l.toPlane = affine{origin: c.Frame.Origin, column: orb.Point{unit, 0}, row: orb.Point{0, unit}}
		l.inNet = c.Frame.Projection == ""
		if plane, err := geo.Parse(c.Frame.Projection); err == nil {
			l.plane = plane
		}
	case len(lonLats) > 0:
		l.plane, l.toPlane = fit(l.Center, lonLats, max(unit, 1))
		l.fitted = true
	}
	if c.Net != nil && l.plane != nil {
		if plane, err := geo.Parse(c.Net.Projection); err == nil {
			l.netPlane, l.netOffset, l.inNet = plane, c.Net.Offset, true
		}
	}
	return l
}

// OnEarth reports whether [Locator.LonLat] and [Locator.FromLonLat] may be called.
func (l *Locator) OnEarth() bool { return l.plane != nil }

// InNet reports whether [Locator.Net] and [Locator.FromNet] may be called.
func (l *Locator) InNet() bool { return l.inNet }

// Center returns the middle of a cell in grid units.
func (l *Locator) Center(cell int) orb.Point {
	if l.network != nil {
		return l.network.Points[cell]
	}
	return orb.Point{float64(l.cells[cell][0]) + 0.5, float64(l.cells[cell][1]) + 0.5}
}

// Cell returns the cell that holds a point in grid units, if there is one. On streets it returns the
// nearest point within range.
func (l *Locator) Cell(grid orb.Point) (cell int, ok bool) {
	if l.network != nil {
		return l.Nearest(grid, l.network.Range, func(int) bool { return true })
	}
	if !(math.Abs(grid[0])+math.Abs(grid[1]) < 1<<52) {
		return 0, false
	}
	cell, ok = l.index()[[2]int{int(math.Floor(grid[0])), int(math.Floor(grid[1]))}]
	return cell, ok
}

// Serving returns the cell that holds a point in grid units or, if there is none, the cell beside it
// whose unit has the point in range. So a stop or a pole just off the road is not lost.
func (l *Locator) Serving(grid orb.Point) (cell int, ok bool) {
	if cell, ok = l.Cell(grid); ok || l.network != nil {
		return cell, ok
	}
	// The range is half a cell's diagonal, so only the neighbour across the nearest side can reach.
	x, y := grid[0]-math.Floor(grid[0])-0.5, grid[1]-math.Floor(grid[1])-0.5
	along, across, axis := x, y, 0
	if math.Abs(y) > math.Abs(x) {
		along, across, axis = y, x, 1
	}
	if gap := 1 - math.Abs(along); gap*gap+across*across > 0.5 {
		return 0, false
	}
	grid[axis] += math.Copysign(1, along)
	return l.Cell(grid)
}

// Nearest returns the nearest of the street points that suit, if one is within the given metres. Of
// several as near it returns the first.
func (l *Locator) Nearest(at orb.Point, meters float64, suits func(point int) bool) (point int, ok bool) {
	least := meters * meters
	for other := range l.nearby().Near(at, meters) {
		step := flat.Minus(l.Center(other), at)
		if d := flat.Dot(step, step); (d < least || d == least && (!ok || other < point)) && suits(other) {
			point, least, ok = other, d, true
		}
	}
	return point, ok
}

// Place returns the longitude and latitude, to a centimetre, of a place among the street points.
func (l *Locator) Place(at orb.Point) [2]float64 {
	return flat.Rounded(l.LonLat(flat.Minus(at, l.slip(at))), 1e7)
}

// FromPlace undoes [Locator.Place].
func (l *Locator) FromPlace(lonLat orb.Point) orb.Point {
	at := l.FromLonLat(lonLat)
	slip := l.slip(at)
	return orb.Point{at[0] + slip[0], at[1] + slip[1]}
}

// slip returns how far a fitted plane misplaces the street point nearest to at. A bare instance may be
// in any projection, so the fit can be metres out.
func (l *Locator) slip(at orb.Point) orb.Point {
	if !l.fitted {
		return orb.Point{}
	}
	point, ok := l.Cell(at)
	if !ok {
		return orb.Point{}
	}
	return flat.Minus(l.Center(point), l.FromLonLat(l.network.LonLat[point]))
}

// LonLat takes grid units to longitude and latitude.
func (l *Locator) LonLat(grid orb.Point) orb.Point { return l.plane.Inverse(l.toPlane.apply(grid)) }

// FromLonLat takes longitude and latitude to grid units.
func (l *Locator) FromLonLat(lonLat orb.Point) orb.Point {
	return l.toPlane.undo(l.plane.Forward(lonLat))
}

// Net takes grid units to the x and y of the SUMO net.
func (l *Locator) Net(grid orb.Point) orb.Point {
	if l.netPlane == nil {
		return l.toPlane.apply(grid)
	}
	p := l.netPlane.Forward(l.LonLat(grid))
	return orb.Point{p[0] + l.netOffset[0], p[1] + l.netOffset[1]}
}

// FromNet takes the x and y of the SUMO net to grid units.
func (l *Locator) FromNet(xy orb.Point) orb.Point {
	if l.netPlane == nil {
		return l.toPlane.undo(xy)
	}
	return l.FromLonLat(l.netPlane.Inverse(orb.Point{xy[0] - l.netOffset[0], xy[1] - l.netOffset[1]}))
}
