package city

import (
	"math"
	"sync"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/model"
)

// Locator converts between grid units, in which cell [c, r] spans c to c+1 and r to r+1, longitude and
// latitude, and the metres of the city's SUMO net. It is safe for concurrent use.
type Locator struct {
	cells [][2]int
	index func() map[[2]int]int
	// toPlane takes grid units to metres in plane, or in the net if the city has no place on Earth.
	toPlane affine
	plane   geo.Projection
	inNet   bool
	// netPlane and netOffset place a net that is on Earth.
	netPlane  geo.Projection
	netOffset orb.Point
}

// Locator returns the city's locator. For a bare instance it is fitted to the cells' centres, so keep
// it for more than one point.
func (c *City) Locator() *Locator {
	in := c.Instance
	l := &Locator{cells: in.Cells}
	l.index = sync.OnceValue(func() map[[2]int]int {
		index := make(map[[2]int]int, len(in.Cells))
		for i, at := range in.Cells {
			index[at] = i
		}
		return index
	})
	switch {
	case c.Frame != nil:
		l.toPlane = affine{origin: c.Frame.Origin, column: orb.Point{in.CellMeters, 0}, row: orb.Point{0, in.CellMeters}}
		l.inNet = c.Frame.Projection == ""
		if plane, err := geo.Parse(c.Frame.Projection); err == nil {
			l.plane = plane
		}
	case len(in.Centers) > 0:
		l.plane, l.toPlane = fit(in)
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
	return orb.Point{float64(l.cells[cell][0]) + 0.5, float64(l.cells[cell][1]) + 0.5}
}

// Cell returns the cell that holds a point in grid units, if there is one.
func (l *Locator) Cell(grid orb.Point) (cell int, ok bool) {
	if !(math.Abs(grid[0])+math.Abs(grid[1]) < 1<<52) {
		return 0, false
	}
	cell, ok = l.index()[[2]int{int(math.Floor(grid[0])), int(math.Floor(grid[1]))}]
	return cell, ok
}

// Serving returns the cell that holds a point in grid units or, if there is none, the cell beside it
// whose unit has the point in range. So a stop or a pole just off the road is not lost.
func (l *Locator) Serving(grid orb.Point) (cell int, ok bool) {
	if cell, ok = l.Cell(grid); ok {
		return cell, true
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

// affine lays the grid in a plane: where its origin is, and the steps of one column and one row.
type affine struct{ origin, column, row orb.Point }

func (a affine) apply(p orb.Point) orb.Point {
	return orb.Point{a.origin[0] + p[0]*a.column[0] + p[1]*a.row[0], a.origin[1] + p[0]*a.column[1] + p[1]*a.row[1]}
}

func (a affine) undo(p orb.Point) orb.Point {
	x, y := p[0]-a.origin[0], p[1]-a.origin[1]
	area := a.column[0]*a.row[1] - a.column[1]*a.row[0]
	return orb.Point{(x*a.row[1] - y*a.row[0]) / area, (y*a.column[0] - x*a.column[1]) / area}
}

// fit finds the plane and the layout that best explain the cells' centres, by least squares.
func fit(in *model.Instance) (geo.Projection, affine) {
	var extent geo.Extent
	for _, at := range in.Centers {
		extent.Add(at)
	}
	plane := geo.Local(extent.Bound())
	// Points are complex numbers, east and north, which keeps the sums short.
	grid, ground := make([]complex128, len(in.Cells)), make([]complex128, len(in.Cells))
	var gridMean, groundMean complex128
	count := complex(float64(len(in.Cells)), 0)
	for i, at := range in.Cells {
		p := plane.Forward(in.Centers[i])
		grid[i], ground[i] = complex(float64(at[0])+0.5, float64(at[1])+0.5), complex(p[0], p[1])
		gridMean += grid[i] / count
		groundMean += ground[i] / count
	}
	var cc, cr, rr, byColumn, byRow complex128
	for i := range grid {
		c, r := complex(real(grid[i]-gridMean), 0), complex(imag(grid[i]-gridMean), 0)
		cc, cr, rr = cc+c*c, cr+c*r, rr+r*r
		byColumn += c * (ground[i] - groundMean)
		byRow += r * (ground[i] - groundMean)
	}
	column := complex(max(in.CellMeters, 1), 0)
	row := column * 1i
	switch det := cc*rr - cr*cr; {
	case real(det) > 0.01 && real(det) > 1e-9*real(cc*rr):
		column, row = (byColumn*rr-byRow*cr)/det, (byRow*cc-byColumn*cr)/det
	case len(grid) > 1:
		// Cells in one line say nothing of the other direction, so they are taken to be square.
		column = (byColumn - 1i*byRow) / (cc + rr)
		row = column * 1i
	}
	origin := groundMean - complex(real(gridMean), 0)*column - complex(imag(gridMean), 0)*row
	point := func(z complex128) orb.Point { return orb.Point{real(z), imag(z)} }
	return plane, affine{point(origin), point(column), point(row)}
}
