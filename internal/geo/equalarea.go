package geo

import "math"

// zone returns the area between the equator and a latitude, on a unit equator and over π.
func (el ellipsoid) zone(lat float64) float64 {
	sin, e2 := math.Sin(lat), el.e2()
	if e2 < 1e-12 {
		return 2 * sin
	}
	e := math.Sqrt(e2)
	return (1 - e2) * (sin/(1-e2*sin*sin) + math.Atanh(e*sin)/e)
}

// latitudeOfZone undoes zone, by Newton's method.
func (el ellipsoid) latitudeOfZone(zone float64) float64 {
	lat := math.Asin(zone / el.zone(math.Pi/2))
	for range 3 {
		sin, cos := math.Sincos(lat)
		if cos < 1e-7 {
			break
		}
		w := 1 - el.e2()*sin*sin
		lat += (zone - el.zone(lat)) * w * w / (2 * cos * (1 - el.e2()))
	}
	return lat
}

// albers is Albers' equal-area conic projection.
type albers struct {
	ellipsoid
	cone, apex, origin float64
}

func newAlbers(el ellipsoid, lat0, lat1, lat2 float64) *albers {
	first, second := el.parallel(lat1), el.parallel(lat2)
	c := &albers{ellipsoid: el, cone: math.Sin(lat1)}
	if lat1 != lat2 {
		c.cone = (first*first - second*second) / (el.zone(lat2) - el.zone(lat1))
	}
	c.apex = first*first + c.cone*el.zone(lat1)
	c.origin = c.radius(lat0)
	return c
}

func (c *albers) radius(lat float64) float64 {
	return c.a * math.Sqrt(c.apex-c.cone*c.zone(lat)) / c.cone
}

func (c *albers) forward(lon, lat float64) (x, y float64) {
	sin, cos := math.Sincos(c.cone * lon)
	radius := c.radius(lat)
	return radius * sin, c.origin - radius*cos
}

func (c *albers) inverse(x, y float64) (lon, lat float64) {
	x, y = x*c.cone/c.a, (c.origin-y)*c.cone/c.a
	return math.Atan2(x, y) / c.cone, c.latitudeOfZone((c.apex - x*x - y*y) / c.cone)
}

// azimuthal is Lambert's azimuthal equal-area projection, by way of the sphere of the same area.
type azimuthal struct {
	ellipsoid
	tilt
	// stretch makes the scale at the origin the same in all directions.
	hemisphere, radius, stretch float64
}

func newAzimuthal(el ellipsoid, lat0 float64) *azimuthal {
	z := &azimuthal{ellipsoid: el, hemisphere: el.zone(math.Pi / 2), stretch: 1}
	z.radius, z.tilt = el.a*math.Sqrt(z.hemisphere/2), newTilt(math.Asin(el.zone(lat0)/z.hemisphere))
	if z.cos > 1e-6 {
		z.stretch = el.a * el.parallel(lat0) / (z.radius * z.cos)
	}
	return z
}

func (z *azimuthal) forward(lon, lat float64) (x, y float64) {
	east, north, up := z.toOrigin(lon, math.Asin(z.zone(lat)/z.hemisphere))
	size := z.radius * math.Sqrt(2/(1+up))
	return size * east * z.stretch, size * north / z.stretch
}

func (z *azimuthal) inverse(x, y float64) (lon, lat float64) {
	x, y = x/z.stretch/z.radius, y*z.stretch/z.radius
	chord := x*x + y*y
	size := math.Sqrt(1 - chord/4)
	lon, lat = z.fromOrigin(x*size, y*size, 1-chord/2)
	return lon, z.latitudeOfZone(z.hemisphere * math.Sin(lat))
}
