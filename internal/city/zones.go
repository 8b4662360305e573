package city

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"

	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// Overlay lays the zones of one file over a city. The file's coordinates are longitude and latitude, or
// the x and y of the city's SUMO net.
type Overlay struct {
	// Places are the cells' centres, or the street points, in the file's coordinates.
	Places []orb.Point

	toGrid func(orb.Point) orb.Point
	// frame is the map with a margin. Beyond it the city's plane may be of no use.
	frame orb.Bound
	// step is the longest side that is as good as straight in the city's plane.
	step   float64
	planar bool
}

// Overlay returns nil if the city has no place in such coordinates.
func (c *City) Overlay(planar bool) *Overlay {
	const stepDegrees, marginDegrees, marginMeters = 0.005, 0.05, 5000
	l := c.Locator()
	if planar && !l.InNet() || !planar && !l.OnEarth() {
		return nil
	}
	o := &Overlay{Places: make([]orb.Point, c.Places()), toGrid: l.FromLonLat, step: stepDegrees, planar: planar}
	if planar {
		for place := range o.Places {
			o.Places[place] = l.Net(l.Center(place))
		}
		o.toGrid, o.step, o.frame = l.FromNet, marginMeters, orb.MultiPoint(o.Places).Bound().Pad(marginMeters)
		return o
	}
	var extent geo.Extent
	for _, at := range c.lonLats() {
		extent.Add(at)
	}
	o.frame = extent.Bound().Pad(marginDegrees)
	for place, at := range c.lonLats() {
		o.Places[place] = orb.Point{geo.Near(at[0], o.frame.Center()[0]), at[1]}
	}
	return o
}

func (c *City) lonLats() [][2]float64 {
	if c.Network != nil {
		return c.Network.LonLat
	}
	return c.Instance.Centers
}

// Clipped returns the part of a zone that lies about the map, still in the file's coordinates.
func (o *Overlay) Clipped(zone source.Zone) source.Zone {
	lines, area := zone.Lines, zone.Area
	zone.Lines, zone.Area = nil, nil
	for _, line := range lines {
		if line = o.unwrapped(line); len(line) > 1 {
			zone.Lines = append(zone.Lines, clip.LineString(o.frame, line)...)
		} else if o.frame.Contains(line[0]) {
			zone.Lines = append(zone.Lines, line)
		}
	}
	for _, polygon := range area {
		rings := make(orb.Polygon, len(polygon))
		for i, ring := range polygon {
			rings[i] = orb.Ring(o.unwrapped(orb.LineString(ring)))
		}
		if rings = clip.Polygon(o.frame, rings); len(rings) > 0 {
			zone.Area = append(zone.Area, rings)
		}
	}
	return zone
}

// unwrapped returns a copy of a line, on the map's side of the antimeridian if the map is near that.
func (o *Overlay) unwrapped(line orb.LineString) orb.LineString {
	line = slices.Clone(line)
	if middle := o.frame.Center()[0]; !o.planar && math.Abs(middle) > 170 {
		for i := range line {
			line[i][0] = geo.Near(line[i][0], middle)
		}
	}
	return line
}

// Laid returns a clipped zone in the units of [Locator].
func (o *Overlay) Laid(zone source.Zone) source.Zone {
	lines, area := zone.Lines, zone.Area
	zone.Lines, zone.Area = nil, nil
	for _, line := range lines {
		zone.Lines = append(zone.Lines, o.laid(line))
	}
	for _, polygon := range area {
		rings := make(orb.Polygon, len(polygon))
		for i, ring := range polygon {
			rings[i] = orb.Ring(o.laid(orb.LineString(ring)))
		}
		zone.Area = append(zone.Area, rings)
	}
	return zone
}

func (o *Overlay) laid(line orb.LineString) orb.LineString {
	// Rounding keeps the last bits of the projection, which differ between processors, out of the result.
	grid := func(at orb.Point) orb.Point { return flat.Rounded(o.toGrid(at), 1e5) }
	laid := orb.LineString{grid(line[0])}
	for i := 1; i < len(line); i++ {
		parts := math.Ceil(flat.Distance(line[i-1], line[i]) / o.step)
		for part := 1.0; part <= parts; part++ {
			laid = append(laid, grid(flat.Between(line[i-1], line[i], part/parts)))
		}
	}
	return laid
}
