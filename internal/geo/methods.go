package geo

import "math"

// ellipsoid is a figure of the Earth: its equatorial radius in metres, and its flattening.
type ellipsoid struct{ a, f float64 }

var wgs84 = ellipsoid{6378137, 1 / 298.257223563}

// e2 is the square of the eccentricity.
func (el ellipsoid) e2() float64 { return el.f * (2 - el.f) }

// conformal returns the tangent of the conformal latitude, times the cosine of the latitude whose sine
// is given. The factor keeps it finite at the poles.
func (el ellipsoid) conformal(sin float64) float64 {
	// sinh(e·atanh(e·sin)) as series, which are exact to rounding for any figure of the Earth.
	e2 := el.e2()
	u := e2 * sin * sin
	v := e2 * sin * (1 + u*(1./3+u*(1./5+u*(1./7+u*(1./9+u/11)))))
	sinh := v * (1 + v*v*(1./6+v*v/120))
	return sin*math.Sqrt(1+sinh*sinh) - sinh
}

// isometric returns the isometric latitude, which is Mercator's northing on a unit equator.
func (el ellipsoid) isometric(lat float64) float64 {
	sin, cos := math.Sincos(lat)
	return math.Asinh(el.conformal(sin) / cos)
}

// latitude returns the latitude whose conformal latitude has the given tangent, by Newton's method.
func (el ellipsoid) latitude(conformalTan float64) float64 {
	if math.Abs(conformalTan) > 1e12 {
		return math.Atan(conformalTan)
	}
	rest := 1 - el.e2()
	tan := conformalTan / rest
	for range 3 {
		sec := math.Sqrt(1 + tan*tan)
		got := el.conformal(tan/sec) * sec
		tan += (conformalTan - got) * (1 + rest*tan*tan) / (rest * sec * math.Sqrt(1+got*got))
	}
	return math.Atan(tan)
}

// parallel returns the radius of a circle of latitude on a unit equator.
func (el ellipsoid) parallel(lat float64) float64 {
	sin, cos := math.Sincos(lat)
	return cos / math.Sqrt(1-el.e2()*sin*sin)
}

// method is a projection at unit scale. Angles are radians, and longitude counts from the central meridian.
type method interface {
	forward(lon, lat float64) (x, y float64)
	inverse(x, y float64) (lon, lat float64)
}

// transverse is the transverse Mercator projection by Krüger's series in the third flattening, which
// to this order is good to a fraction of a millimetre for thousands of kilometres.
type transverse struct {
	ellipsoid
	// radius is that of the circle as long as a meridian.
	radius, north0 float64
	out, back      [4]float64
}

func newTransverse(el ellipsoid, lat0 float64) *transverse {
	n := el.f / (2 - el.f)
	n2, n3, n4 := n*n, n*n*n, n*n*n*n
	t := &transverse{
		ellipsoid: el,
		radius:    el.a / (1 + n) * (1 + n2/4 + n4/64),
		out:       [4]float64{n/2 - 2*n2/3 + 5*n3/16 + 41*n4/180, 13*n2/48 - 3*n3/5 + 557*n4/1440, 61*n3/240 - 103*n4/140, 49561 * n4 / 161280},
		back:      [4]float64{n/2 - 2*n2/3 + 37*n3/96 - n4/360, n2/48 + n3/15 - 437*n4/1440, 17*n3/480 - 37*n4/840, 4397 * n4 / 161280},
	}
	_, t.north0 = t.forward(0, lat0)
	return t
}

func (t *transverse) forward(lon, lat float64) (x, y float64) {
	sinLat, cosLat := math.Sincos(lat)
	sinLon, cosLon := math.Sincos(lon)
	up, ahead := t.conformal(sinLat), cosLat*cosLon
	norm := 1 / math.Sqrt(up*up+ahead*ahead)
	sinh := cosLat * sinLon * norm
	cosh := math.Sqrt(1 + sinh*sinh)
	sum := sineSeries(&t.out, up*norm, ahead*norm, sinh, cosh)
	return t.radius * (math.Log(sinh+cosh) + imag(sum)), t.radius*(math.Atan2(up, ahead)+real(sum)) - t.north0
}

func (t *transverse) inverse(x, y float64) (lon, lat float64) {
	xi, eta := (y+t.north0)/t.radius, x/t.radius
	if math.Abs(xi) > math.Pi || math.Abs(eta) > 1.5 {
		return math.NaN(), math.NaN()
	}
	sin, cos := math.Sincos(xi)
	sum := sineSeries(&t.back, sin, cos, math.Sinh(eta), math.Cosh(eta))
	sin, cos = math.Sincos(xi - real(sum))
	sinh := math.Sinh(eta - imag(sum))
	return math.Atan2(sinh, cos), t.latitude(sin / math.Hypot(sinh, cos))
}

// sineSeries sums c[j]·sin(2(j+1)z) by Clenshaw's recurrence, given the circular functions of the
// real part of z and the hyperbolic ones of its imaginary part.
func sineSeries(c *[4]float64, sin, cos, sinh, cosh float64) complex128 {
	sin2, cos2, sinh2, cosh2 := 2*sin*cos, 1-2*sin*sin, 2*sinh*cosh, 1+2*sinh*sinh
	twiceCos := complex(2*cos2*cosh2, -2*sin2*sinh2)
	var next, after complex128
	for j := len(c) - 1; j >= 0; j-- {
		next, after = twiceCos*next-after+complex(c[j], 0), next
	}
	return next * complex(sin2*cosh2, cos2*sinh2)
}

// mercator is the normal Mercator projection; on a sphere it is the web's.
type mercator struct{ ellipsoid }

func (m mercator) forward(lon, lat float64) (x, y float64) { return m.a * lon, m.a * m.isometric(lat) }

func (m mercator) inverse(x, y float64) (lon, lat float64) {
	return x / m.a, m.latitude(math.Sinh(y / m.a))
}

// conic is Lambert's conformal conic projection.
type conic struct {
	ellipsoid
	// cone is the share of a full turn that the unrolled cone spans, negative in the south.
	cone, equator, origin float64
}

func newConic(el ellipsoid, lat0, lat1, lat2 float64) *conic {
	c := &conic{ellipsoid: el, cone: math.Sin(lat1)}
	if lat1 != lat2 {
		c.cone = math.Log(el.parallel(lat1)/el.parallel(lat2)) / (el.isometric(lat2) - el.isometric(lat1))
	}
	c.equator = el.a * el.parallel(lat1) / c.cone * math.Exp(c.cone*el.isometric(lat1))
	c.origin = c.radius(lat0)
	return c
}

func (c *conic) radius(lat float64) float64 { return c.equator * math.Exp(-c.cone*c.isometric(lat)) }

func (c *conic) forward(lon, lat float64) (x, y float64) {
	sin, cos := math.Sincos(c.cone * lon)
	radius := c.radius(lat)
	return radius * sin, c.origin - radius*cos
}

func (c *conic) inverse(x, y float64) (lon, lat float64) {
	x, y = x/c.equator, (c.origin-y)/c.equator
	return math.Atan2(x, y) / c.cone, c.latitude(math.Sinh(-math.Log(math.Hypot(x, y)) / c.cone))
}

// degrees is no projection at all.
type degrees struct{}

func (degrees) forward(lon, lat float64) (x, y float64) { return lon / radian, lat / radian }
func (degrees) inverse(x, y float64) (lon, lat float64) { return x * radian, y * radian }
