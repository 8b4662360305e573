package geo

import "math"

// tilt turns a unit sphere so that an origin on the central meridian is on top.
type tilt struct{ sin, cos float64 }

func newTilt(lat0 float64) (t tilt) {
	t.sin, t.cos = math.Sincos(lat0)
	return t
}

func (t tilt) toOrigin(lon, lat float64) (east, north, up float64) {
	sinLat, cosLat := math.Sincos(lat)
	sinLon, cosLon := math.Sincos(lon)
	return cosLat * sinLon, t.cos*sinLat - t.sin*cosLat*cosLon, t.sin*sinLat + t.cos*cosLat*cosLon
}

func (t tilt) fromOrigin(east, north, up float64) (lon, lat float64) {
	ahead := t.cos*up - t.sin*north
	return math.Atan2(east, ahead), math.Atan2(t.sin*up+t.cos*north, math.Hypot(east, ahead))
}

// gaussSphere is the conformal sphere that best fits the ellipsoid at an origin. The Swiss and the
// Dutch grids are both drawn from it.
type gaussSphere struct {
	ellipsoid
	tilt
	// Longitudes and isometric latitudes on the sphere are ratio times those on the ellipsoid, the latter plus offset.
	radius, ratio, offset float64
}

func newGaussSphere(el ellipsoid, lat0 float64) *gaussSphere {
	sin, cos := math.Sincos(lat0)
	e2 := el.e2()
	g := &gaussSphere{ellipsoid: el, radius: el.a * math.Sqrt(1-e2) / (1 - e2*sin*sin), ratio: math.Sqrt(1 + e2*cos*cos*cos*cos/(1-e2))}
	g.tilt = newTilt(math.Asin(sin / g.ratio))
	g.offset = math.Atanh(g.sin) - g.ratio*el.isometric(lat0)
	return g
}

func (g *gaussSphere) toSphere(lon, lat float64) (east, north, up float64) {
	return g.toOrigin(g.ratio*lon, math.Atan(math.Sinh(g.ratio*g.isometric(lat)+g.offset)))
}

func (g *gaussSphere) fromSphere(east, north, up float64) (lon, lat float64) {
	lon, lat = g.fromOrigin(east, north, up)
	return lon / g.ratio, g.latitude(math.Sinh((math.Asinh(math.Tan(lat)) - g.offset) / g.ratio))
}

// swiss is the oblique Mercator projection whose equator runs east and west through the origin.
type swiss struct{ *gaussSphere }

func (s swiss) forward(lon, lat float64) (x, y float64) {
	east, north, up := s.toSphere(lon, lat)
	return s.radius * math.Atan2(east, up), s.radius * math.Atanh(north)
}

func (s swiss) inverse(x, y float64) (lon, lat float64) {
	sin, cos := math.Sincos(x / s.radius)
	return s.fromSphere(sin, math.Sinh(y/s.radius), cos)
}

// stereographic is the oblique, or double, stereographic projection.
type stereographic struct{ *gaussSphere }

func (s stereographic) forward(lon, lat float64) (x, y float64) {
	east, north, up := s.toSphere(lon, lat)
	size := 2 * s.radius / (1 + up)
	return size * east, size * north
}

func (s stereographic) inverse(x, y float64) (lon, lat float64) {
	x, y = x/s.radius, y/s.radius
	return s.fromSphere(x, y, 1-(x*x+y*y)/4)
}
