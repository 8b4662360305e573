package city

import (
	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
)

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

// fit finds the plane and the layout that best explain where places lie on Earth, by least squares.
// A grid unit is thought to be of the given metres where the places do not tell.
func fit(center func(place int) orb.Point, lonLats [][2]float64, meters float64) (geo.Projection, affine) {
	const mostSamples = 20_000
	var extent geo.Extent
	for _, at := range lonLats {
		extent.Add(at)
	}
	plane := geo.Local(extent.Bound())
	// Points are complex numbers, east and north, which keeps the sums short.
	stride := 1 + len(lonLats)/mostSamples
	samples := (len(lonLats) + stride - 1) / stride
	grid, ground := make([]complex128, samples), make([]complex128, samples)
	var gridMean, groundMean complex128
	count := complex(float64(samples), 0)
	for i := range samples {
		at, p := center(i*stride), plane.Forward(lonLats[i*stride])
		grid[i], ground[i] = complex(at[0], at[1]), complex(p[0], p[1])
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
	column := complex(meters, 0)
	row := column * 1i
	switch det := cc*rr - cr*cr; {
	case real(det) > 0.01 && real(det) > 1e-9*real(cc*rr):
		column, row = (byColumn*rr-byRow*cr)/det, (byRow*cc-byColumn*cr)/det
	case real(cc+rr) > 0:
		// Places in one line say nothing of the other direction, so the units are taken to be square.
		column = (byColumn - 1i*byRow) / (cc + rr)
		row = column * 1i
	}
	origin := groundMean - complex(real(gridMean), 0)*column - complex(imag(gridMean), 0)*row
	point := func(z complex128) orb.Point { return orb.Point{real(z), imag(z)} }
	return plane, affine{point(origin), point(column), point(row)}
}
